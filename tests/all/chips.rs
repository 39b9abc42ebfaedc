//! Chip designs: LEF and DEF in, and each tool's answer out.

use serde_json::{Value, json};

use crate::common::{Folder, Run, project_path};

const LEF: &str = include_str!("../../fuzz/seeds/lef");
/// Its core reaches from (5, 4) to (105, 84), less a notch at the top right.
const DEF: &str = include_str!("../../fuzz/seeds/def");
const LEGAL: &str = "a\\[0\\]/$b 20 20 FS\nc{ 50 50 S # a comment\nboot 80 30 FN\n";
const EXAMPLE: &str = "design.def --lef tech.lef --lef macros.lef --halo 1.2";

fn design(lef: &str, def: &str) -> Folder {
    let folder = Folder::with("t.lef", lef);
    folder.write("d.def", def);
    folder.write("legal.cfg", LEGAL);
    folder
}

fn example() -> Folder {
    let folder = Folder::new();
    folder.shell(&format!("cp {}/* .", project_path("models/chip").display())).exits(0);
    folder
}

/// `text` with the first `old` replaced, which must be there.
#[track_caller]
fn changed(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old:?}");
    text.replacen(old, new, 1)
}

/// The design without its standard cell, so that its wirelength is exact.
fn without_cells() -> String {
    changed(&changed(&changed(DEF, "- u/g inv ;\n", ""), "( u/g a ) ", ""), "( u/g z ) ", "")
        .replace("COMPONENTS 6", "COMPONENTS 5")
}

fn violations(folder: &Folder, layout: &str, flags: &str) -> Vec<String> {
    folder.write("own.cfg", layout);
    let verdict = folder.fplan(&format!("verify d.def own.cfg --lef t.lef --json {flags}")).json();
    let messages = verdict["violations"].as_array().unwrap().iter();
    messages.map(|violation| violation["message"].as_str().unwrap().to_owned()).collect()
}

fn block<'r>(result: &'r Value, name: &str) -> &'r Value {
    result["blocks"].as_array().unwrap().iter().find(|block| block["name"] == name).unwrap()
}

fn answer(folder: &Folder, file: &str) -> Run {
    folder.fplan(&format!("best d.def legal.cfg --lef t.lef --answer {file}"))
}

#[test]
fn pins_lie_where_the_origin_the_shapes_and_the_orientation_put_them() {
    // in (-0.5, 21) to d[0] (20.5, 27.5), twice; q (39, 23) to (1.5, 60.5); d[0] (69.5, 57.5) to q (87.5, 30.5).
    let verdict = design(LEF, &without_cells()).fplan("verify d.def legal.cfg --lef t.lef --json").exits(0).json();
    assert_eq!(verdict["objective"], json!([2 * 21 + 13 + 75 + 45]));
}

#[test]
fn verify_holds_a_placement_to_the_design() {
    let folder = design(LEF, DEF);
    for (old, new, flags, expected) in [
        ("20 20", "20 20", "--halo 2", None),
        ("20 20", "25 25", "", None),
        ("20 20", "4.99 20", "", Some("from (4.99, 20) to (24.99, 30), outside the outline")),
        ("20 20", "14 13", "", Some("enters the keep-out at (5, 4)")),
        ("80 30", "85 75", "", Some("enters the keep-out at (90, 70)")),
        ("20 20", "20.005 20", "", Some("off the grid of 0.01")),
        ("20 20", "29.5 50", "", Some("too close for their halos")),
        ("20 20", "29 50", "", None),
        ("20 20", "29 50", "--halo 0.5x0", Some("too close for their halos")),
        ("20 20 FS", "20 20 E", "", Some("not rotatable")),
        ("30 FN", "30 FS", "", Some("`boot`")),
        ("boot", "held 61 10 E\nboot", "", Some("fixed at (60, 10)")),
        ("boot", "held 61 10 E\nedge 10 70 N\nboot", "--unfix", None),
        ("boot", "edge 10 70 N\nboot", "", Some("moves `edge`")),
        ("boot", "u/g 10 70 N\nboot", "", Some("no macro of the design")),
        ("boot 80 30 FN", "", "", Some("does not place `boot`")),
        // `edge` overhangs the core, and ends at 9.
        ("80 30", "9 60", "", None),
        ("80 30", "10.99 60", "--halo 1", Some("keep-out")),
        ("80 30", "11 60", "--halo 1", None),
        ("50 50", "9.99 60", "", Some("`c{`")),
        ("50 50", "10 60", "", None),
    ] {
        let found = violations(&folder, &changed(LEGAL, old, new), flags);
        match expected {
            Some(text) => assert!(found.len() == 1 && found[0].contains(text), "{new} {flags}: {found:?}"),
            None => assert!(found.is_empty(), "{new} {flags}: {found:?}"),
        }
    }
}

