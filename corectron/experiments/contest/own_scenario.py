"""A reader's own scenario: checking what it has, and what it gives."""

from typing import Any

from corectron._support.checks import Array, integer, shaped
from corectron._support.labels import Names, labels_of, order_of, require_order_of
from corectron.actions import ActionSet, as_action_set
from corectron.experiments import feedback
from corectron.experiments.contest.listed import as_handed
from corectron.experiments.contest.seeding import seeded_globals
from corectron.experiments.runs import Stream

NO_CONTEXT = "a scenario with no context needs p = 1"


def gives_rounds(scenario: Any) -> bool:
    """Whether the scenario gives its rounds one by one, and not by `actions` and `draw`."""
    rounds = getattr(scenario, "rounds", None)
    if hasattr(scenario, "actions") and hasattr(scenario, "draw"):
        # Beside those, `rounds` may be a helper that means something else.
        code = getattr(rounds, "__code__", None)
        return code is not None and "scores" in code.co_varnames[: code.co_argcount]
    return callable(rounds)


def check_scenario(scenario: Any) -> None:
    """Refuse an object that lacks a part of a scenario. Nothing is drawn."""
    if isinstance(scenario, type):
        raise ValueError(f"scenario must be an object, not a class: try {scenario.__name__}()")
    sizes = ("n", "p", "horizon")
    parts = sizes if gives_rounds(scenario) else (*sizes, "actions", "draw")
    if missing := [part for part in parts if not hasattr(scenario, part)]:
        raise ValueError(
            "a scenario needs n, p, horizon, and either rounds(seed, scores) or actions and "
            f"draw(seed), but {type(scenario).__name__} has no {', '.join(missing)}"
        )
    if not scenario.p:
        raise ValueError(NO_CONTEXT)
    for size in sizes:
        integer(getattr(scenario, size), f"the scenario's {size}")


def draw_stream(scenario: Any, seed: int, user: str = "optimal", level: float = 0.0) -> Stream:
    """All the rounds of a scenario that has `draw`. Unlike `runs.stream`, it keeps nothing."""
    with seeded_globals(seed, 0):
        drawn = scenario.draw(seed)
        if not isinstance(drawn, tuple | list) or len(drawn) != 2:
            raise ValueError("draw(seed) must return two arrays, the contexts and the utilities")
        if drawn[0] is None:
            raise ValueError(f"{NO_CONTEXT}, and contexts that are all 1")
        actions = as_handed(scenario.actions, scenario.n)  # only now, as `draw` may have set them
        offer = as_action_set(actions, scenario.n)
        contexts = shaped(drawn[0], (scenario.horizon, scenario.p), "the contexts (horizon × p)")
        utilities = shaped(drawn[1], (scenario.horizon, scenario.n), "the utilities (horizon × n)")
        LabelOrder().check(scenario.actions, offer, *drawn)
        check_signs(offer, utilities)
        chosen = feedback.choose(actions, utilities, user, level, seed)
    return Stream(actions, read_only(contexts), read_only(utilities), read_only(chosen))


def check_signs(offer: ActionSet, utilities: Array) -> None:
    if offer.signs is not None and (utilities * offer.signs < 0).any():
        raise ValueError("some utilities have a sign that the action set rules out")


class LabelOrder:
    """Methods get plain arrays, so the labels of a scenario's tables must keep one order."""

    def __init__(self) -> None:
        self._latest: dict[str, Names] = {}

    def check(self, actions: Any, offer: ActionSet, context: Any, utilities: Any) -> None:
        if hasattr(utilities, "iloc"):  # a set may know its entries by several kinds of label
            row = utilities.iloc[0] if utilities.ndim == 2 else utilities
            require_order_of(offer, row, "utilities")
        self._compare("actions", actions, ("actions", "utilities"))
        self._compare("utilities", utilities, ("actions", "utilities"))
        self._compare("contexts", context, ("contexts",))

    def _compare(self, name: str, value: Any, others: tuple[str, ...]) -> None:
        if not (labels := labels_of(value, -1)):
            return
        for other in others:
            order = order_of(labels, self._latest.get(other, []))
            if order and order != sorted(order):
                raise ValueError(
                    f"the labels of the {name} come in another order than those of the {other} "
                    f"before them; reindex to {self._latest[other]!r:.200}"
                )
        self._latest[name] = labels


def read_only(array: Array) -> Array:
    copy = array.copy()
    copy.setflags(write=False)
    return copy
