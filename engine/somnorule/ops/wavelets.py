"""Ops on wavelet packets: a band filter, and the energy of bands."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from somnorule.errors import suggest
from somnorule.ops.base import Context, Op, SignalOp
from somnorule.ops.dsp.packets import decompose, keep_packets, packets_between
from somnorule.ops.sampling import Batch, batches
from somnorule.ops.settings import Count, EventsRef, Frequency, Name, Settings, SignalRef
from somnorule.ops.shapes import SettingError, Shape, Shapes
from somnorule.values.events import Column, Events
from somnorule.values.quantity import UnscorableError
from somnorule.values.signal import Piece, Signal

# Listed here so that checking a ruleset need not import PyWavelets.
WAVELETS = (
    "haar",
    *(f"db{order}" for order in range(1, 39)),
    *(f"sym{order}" for order in range(2, 21)),
    *(f"coif{order}" for order in range(1, 18)),
)
_OVERALL = ("mean_coefficient", "sd_coefficient")


def _orthogonal(name: str) -> str:
    if name not in WAVELETS:
        raise ValueError(f"'{name}' is not an orthogonal wavelet\n{suggest(name, WAVELETS)}")
    return name


class PacketTree(Settings):
    wavelet: Annotated[str, AfterValidator(_orthogonal)] = Field(
        description="haar, db1 to db38, sym2 to sym20, or coif1 to coif17."
    )
    levels: Count = Field(le=12, description="The tree's depth. A packet is rate ÷ 2^(levels + 1) wide.")

    def packets(self, low: float, high: float, rate: float) -> range:
        if high > rate / 2 * (1 + 1e-3):
            raise UnscorableError(f"a lead at {rate:g} Hz holds nothing at {high:g} Hz")
        if not (packets := packets_between(low, high, rate, self.levels)):
            raise UnscorableError(
                f"the band {low:g} to {high:g} Hz is narrower than a packet of {self.levels} levels at {rate:g} Hz"
            )
        return packets


def _check_band(low: float, high: float, setting: str | tuple[str, ...]) -> None:
    if low >= high:
        raise SettingError(setting, f"the band {low:g} to {high:g} Hz is empty", "Raise its upper edge.")


class PacketFilter(SignalOp, PacketTree):
    """Rebuild a signal from the wavelet packets whose centres lie in a band. Nothing is delayed."""

    name = "packet_filter"
    low: Frequency = Field(description="The lower edge.")
    high: Frequency = Field(description="The upper edge.")

    def shape(self, shapes: Shapes) -> Shape:
        _check_band(self.low, self.high, "high")
        return shapes[self.of]

    def run(self, context: Context) -> Signal:
        return context[self.of].map(self._filtered)

    def _filtered(self, piece: Piece) -> Piece:
        kept = self.packets(self.low, self.high, piece.rate)
        return piece.with_samples(keep_packets(piece.samples, kept, self.wavelet, self.levels))


class PacketEnergy(Op, PacketTree):
    """Add a column for each band: the sum of the squared coefficients of the wavelet packets centred in it.

    `mean_coefficient` is the mean absolute value of all the bands' coefficients, and `sd_coefficient` their
    standard deviation. A window is mirrored at its edges. One that the signal does not cover gets no value.
    """

    name = "packet_energy"
    of: EventsRef = Field(description="The windows.")
    signal: SignalRef = Field(description="The signal. Each window is measured on its own lead.")
    bands: dict[Name, tuple[Frequency, Frequency]] = Field(
        min_length=1, description="Each new column, with its band's edges."
    )

    def shape(self, shapes: Shapes) -> Shape:
        for name, (low, high) in self.bands.items():
            _check_band(low, high, ("bands", name))
            if name in _OVERALL:
                raise SettingError(("bands", name), f"this op adds '{name}' itself", "Choose another name.")
        unit = shapes[self.signal].unit
        energies = dict.fromkeys(self.bands, f"{unit}^2" if unit else "")
        return shapes[self.of].with_columns(energies | dict.fromkeys(_OVERALL, unit))

    def run(self, context: Context) -> Events:
        windows = context[self.of]
        columns = {name: np.full(len(windows), np.nan) for name in (*sorted(self.bands), *_OVERALL)}
        for batch in batches(windows, context[self.signal]):
            for name, values in self._measured(batch).items():
                columns[name][batch.rows] = values
        return windows.with_columns(columns)

    def _measured(self, batch: Batch) -> dict[str, Column]:
        bands = {name: self.packets(low, high, batch.rate) for name, (low, high) in self.bands.items()}
        tree = decompose(batch.samples, self.wavelet, self.levels)
        energy = np.vecdot(tree, tree)
        pooled = tree[:, sorted(set().union(*bands.values()))].reshape(len(tree), -1)
        overall = dict(zip(_OVERALL, (np.abs(pooled).mean(axis=1), pooled.std(axis=1)), strict=True))
        return {name: energy[:, packets].sum(axis=1) for name, packets in bands.items()} | overall
