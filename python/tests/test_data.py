"""What Python hands to a model."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import fplan
import numpy
import pandas
import pytest
from samples import DEF, LEF, PROJECT

FROM_TABLE = 'table dies = "absent.csv"\nfor d in dies { block d.name d.width x d.height }'
ROWS = [{"name": "cpu", "width": 4, "height": 0.1}, {"height": 3, "name": "a, b", "width": 2.5}]
SIZES = {"cpu": (4, Fraction("0.1")), "a, b": (Fraction("2.5"), 3)}


def sizes(model: fplan.Model) -> dict[str, tuple[fplan.Number, fplan.Number]]:
    return {name: (block.width, block.height) for name, block in model.solve().blocks.items()}


@pytest.mark.parametrize("value", [0.1, Decimal("1e-1"), Fraction(1, 10), numpy.float32(0.1), numpy.float64(0.1)])
def test_a_parameter_is_the_decimal_that_it_prints_as(value: Any) -> None:
    assert sizes(fplan.parse("param w = 1; block a w x 1", params={"w": value})) == {"a": (Fraction(1, 10), 1)}


@pytest.mark.parametrize("widths", [[3, 4], (3.0, 4), range(3, 5), numpy.array([3, 4]), pandas.Series([3, 4])])
def test_a_list_replaces_a_list_of_another_length(widths: Any) -> None:
    model = fplan.parse("param w = [1]; for i in 1..length(w) { block b[i] w[i] x 1 }", params={"w": widths})
    assert sizes(model) == {"b[1]": (3, 1), "b[2]": (4, 1)}


@pytest.mark.parametrize(
    "table",
    [
        ROWS,
        iter(ROWS),
        {"Name": ["cpu", "a, b"], "width": [4, 2.5], "height": [0.1, 3]},
        pandas.DataFrame(ROWS),
        pandas.DataFrame(ROWS).set_index("name"),
        pandas.DataFrame(ROWS).astype({"height": "float32", "name": "category"}),
        pandas.DataFrame(ROWS).convert_dtypes().assign(note=pandas.Series([None, "spare"])),
    ],
)
def test_a_table_may_take_many_forms(table: Any) -> None:
    assert sizes(fplan.parse(FROM_TABLE, tables={"dies": table})) == SIZES


def test_an_empty_table_has_no_rows() -> None:
    with pytest.warns(fplan.FplanWarning, match="has no rows"):
        model = fplan.parse(FROM_TABLE + "\nblock z 1 x 1", tables={"dies": []})
    assert sizes(model) == {"z": (1, 1)}


def test_files_are_found_beside_the_model_but_an_argument_in_the_working_folder() -> None:
    Path("design").mkdir()
    Path("design/m.fp").write_text('include "dies.fp"')
    Path("design/dies.fp").write_text(FROM_TABLE.replace("absent", "dies"))
    Path("design/dies.csv").write_text("name,width,height\nnear,1,2\n")
    Path("other.csv").write_text("name,width,height\nfar,3,4\n")
    assert sizes(fplan.load(Path("design/m.fp"))) == {"near": (1, 2)}
    assert sizes(fplan.load("design/m.fp", tables={"dies": Path("other.csv")})) == {"far": (3, 4)}


def test_a_file_is_included_once_by_whatever_path() -> None:
    Path("dies.fp").write_text("block a 1 x 2")
    Path("link.fp").symlink_to("dies.fp")
    assert sizes(fplan.parse('include "dies.fp"; include "link.fp"')) == {"a": (1, 2)}


@pytest.mark.parametrize(
    "table", [[{"name": "a", "width": None, "height": 1}], pandas.DataFrame(ROWS).assign(width=[1, numpy.nan])]
)
def test_a_missing_cell_is_an_error(table: Any) -> None:
    with pytest.raises(fplan.Error, match="empty"):
        fplan.parse(FROM_TABLE, tables={"dies": table})


def test_the_outline_rotation_and_rules_change_the_model() -> None:
    Path("rules.fp").write_text("require a.y >= 1")
    model = fplan.parse("block a 2 x 5; minimize height", outline=(6, "auto"), rotate=True, rules="rules.fp")
    assert model.solve().objective == [3]


def test_bookshelf_files_are_read_together() -> None:
    Path("p.blocks").write_text(
        "UCSC blocks 1.0\nNumSoftRectangularBlocks : 0\nNumHardRectilinearBlocks : 2\nNumTerminals : 0\n"
        + "".join(f"{name} hardrectilinear 4 (0, 0) (0, 2) (2, 2) (2, 0)\n" for name in "ab")
    )
    Path("p.nets").write_text("UCLA nets 1.0\nNumNets : 1\nNumPins : 2\nNetDegree : 2\na B\nb B\n")
    Path("p.pl").write_text("UCSC pl 1.0\n")
    model = fplan.load("p.blocks", whitespace=1)
    model.solve().write_answer("placed.pl")
    assert model.verify("placed.pl").objective == [2]


@pytest.mark.filterwarnings("ignore::fplan.FplanWarning")
def test_a_chip_design_is_placed_and_written_for_its_tools() -> None:
    Path("sram.lef").write_text(LEF)
    Path("top.def").write_text(DEF)
    model = fplan.load("top.def", lef="sram.lef", halo=(2, 1))
    result = model.solve(work=0.6)
    assert set(result.blocks) == {"bank0", "bank1"} and result.blocks["bank0"].width == 30
    result.write_answer("macros.tcl")
    assert Path("macros.tcl").read_text().count("place_macro") == 2
    result.write("placed.def")
    assert model.verify("placed.def").objective == result.objective
    with pytest.raises(ValueError, match=r"\.cfg"):
        result.write_answer("macros.txt")
    with pytest.raises(ValueError, match="model's own files"):
        result.write("top.def")
    assert Path("top.def").read_text() == DEF
    assert not result.estimated


def test_a_design_with_cells_says_that_its_wirelength_is_an_estimate() -> None:
    folder = PROJECT / "models/chip"
    model = fplan.load(folder / "design.def", lef=sorted(folder.glob("*.lef")))
    result = model.solve(first=True)
    assert (result.status, result.estimated, result.bound) == ("feasible", True, [None])
    with pytest.warns(fplan.FplanWarning, match="leaves out the standard cells"):
        model.compile("macros.lp")
