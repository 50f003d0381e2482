"""What the recipes of the EMG artefact classifiers share: real sources, simulators, mixtures and checks."""
