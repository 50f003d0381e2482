"""A declarative scoring engine for sleep laboratories."""
