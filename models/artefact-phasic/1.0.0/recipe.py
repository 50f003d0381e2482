"""Rebuild this model and its card: python recipe.py DATA, where DATA holds segments/ and sources/."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    sys.path.insert(0, str(HERE.parents[1]))
    from emg_mixtures.mixtures import Design
    from emg_mixtures.starter import Starter

    Starter(
        design=Design(rates=(600, 1000, 1000, 1024), real_share=0.4, wide_band=True),
        nights=400,
        checked_rates=(1000,),
        caveat="It has seen no real chin at its own sampling rate. ",
        equal_classes=True,
    ).main(HERE)
