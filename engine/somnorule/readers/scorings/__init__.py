"""One small reader for each scoring format. Each gives a `Scoring`; `formats` tells them apart."""
