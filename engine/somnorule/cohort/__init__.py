"""Whole cohorts. `somnorule.cohort.run.batch` is the way in."""
