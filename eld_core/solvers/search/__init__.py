"""What the searches share: starts, balanced moves, the polish and the trace."""
