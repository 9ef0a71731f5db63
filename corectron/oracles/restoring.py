"""Building an action set again from what its `_describe` gave."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from corectron._support.checks import Array
from corectron.actions import ActionSet, Candidates, TopM, known_signs
from corectron.oracles.assignment import Assignment
from corectron.oracles.edges import Edges, from_json
from corectron.oracles.paths import ShortestPath
from corectron.oracles.program import LinearProgram
from corectron.oracles.roads import Roads


def restore(
    header: Mapping[str, Any], arrays: Mapping[str, Array], roads: Roads | None = None
) -> Any:
    """The action set, or the `Roads`, that was described. A trip needs its `roads`.

    Raises:
        ValueError: The parts do not make a set.
    """
    try:
        if header["class"] == "Roads":
            return Roads(Edges.restore(header, arrays))
        actions = _build(header, arrays, roads)
        if "signs" in header or "signs" in arrays:
            actions.signs = known_signs(arrays.get("signs", header.get("signs")), actions.n)
    except (KeyError, TypeError, IndexError) as error:
        raise ValueError(f"a part of a saved action set is missing or wrong ({error})") from None
    return actions


def _build(header: Mapping[str, Any], arrays: Mapping[str, Array], roads: Any) -> ActionSet:
    match header["class"]:
        case "TopM":
            return TopM(header["n"], header["m"], header["scale"])
        case "Candidates":
            return Candidates(arrays["rows"])
        case "Assignment":
            return Assignment(*arrays["allowed"].shape[:2], allowed=arrays["allowed"])
        case "LinearProgram":
            return _program(header, arrays)
        case "ShortestPath":
            edges = Edges.restore(header, arrays)
            options = {"directed": edges.directed, "time_limit": header["time_limit"]}
            return ShortestPath(edges.pairs(), edges.nodes[0], edges.nodes[1], **options)
        case "Trip" if roads is not None:
            return roads.between(from_json(header["source"]), from_json(header["target"]))
        case "Trip":
            raise ValueError("a saved trip needs its roads")
    raise ValueError(f"{header['class']!r} is not an action set that this corectron knows")


def _program(header: Mapping[str, Any], arrays: Mapping[str, Array]) -> LinearProgram:
    (rows, columns, values), b, k = arrays["entries"].T, arrays["b"], header["inequalities"]
    A = csr_array((values, (rows.astype(int), columns.astype(int))), (len(b), header["n"]))
    return LinearProgram(
        header["n"],
        *(A[:k], b[:k], A[k:], b[k:]),
        bounds=np.where(arrays["unlimited"], [-np.inf, np.inf], arrays["bounds"]),
        integrality=arrays["integrality"],
        tolerance=header["tolerance"],
        time_limit=header["time_limit"],
    )
