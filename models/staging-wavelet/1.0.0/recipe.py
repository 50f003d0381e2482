"""Rebuild this model and its card: python recipe.py DATA, where DATA holds eeg-subjects/."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    sys.path.insert(0, str(HERE.parents[1]))
    from staging_starter import rebuild

    rebuild(HERE)
