"""What can be done with a model."""

from __future__ import annotations

import operator
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Union

from . import _native
from ._diagnostics import Diagnostic, diagnostics, raising_errors, reworded, warn
from ._files import PathLike, extension, path_text, replacing
from ._numbers import NumberLike, from_json, is_number, to_json, to_text
from ._results import Drawing, Explanation, Placement, Progress, Result, Statement, Verdict, progress

if TYPE_CHECKING:
    from threading import Event

    from ._native import Moment

Engine = Literal["auto", "sat", "milp", "search"]
Encoding = Literal["order", "cell", "log"]
AtMostOne = Literal["pairwise", "sequential", "bitwise", "heule"]
Formulation = Literal["bigm", "grid"]
FormulaFormat = Literal["cnf", "wcnf", "wcnf2022", "lp", "mps"]
LayoutLike = Union[Placement, Mapping[str, Any], PathLike]

# Beyond any machine's cores, and below what a system refuses to start.
_MOST_THREADS = 1024
_VERDICTS = {
    "infeasible": "Infeasible: there is no layout",
    "unknown": "Unknown: neither a layout nor a proof was found within the limit",
}


class Model(Drawing):
    """A problem, from `load` or `parse`. It never changes, and several threads may use it at once."""

    def __init__(self, native: _native.Model, inputs: list[str], warnings: list[Diagnostic]) -> None:
        super().__init__(native.report(), inputs)
        self._native = native
        self.warnings = warnings

    def solve(
        self,
        *,
        time_limit: float | None = None,
        engine: Engine = "auto",
        threads: int | None = None,
        seed: int = 0,
        work: float | None = None,
        gap: float | None = None,
        first: bool = False,
        start: LayoutLike | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        stop: Event | None = None,
        solver_cmd: str | Sequence[str] | None = None,
        solver_format: FormulaFormat | None = None,
        encoding: Encoding | None = None,
        amo: AtMostOne | None = None,
        formulation: Formulation | None = None,
        reductions: bool = True,
    ) -> Result:
        """Finds the best layout that it can. Ctrl-C ends the solve with the best one so far, and sets `interrupted`.

        Arguments:
            time_limit: Seconds. The default is 60, or no limit if `work` is given.
            engine: Which solvers run; "search" is heuristics alone.
            threads: The machine's cores by default.
            seed: Seeds every random choice.
            work: A budget that is counted, so that the result repeats. A unit takes roughly a second.
            gap: Stops when the best layout is within this share of the bound.
            first: Stops at the first legal layout.
            start: A layout to begin from, in any form that `verify` takes.
            on_progress: Called on this thread when the best layout or the bound has moved. If it raises, so does this.
            stop: Setting this event ends the solve as its time limit would.
            solver_cmd: An outside solver's command, with "{input}" and perhaps "{output}".
            solver_format: What that solver reads, where its name does not tell.
            encoding, amo, formulation, reductions: How the exact engines state the model.
        """
        if on_progress is not None and not callable(on_progress):
            raise TypeError(f"on_progress must be a function, not {on_progress!r}")

        def listen(moment: Moment | None) -> bool:
            if moment is not None and on_progress is not None:
                on_progress(progress(moment))
            return stop is not None and stop.is_set()

        if solver_cmd is not None and not isinstance(solver_cmd, str):
            solver_cmd = shlex.join(map(str, solver_cmd))
        strategy = {
            "engine": str(engine),
            "gap": _amount("gap", gap),
            "first": bool(first),
            "solver_cmd": solver_cmd,
            "solver_format": None if solver_format is None else str(solver_format),
        }
        with raising_errors():
            report, interrupted = self._native.solve(
                _effort(time_limit, work, threads, seed),
                strategy,
                _encodings(encoding, amo, formulation, reductions),
                None if start is None else _layout("start", start),
                listen,
            )
        result = Result(report, self._inputs, interrupted)
        warn(result.warnings)
        return result

    def verify(self, layout: LayoutLike) -> Verdict:
        """Checks a result, a dict like that of `Result.to_dict`, or a JSON or answer file, in exact arithmetic."""
        with raising_errors():
            checked = self._native.verify(_layout("layout", layout))
        warn(diagnostics(checked["warnings"]))
        return Verdict(checked, self._inputs)

    def explain(
        self,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        work: float | None = None,
        stop: Event | None = None,
    ) -> Explanation:
        """Finds statements that cannot hold together, of which none can be dropped. Arguments are as for `solve`."""
        with raising_errors():
            text, messages = self._native.explain(
                _effort(time_limit, work, threads, seed), lambda _: stop is not None and stop.is_set()
            )
        data = from_json(text)
        conflict = [Statement(own["line"], own["text"], own["loop"], own.get("file")) for own in data["conflict"]]
        headline = _VERDICTS.get(data["status"], "The model has a layout, so nothing is in conflict")
        shown = "\n\n".join([headline, *map(str, diagnostics(messages))])
        cause = data["cause"] and reworded(data["cause"])
        return Explanation(data["status"], conflict, data["minimal"], cause, data["finer_grid"], shown)

    def compile(
        self,
        path: PathLike,
        *,
        format: FormulaFormat | None = None,
        bound: NumberLike | None = None,
        encoding: Encoding | None = None,
        amo: AtMostOne | None = None,
        formulation: Formulation | None = None,
        reductions: bool = True,
    ) -> str:
        """Writes the model for another solver, and returns the formula's size in words.

        `format` defaults to the extension. `bound` asks for a first objective at least as good as that.
        """
        path = path_text("path", path)
        with raising_errors(), replacing(path, self._inputs) as scratch:
            size, notes = self._native.compile(
                scratch,
                str(format or extension(path)),
                None if bound is None else to_text("bound", bound),
                _encodings(encoding, amo, formulation, reductions),
            )
        warn(diagnostics(notes))
        return size

    def decode(self, compiled: PathLike, solver_output: PathLike) -> Result:
        """Turns what another solver wrote about a file from `compile` into a checked layout."""
        with raising_errors():
            report = self._native.decode(path_text("compiled", compiled), path_text("solver_output", solver_output))
        result = Result(report, self._inputs, interrupted=False)
        warn(result.warnings)
        return result


