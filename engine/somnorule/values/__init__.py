"""The kinds of value that steps pass to each other. No I/O."""
