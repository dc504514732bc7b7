"""The `rrap` command."""
