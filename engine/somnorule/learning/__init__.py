"""Training classifiers, and freezing rulesets with their models."""