#[test]
fn a_macro_over_the_whole_core_is_a_pad_frame() {
    let lef = changed(LEF, "MACRO inv", "MACRO frame CLASS BLOCK ; SIZE 110 BY 90 ; END frame\nMACRO inv");
    let def = changed(DEF, "COMPONENTS 6 ;", "COMPONENTS 7 ;\n- pads frame + FIXED ( 0 0 ) N ;");
    design(&lef, &def).fplan("verify d.def legal.cfg --lef t.lef").exits(0).says("`pads` covers the whole core");
}

#[test]
fn a_fault_is_an_error_at_its_line() {
    for (old, new, place, message) in [
        ("boot rom", "boot flash", "d.def:13:", "no LEF file defines the master `flash`"),
        ("MICRONS 100", "MICRONS 3", "d.def:4:", "a micron cannot have 3 units"),
        ("MICRONS 100", "MICRONS 2000", "d.def:4:", "finer than the LEF's 1000"),
        ("MICRONS 100", "MILS 100", "d.def:4:", "expected `MICRONS`"),
        ("UNITS DISTANCE MICRONS 100 ;", "", "d.def:5:", "their unit has not been given"),
        ("( * 7000 )", "( 10000 7000 )", "d.def:5:", "slanted side"),
        ("- held", "- boot", "d.def:14:", "two components named `boot`"),
        ("+ UNPLACED ;", "+ UNPLACED", "d.def:14:", "has no `;`"),
        ("6000 1000", "6000.5 1000", "d.def:15:", "expected a whole number"),
        ("6000 1000", "6000000000 1000", "d.def:15:", "beyond the limit"),
        (") E ;", ") Q ;", "d.def:15:", "expected an orientation"),
        ("( boot q )", "( boat q )", "d.def:32:", "no component `boat`"),
        ("( boot q )", "( boot x )", "d.def:32:", "`rom` has no pin `x`"),
        ("( PIN loose )", "( PIN lost )", "d.def:32:", "no IO pin `lost`"),
        ("END DESIGN\n", "", "d.def:33:", "the file ends here"),
    ] {
        design(LEF, &changed(DEF, old, new)).fplan("check d.def --lef t.lef").exits(1).says(place).says(message);
    }
    for (old, new, place, message) in [
        ("SIZE 8 BY 6 ;", "", "t.lef:19:", "`rom` has no `SIZE`"),
        ("SIZE 8 BY 6", "SIZE 8 BY six", "t.lef:17:", "expected a length"),
        ("END rom\n", "", "t.lef:19:", "`rom` has no `END`"),
        ("GRID 0.01", "GRID 0", "t.lef:3:", "above zero"),
        ("END inv\nEND LIBRARY\n", "", "t.lef:23:", "the file ends here"),
    ] {
        design(&changed(LEF, old, new), DEF).fplan("check d.def --lef t.lef").exits(1).says(place).says(message);
    }
    let folder = design(LEF, DEF);
    folder.write("short.cfg", "boot 1 2\nc{ 3 4 N\n");
    folder.fplan("verify d.def short.cfg --lef t.lef").exits(1).says("short.cfg:1:").says("ends too soon");
}

#[test]
fn a_design_that_is_cut_off_anywhere_is_refused() {
    let mut options = fplan::LoadOptions::default();
    options.lefs.push(fplan::Input::new("t.lef", LEF));
    let folder = design(LEF, DEF);
    folder.shell("gzip -k d.def").exits(0);
    for whole in [DEF.trim_end().as_bytes(), &std::fs::read(folder.path("d.def.gz")).unwrap()] {
        for length in 0..=whole.len() {
            let input = fplan::Input::new("d.def", &whole[..length]);
            let parsed = fplan::parse(&input, &options, |_| Err(std::io::ErrorKind::NotFound.into()));
            assert_eq!(parsed.is_ok(), length == whole.len(), "{length} bytes");
        }
    }
}

