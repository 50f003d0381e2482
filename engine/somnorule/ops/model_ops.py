"""What loading, training and freezing may ask of an op that runs a frozen model."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, PrivateAttr

from somnorule.errors import InputError
from somnorule.ops.base import Context, Filter, Op
from somnorule.ops.core.model_input import SignalNeeds
from somnorule.ops.core.shapes import Shape, Shapes
from somnorule.ops.settings import Frequency, Name
from somnorule.values.signal import Channel, Signal

if TYPE_CHECKING:
    from somnorule.classifiers.external import ExternalModel
    from somnorule.classifiers.model import Model


class Known(NamedTuple):
    """What the ruleset fixes for every night: the rate of each signal that a step names, and the rows' length."""

    shapes: Shapes
    rates: dict[str, float | None]
    row_length: int | None


class ModelOp(Op):
    """An op that is given a frozen model when its ruleset is loaded."""

    model: str = Field("", exclude=True, description="An .onnx file, relative to this one.")
    sha256: str | None = Field(
        None,
        exclude=True,
        pattern=r"^[0-9a-f]{8,64}$",
        description="Refuse the model unless its hash starts like this.",
    )
    leads: tuple[Name, ...] = Field(
        (),
        description="The leads that the model reads, in its order. By default all, in the order of the input's "
        "`channels`. A model of one lead is run on each by itself.",
    )
    rate: Frequency | None = Field(
        None, description="The sampling rate that the model was trained at. A signal at another is refused."
    )
    output: str | None = Field(None, description="The name of the model's output, if it has several.")
    gives: Literal["probabilities", "logits", "values"] | None = Field(
        None,
        description="What that output holds. Logits are turned into probabilities, and values are left as they are. "
        "By default it is found by trying the model.",
    )
    _loaded: "Model | None" = PrivateAttr(None)
    _row_shape: tuple[int, ...] = PrivateAttr(())

    @property
    def loaded(self) -> "Model | None":
        """None in a ruleset that was loaded in order to be trained, and has no fitting model."""
        return self._loaded

    @property
    def names_a_file(self) -> bool:
        """Whether its model is a plain ONNX file, rather than one that `train` wrote."""
        return self.model.lower().endswith(".onnx")

    def with_model(self, model: "Model", row_shape: tuple[int, ...] = ()) -> Self:
        """`row_shape` is one on which a plain ONNX file has been tried."""
        bound = self.model_copy()
        bound._loaded, bound._row_shape = model, row_shape
        return bound

    def with_file(self, model: "ExternalModel", known: Known) -> Self:
        """Like `with_model`, once the model is seen to fit the step. Otherwise a SettingError or a ModelError."""
        raise NotImplementedError

    def model_files(self) -> dict[str, bytes]:
        """The model and its card, by their names in a frozen ruleset."""
        return self._loaded.frozen_files(self._row_shape) if self._loaded else {}

    def pinned(self) -> dict[str, Any]:
        return self._loaded.identity() if self._loaded else {}

    def checked_model(self, context: Context) -> "Model":
        """The model, once it has given the reference answers on this machine."""
        if self._loaded is None:
            raise InputError.at("", f"step '{context.step}'", "it has no model yet", "Run `somnorule train` first.")
        self._loaded.check_answers()
        return self._loaded

    def checked_leads(self, signal: Signal, needs: SignalNeeds, context: Context) -> list[tuple[Channel, ...]]:
        """The groups of leads that the model is run on."""
        groups = needs.channels(signal, context.absent_leads)
        recording = context.night.recording
        for channels in groups:
            needs.check_rate(channels, recording.name if recording else "", context.step)
            if warning := needs.rate_warning(channels[0]):
                context.warn(warning)
        return groups


class Classifier(Filter, ModelOp):
    """An op that gives each row a class. `somnorule train` can make its model."""

    classes: tuple[Annotated[str, Field(min_length=1, max_length=64)], ...] = Field(
        min_length=2,
        max_length=64,
        description="The labels that it can give. For a model that does not name its classes, in the model's order.",
    )

    def candidates(self, rows: Shape) -> list[str]:
        """The columns of these rows that a trained model may read."""
        raise NotImplementedError
