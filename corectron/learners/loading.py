"""Turning a saved file back into an object."""

from typing import Any

from corectron._support import archive
from corectron._support.checks import integer
from corectron.kernels import SAVEABLE
from corectron.learners.base import Learner
from corectron.learners.beyond.averaged import Averaged
from corectron.learners.beyond.fourier import FourierCoRectron
from corectron.learners.beyond.light_ons import LightONS
from corectron.learners.beyond.metagrad import MetaGrad
from corectron.learners.beyond.rehearsed import Rehearsed
from corectron.learners.beyond.variable_metric import VariableMetric
from corectron.learners.corectron import CoRectron
from corectron.learners.kernel import KernelLearner
from corectron.learners.kernel_corectron import KernelCoRectron
from corectron.learners.kons import KONS
from corectron.learners.ogd import OGD
from corectron.learners.ons import ONS

_PAPER = (CoRectron, KernelCoRectron, OGD, ONS, KONS)
_BEYOND = (Averaged, FourierCoRectron, LightONS, MetaGrad, Rehearsed, VariableMetric)
_CLASSES: dict[str, Any] = {kind.__name__: kind for kind in (*_PAPER, *_BEYOND, *SAVEABLE)}


def load(path: archive.Path) -> Any:
    """The learner, or the choice model, that was saved to `path`. It goes on bit for bit.

    Raises:
        ValueError: The file is damaged, is not ours, or comes from a newer version.
    """
    with archive.read(path) as file:
        learner = _build(file.header["learner"])
        file.fill(learner._state())
        learner._restore(file)
        if "choices" in file.header:
            from corectron.choices import ChoiceModel  # needs pandas, which a learner does not

            return ChoiceModel._from_file(file, learner)
    return learner


def _build(description: archive.Header) -> Any:
    """A kernel, or a learner with its counters set and room for its arrays."""
    if description["class"] not in _CLASSES:
        raise ValueError(f"the file holds a {description['class']!r}; upgrade corectron to load it")
    arguments = description["arguments"].items()
    built = _CLASSES[description["class"]](
        **{name: _build(value) if isinstance(value, dict) else value for name, value in arguments}
    )
    if isinstance(built, Learner):
        built.rounds = integer(description["rounds"], "the saved rounds", least=0)
        built.mistakes = integer(description["mistakes"], "the saved mistakes", least=0)
        built._labels.known.update(description.get("labels", {}))
        if built._ball:
            built._ball.count = integer(
                description["projections"], "the saved projections", least=0
            )
    if isinstance(built, KernelLearner) and description["context_dim"] is not None:
        built._make_room(integer(description["context_dim"], "the saved context_dim"))
    return built