#[test]
fn any_packing_encoding_and_line_end_gives_the_same_design() {
    let folder = design(LEF, &without_cells());
    let expected = folder.fplan("verify d.def legal.cfg --lef t.lef --json").exits(0).stdout;
    for filter in
        ["gzip", "sed 's/$/\\r/'", "tr '\\n' '\\r'", "iconv -t UTF-16", "sed '1s/^/\\xef\\xbb\\xbf/'", "sed 's/ ;/;/g'"]
    {
        let script = format!(
            "for file in d.def t.lef legal.cfg; do {filter} < $file > other-$file; done
             fplan verify - other-legal.cfg --lef other-t.lef --json < other-d.def"
        );
        assert_eq!(folder.shell(&script).exits(0).stdout, expected, "{filter}");
    }
}

#[test]
fn a_design_may_be_larger_than_any_other_file() {
    let padding = "# a line of no use\n".repeat(fplan::Input::MAX_BYTES / 16);
    let folder = design(LEF, &changed(DEF, "NETS 3", &format!("{padding}NETS 3")));
    folder.fplan("verify d.def legal.cfg --lef t.lef").exits(0);
}

#[test]
fn flags_and_files_in_the_wrong_place_are_named() {
    let folder = design(LEF, DEF);
    folder.write("m.fp", "block a 1 x 1");
    folder.fplan("check m.fp --halo 2").exits(1).says("`--halo` is for DEF only");
    folder.fplan("check t.lef").exits(1).says("is a LEF file, not a model");
    folder.fplan("check d.def --lef d.def").exits(1).says("this is a DEF file");
    folder.fplan("check d.def").exits(1).says("with `--lef`");
    folder.fplan("check d.def --lef t.lef --outline 9x9").exits(1).says("box around its rows");
    folder.fplan("check d.def --lef t.lef --halo -1").exits(2);
    answer(&folder, "macros.txt").exits(2).says(".cfg, .tcl, .json");
    answer(&folder, "d.def").exits(1).says("would overwrite an input");
}

#[test]
fn each_answer_spells_names_as_its_tool_does_and_reads_back() {
    let folder = design(LEF, DEF);
    let result = answer(&folder, "a.cfg --json").exits(0).json();
    assert_eq!((&block(&result, "a[0]/$b")["x"], &block(&result, "held")["y"]), (&json!(20), &json!(10)));
    let cfg = "a\\[0\\]/$b 20 20 FS\nc{ 50 50 S\nboot 80 30 FN\nheld 60 10 E\nedge 1 60 N\n";
    assert_eq!(folder.read("a.cfg"), cfg);
    answer(&folder, "a.json").exits(0);
    let macros: Value = serde_json::from_str(&folder.read("a.json")).unwrap();
    assert_eq!(macros["MACROS"]["ram"]["instances"]["a[0]/$b"], json!({"location": [20, 20], "orientation": "FS"}));
    answer(&folder, "a.def -o result.json").exits(0);
    let placed = changed(DEF, "SOURCE DIST ;", "SOURCE DIST + FIXED ( 2000 2000 ) FS ;");
    let placed = changed(&placed, "+ PLACED ( 4000 4000 ) FN", "+ FIXED ( 5000 5000 ) S");
    assert_eq!(folder.read("a.def"), changed(&placed, "+ UNPLACED", "+ FIXED ( 8000 3000 ) FN"));
    answer(&folder, "a.def.gz").exits(0);
    folder.shell("zcat a.def.gz | cmp - a.def").exits(0);
    for file in ["a.cfg", "a.json", "a.def", "a.def.gz", "result.json"] {
        folder.fplan(&format!("best d.def {file} --lef t.lef --answer b.cfg")).exits(0);
        assert_eq!(folder.read("b.cfg"), cfg, "{file}");
    }
    folder.fplan("verify a.def a.def --lef t.lef").exits(0);
}

