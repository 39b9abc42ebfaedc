"""Strip packing in OR-Tools CP-SAT: intervals, no-overlap, a cumulative on each axis, and ordered twins."""

from pathlib import Path


def solve(path: Path, may_rotate: bool, time_limit: float) -> tuple[str, int | None]:
    """Returns the status and the height."""
    from ortools.sat.python import cp_model

    width, _, *sides = map(int, path.read_text().split())
    sizes = sorted(zip(sides[::2], sides[1::2], strict=True))
    tallest = sum(max(size) for size in sizes)
    model = cp_model.CpModel()
    height = model.new_int_var(-(-sum(w * h for w, h in sizes) // width), tallest, "height")
    columns, rows, widths, heights, lefts = [], [], [], [], []
    for index, (w, h) in enumerate(sizes):
        turned = model.new_bool_var("") if may_rotate and w != h else 0
        x, right = (model.new_int_var(0, width, "") for _ in range(2))
        y, top = (model.new_int_var(0, tallest, "") for _ in range(2))
        widths.append(w + (h - w) * turned)
        heights.append(h + (w - h) * turned)
        columns.append(model.new_interval_var(x, widths[-1], right, ""))
        rows.append(model.new_interval_var(y, heights[-1], top, ""))
        lefts.append(x)
        model.add(top <= height)
        if index > 0 and sizes[index - 1] == (w, h):
            model.add(lefts[-2] <= x)
    model.add_no_overlap_2d(columns, rows)
    model.add_cumulative(rows, widths, width)
    model.add_cumulative(columns, heights, height)
    model.minimize(height)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    # Eight workers run its whole portfolio, even on fewer cores.
    solver.parameters.num_workers = 8
    status = solver.status_name(solver.solve(model)).lower()
    return status, round(solver.objective_value) if status in ("optimal", "feasible") else None