def _amount(argument: str, value: Any) -> float | None:
    if value is None:
        return None
    if not is_number(value):
        raise TypeError(f"{argument} must be a number, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"{argument} must be zero or more, not {value}")
    return abs(float(value))


def _whole(argument: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{argument} must be a whole number, not {value!r}")
    if not least <= value <= most:
        raise ValueError(f"{argument} must be from {least} to {most}, not {value}")
    return operator.index(value)


def _effort(time_limit: object, work: object, threads: object, seed: object) -> dict[str, object]:
    return {
        "time_limit": _amount("time_limit", time_limit),
        "work": _amount("work", work),
        "threads": None if threads is None else _whole("threads", threads, 1, _MOST_THREADS),
        "seed": _whole("seed", seed, 0, 2**64 - 1),
    }


def _encodings(encoding: object, amo: object, formulation: object, reductions: object) -> dict[str, object]:
    words = {"encoding": encoding, "amo": amo, "formulation": formulation}
    return {name: None if word is None else str(word) for name, word in words.items()} | {
        "reductions": bool(reductions)
    }


def _layout(argument: str, layout: object) -> tuple[str, str | None]:
    """A name and its text, or a path and `None`."""
    if isinstance(layout, Placement):
        if layout.width is None and isinstance(layout, Result):
            raise ValueError(f"{argument} is a result without a layout: its status is {layout.status!r}")
        return f"<{argument}>", layout.to_json()
    if isinstance(layout, Mapping):
        return f"<{argument}>", to_json(argument, layout)
    if not isinstance(layout, str) and not hasattr(layout, "__fspath__"):
        raise TypeError(f"{argument} must be a result, a dict or a path, not {type(layout).__name__}")
    return path_text(argument, layout), None
