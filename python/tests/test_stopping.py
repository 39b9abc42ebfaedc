"""Limits, Ctrl-C, threads, and the end of the interpreter."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fplan
import pytest
from samples import ENDLESS, PAIR

FOREVER = float("inf")
# Only a hang takes this long.
PATIENCE = 300


def python(script: str) -> subprocess.Popen[str]:
    Path("m.fp").write_text(ENDLESS)
    command = [sys.executable, "-u", "-c", f"import fplan, os, time\nmodel = fplan.load('m.fp')\n{script}"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.fixture(autouse=True)
def hear_ctrl_c() -> None:
    # A shell's background jobs ignore SIGINT, and their children would too.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts threads through /proc")
@pytest.mark.parametrize("engine", ["auto", "sat", "milp", "search"])
def test_no_thread_outlives_a_solve_and_the_interpreter_exits_cleanly(engine: str) -> None:
    child = python(
        "import warnings; warnings.simplefilter('ignore')\n"
        f"result = model.solve(time_limit=1, threads=2, engine={engine!r})\n"
        "time.sleep(0.2)  # The system lists a thread for a moment after it is joined.\n"
        "print(result.status, len(os.listdir('/proc/self/task')))"
    )
    assert (*child.communicate(timeout=PATIENCE), child.returncode) == ("feasible 1\n", "", 0)


def test_ctrl_c_keeps_the_best_layout() -> None:
    child = python(
        "result = model.solve(time_limit=1e9, on_progress=lambda now: now.objective and print('found'))\n"
        "print(result.status, result.interrupted, model.verify(result).valid)"
    )
    assert child.stdout is not None and child.stdout.readline() == "found\n"
    child.send_signal(signal.SIGINT)
    output, errors = child.communicate(timeout=PATIENCE)
    assert (output.splitlines()[-1], errors, child.returncode) == ("feasible True True", "", 0)


def test_other_threads_run_during_a_solve_and_can_stop_it() -> None:
    has_layout, stop = threading.Event(), threading.Event()

    def note(now: fplan.Progress) -> None:
        if now.objective:
            has_layout.set()

    with ThreadPoolExecutor() as pool:
        endless = pool.submit(fplan.parse(ENDLESS).solve, time_limit=FOREVER, threads=1, on_progress=note, stop=stop)
        try:
            assert has_layout.wait(PATIENCE)
            assert fplan.parse(PAIR).solve(engine="milp").status == "optimal" and not endless.done()
        finally:
            stop.set()
        assert (endless.result().status, endless.result().interrupted) == ("feasible", False)


def test_an_exception_in_the_callback_ends_the_solve() -> None:
    with pytest.raises(ZeroDivisionError):
        fplan.parse(ENDLESS).solve(time_limit=FOREVER, on_progress=lambda _: 1 / 0)


def test_work_repeats_and_progress_ends_at_the_result() -> None:
    seen: list[fplan.Progress] = []
    model = fplan.parse(ENDLESS)
    result = model.solve(work=0.06, threads=2, on_progress=seen.append)
    assert seen[-1].objective == result.history[-1].objective == result.objective
    assert model.solve(work=0.06, threads=2).blocks == result.blocks


def test_the_command_solves_and_has_its_exit_codes() -> None:
    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(["fplan", *arguments], input=PAIR, capture_output=True, text=True)

    assert json.loads(run("solve", "-", "--json").stdout)["objective"] == [6]
    assert run("--version").stdout == f"fplan {fplan.__version__}\n"
    failures = [["check", "absent.fp"], ["unknown"], ["solve", "-", "--outline", "1x1"]]
    assert [run(*arguments).returncode for arguments in failures] == [1, 2, 3]


def test_ctrl_c_ends_the_command_with_its_best_layout() -> None:
    Path("m.fp").write_text(ENDLESS)
    command = "fplan solve m.fp --time-limit inf --verbose --json".split()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert child.stderr is not None and any("wirelength" in line for line in child.stderr)
    child.send_signal(signal.SIGINT)
    assert (json.loads(child.communicate(timeout=PATIENCE)[0])["status"], child.returncode) == ("feasible", 0)
