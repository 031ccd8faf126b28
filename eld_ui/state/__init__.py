"""What the browser holds for a visitor, and how the server reads it. Nothing here is trusted."""
