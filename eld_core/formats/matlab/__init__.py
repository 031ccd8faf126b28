"""MATLAB scripts and MATPOWER cases. They are parsed, never run."""