#[test]
fn tcl_takes_every_name_as_text() {
    let folder = design(LEF, &DEF.replace("boot", "[exit]\"é;x").replace("edge", "e\\\\"));
    folder.write("legal.cfg", LEGAL.replace("boot", "[exit]\"é;x"));
    answer(&folder, "a.tcl").exits(0);
    let stand_in = "fconfigure stdout -encoding utf-8
namespace eval ord { proc get_db_block {} { return block } }
proc block {method name} { puts -nonewline \"$method $name\"; return instance }
proc instance {args} { puts \" $args\" }
proc place_macro {args} { puts [join $args |] }
source a.tcl";
    folder.write("run.tcl", stand_in);
    let expected = "findInst c{ setPlacementStatus NONE
findInst held setPlacementStatus NONE
-macro_name|a\\[0\\]/$b|-location|20 20|-orientation|MX|-exact
-macro_name|c{|-location|50 50|-orientation|R180|-exact
-macro_name|[exit]\"é;x|-location|80 30|-orientation|MY|-exact
-macro_name|held|-location|60 10|-orientation|R270|-exact
";
    assert_eq!(folder.shell("tclsh run.tcl").exits(0).stdout, expected);
}

#[test]
fn a_name_that_a_tool_would_cut_short_is_refused() {
    let folder = design(LEF, &DEF.replace("boot", "a#1"));
    folder.write("legal.cfg", LEGAL.replace("boot", "a#1"));
    answer(&folder, "a.cfg").exits(1).says("for a comment");
    answer(&folder, "a.tcl").exits(0);
}

#[test]
fn klayout_finds_the_macros_where_they_were_put() {
    let folder = example();
    folder.write("turn.fp", "set all rotatable\nrequire pll.rotation == 90 and pll.mirrored");
    folder.fplan(&format!("solve {EXAMPLE} --rules turn.fp --first --answer placed.def -o result.json")).exits(0);
    let script = r"import json, klayout.db as db
options = db.LoadLayoutOptions()
config = options.lefdef_config
config.lef_files, config.read_lef_with_def, config.instance_property_name = ['tech.lef', 'macros.lef'], False, 'name'
layout = db.Layout()
layout.read('placed.def', options)
outline = next(index for index in layout.layer_indexes() if layout.get_info(index).name == 'OUTLINE')
found = {own.property('name').replace('\\', ''): own for own in layout.cell('tiles').each_inst()}
blocks = json.load(open('result.json'))['blocks']
assert len(blocks) == 9
for block in blocks:
    own = found[block['name']]
    x, y = block['x'], block['y']
    assert own.dbbox(outline) == db.DBox(x, y, x + block['width'], y + block['height']), block
    # KLayout mirrors top to bottom, which is half a turn from left to right.
    is_mirrored = block.get('mirrored', False)
    assert (own.trans.is_mirror(), own.trans.angle * 90) == (is_mirrored, (block['rotation'] + 180 * is_mirrored) % 360)
";
    folder.write("read.py", script);
    folder.shell("python3 read.py").exits(0);
}

#[test]
fn the_example_obeys_its_rules_and_repeats() {
    let folder = example();
    let solve =
        |file: &str| folder.fplan(&format!("solve {EXAMPLE} --rules rules.fp --work 0.15 --answer {file} --json"));
    let result = solve("a.cfg").exits(0).json();
    assert_eq!(block(&result, "pll")["x"], json!(4.8));
    assert_eq!(block(&result, "tile0/bank[0]")["y"], block(&result, "tile0/bank[1]")["y"]);
    solve("b.cfg").exits(0);
    assert_eq!(folder.read("a.cfg"), folder.read("b.cfg"));
    let verdict = folder.fplan(&format!("verify {EXAMPLE} a.cfg --rules rules.fp --json")).exits(0).json();
    assert_eq!(verdict["objective"], result["objective"]);
    let again =
        folder.fplan(&format!("solve {EXAMPLE} --rules rules.fp --start a.cfg --work 0.03 --json")).exits(0).json();
    assert!(again["objective"][0].as_f64() <= result["objective"][0].as_f64());
}

#[test]
fn the_example_is_what_its_generator_writes() {
    let script = project_path("scripts/generate_design.py");
    let compare = "for file in tech.lef macros.lef design.def; do cmp $file again/$file; done";
    example().shell(&format!("python3 {} again; {compare}", script.display())).exits(0);
}

#[test]
fn an_estimate_is_called_one_and_never_proved() {
    let folder = design(LEF, DEF);
    for engine in ["auto", "search", "sat", "milp"] {
        let result = folder
            .fplan(&format!("solve d.def --lef t.lef --work 0.06 --start legal.cfg --engine {engine} --json"))
            .exits(0)
            .json();
        assert_eq!((&result["status"], &result["bound"]), (&json!("feasible"), &json!([null])), "{engine}");
        assert_eq!(result["estimated"], json!(true));
    }
    answer(&folder, "a.def").exits(0).prints("estimate");
    folder.fplan("solve a.def --lef t.lef --work 0.06").exits(0).prints("Feasible");
    folder.fplan("verify d.def legal.cfg --lef t.lef").exits(0).prints("estimate");
    folder.write("r.fp", "\nrequire wirelength <= 5");
    folder.fplan("solve d.def --lef t.lef --rules r.fp").exits(1).says("r.fp:2:").says("no rule can test");
    // An objective that needs no cells can be proved, and is in the DEF's coordinates.
    folder.write("r.fp", "minimize boot.x");
    folder.fplan("solve d.def --lef t.lef --rules r.fp").exits(0).prints("Optimal: boot.x 5");
}

#[test]
fn explain_names_the_rules_that_cannot_hold() {
    let folder = example();
    folder.write("bad.fp", folder.read("rules.fp") + "require pll.x >= 40\n");
    let conflict = folder.fplan(&format!("explain {EXAMPLE} --rules bad.fp --json")).exits(3).json();
    let texts: Vec<&Value> = conflict["conflict"].as_array().unwrap().iter().map(|entry| &entry["text"]).collect();
    assert_eq!(texts, ["require on_boundary(pll, side = left)", "require pll.x >= 40"]);
    folder.fplan(&format!("solve {EXAMPLE} --rules bad.fp")).exits(3).says("bad.fp:");
}

#[test]
fn an_imported_design_keeps_its_coordinates_and_its_limits() {
    let folder = design(LEF, &without_cells());
    folder.fplan("import d.def --lef t.lef -o m.fp").exits(0);
    folder.fplan("fmt --check m.fp").exits(0);
    let text = folder.read("m.fp");
    for line in [
        "block \"c{\" 20 x 10 mirrorable halo 1 x 2",
        "block held 8 x 6 rotatable at (60, 10)",
        "require boot.rotation == 0",
    ] {
        assert!(text.contains(line), "no {line:?} in\n{text}");
    }
    let blocks = json!({"blocks": [
        {"name": "a[0]/$b", "x": 20, "y": 20, "rotation": 180, "mirrored": true},
        {"name": "c{", "x": 50, "y": 50, "rotation": 180},
        {"name": "boot", "x": 80, "y": 30, "mirrored": true},
        {"name": "held", "x": 60, "y": 10, "rotation": 270},
    ]});
    folder.write("same.json", blocks.to_string());
    assert_eq!(folder.fplan("verify m.fp same.json --json").exits(0).json()["objective"], json!([175]));
    let folder = example();
    folder.fplan(&format!("import {EXAMPLE}")).exits(0).prints("net (\"tile0/bank[0]\", \"tile0/bank[1]\") weight");
}

#[test]
fn rules_use_the_defs_coordinates_and_widen_the_room_around_an_overhanging_macro() {
    let folder = design(LEF, DEF);
    folder.write("r.fp", "set boot halo 3 x 1 rotatable\nrequire boot.y == 60 and \"a[0]/$b\".left == 20");
    for (place, is_legal) in
        [("12 60 N", true), ("11.99 60 N", false), ("10 60 E", true), ("9.99 60 E", false), ("12 61 N", false)]
    {
        let found = violations(&folder, &changed(LEGAL, "80 30 FN", place), "--rules r.fp");
        assert_eq!(found.is_empty(), is_legal, "{place}: {found:?}");
    }
    folder.write("r.fp", "require boot.x == 6\nrequire boot.y == 5");
    let run = folder.fplan("explain d.def --lef t.lef --rules r.fp").exits(3);
    run.prints("PLACEMENT RECT").prints("boot.x == 6").prints("boot.y == 5");
}

#[test]
fn the_picture_shows_what_a_design_has() {
    let folder = design(LEF, DEF);
    folder.fplan("render d.def legal.cfg --lef t.lef -o d.svg -o d.html").exits(0);
    for file in ["d.svg", "d.html"] {
        let text = folder.read(file);
        for mark in ["die", "cells", "thinned", "halo", "orientation", "pad", "pin crowded"] {
            assert!(text.contains(&format!("class=\"{mark}\"")), "no {mark} in {file}");
        }
        assert!(text.contains(">edge</text>") && text.contains("(estimated)"), "{file}");
    }
    folder.fplan("render d.def --lef t.lef -o problem.svg").exits(0);
    folder.fplan("compile d.def --lef t.lef -o d.lp").exits(0).says("leaves out the standard cells");
}
