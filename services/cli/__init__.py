"""The `forewave` command."""
