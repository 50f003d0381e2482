"""The public Python interface. `somnorule` hands out its names."""
