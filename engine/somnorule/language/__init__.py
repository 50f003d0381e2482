"""From YAML to a checked plan: load, resolve, check, digest."""
