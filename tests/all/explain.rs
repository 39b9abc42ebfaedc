//! Why a model has no layout.

use crate::common::Folder;

fn lines(text: &str) -> Vec<u64> {
    let result = Folder::with("m.fp", text).fplan("explain m.fp --json --time-limit 600").exits(3).json();
    assert_eq!(result["minimal"], true, "{result}");
    result["conflict"].as_array().unwrap().iter().map(|entry| entry["line"].as_u64().unwrap()).collect()
}

#[test]
fn three_blocks_cannot_each_touch_two_that_touch() {
    let text = "outline 60 x 60
block cpu 10 x 14 rotatable
block gpu 9 x 12 rotatable
block hbm[1..3] 6 x 8 rotatable
block io 3 x 3
require adjacent(cpu, gpu)
require on_boundary(io)
for i in 1..3 {
  require adjacent(hbm[i], cpu)
  require adjacent(hbm[i], gpu)
  require hbm[i].x <= 50
}
minimize area";
    assert_eq!(lines(text), [6, 9, 9, 9, 10, 10, 10]);
    let folder = Folder::with("m.fp", text);
    folder
        .fplan("explain m.fp --time-limit 600")
        .exits(3)
        .prints("these 7 statements")
        .prints("with i = 1; i = 2; i = 3");
}

#[test]
fn the_outline_spacing_keepouts_and_positions_are_statements() {
    assert_eq!(lines("block a 2 x 2\nblock b 2 x 2\noutline 4 x 2\nspacing 1\nrequire a.y == 0"), [3, 4]);
    assert_eq!(
        lines("outline 9 x 9\nkeepout 2 x 2 at (0, 0)\nblock a 2 x 2 at (1, 1)\nblock b 1 x 1 at (5, 5)"),
        [2, 3]
    );
}

#[test]
fn relaxing_changes_no_meaning() {
    // `adjacent` still holds at the spacing, and `on_boundary` still names the outline's edges.
    assert_eq!(
        lines("spacing 2\nblock a 1 x 1\nblock b 1 x 1\nrequire adjacent(a, b)\nrequire gap(a, b) <= 1"),
        [4, 5]
    );
    assert_eq!(lines("outline 9 x 9\nblock a 1 x 1\nrequire on_boundary(a)\nrequire a.x == 3 and a.y == 3"), [3, 4]);
}

#[test]
fn simple_causes_get_plain_words() {
    let cases = [
        ("outline 10 x 10; block a 12 x 1", "`a` is at least 12 wide, but the outline is only 10 wide"),
        ("outline 10 x 10; block a[1..3] 6 x 6", "need an area of 108, but the 10 x 10 outline has only 100"),
        (
            "block a 2 x 2 at (0, 0); block b 2 x 2 at (1, 1)",
            "`a` overlaps `b`, and they are fixed at (0, 0) and (1, 1)",
        ),
        ("block a shape { . + . ; + p + ; . + . }; block b shape { q }; route r (a.p, b.q)", "no wire can reach `a.p`"),
        ("grid 1; outline 3 x 1; block a[1..2] 1.5 x 1", "only the grid of 1 is to blame"),
    ];
    for (text, message) in cases {
        Folder::with("m.fp", text).fplan("explain m.fp").exits(3).prints(message);
    }
    Folder::with("m.fp", cases[0].0).fplan("solve m.fp").exits(3).prints("Infeasible").says(cases[0].1);
}

#[test]
fn a_model_with_a_layout_has_no_conflict() {
    assert_eq!(
        Folder::with("m.fp", "block a 1 x 1; maximize a.x").fplan("explain m.fp --json").exits(0).json()["conflict"],
        serde_json::json!([])
    );
}

#[test]
fn without_time_the_set_is_called_not_minimal() {
    let folder = Folder::with("m.fp", "outline 1 x 1; block a 2 x 2; require a.x >= 0");
    folder.fplan("explain m.fp --time-limit 0").exits(3).prints("may not be minimal");
}

#[test]
fn a_local_conflict_is_found_among_hundreds_of_blocks() {
    let crowd = "outline 300 x 300; keepout 9 x 9 at (290, 290); block b[1..300] 7 x 11 rotatable
for i in 1..299 { net (b[i], b[i + 1]) }; for i in 1..60 { require adjacent(b[5 * i], b[5 * i - 1], min = 2) }
minimize wirelength
";
    let cycle = "require left_of(b[5], b[9])\nrequire left_of(b[9], b[77])\nrequire b[77].x < b[5].x";
    let region = "region r 20 x 12 at (0, 0)\nrequire inside(b[1], r)\nrequire inside(b[2..3], r)";
    let star = "block hub 6 x 6\nfor i in 1..5 { require adjacent(hub, b[10 * i], min = 6) }";
    for (rules, conflict) in [(cycle, &[4, 5, 6][..]), (region, &[5, 6]), (star, &[5; 5])] {
        let text = format!("{crowd}{rules}");
        assert_eq!(lines(&text), conflict);
        Folder::with("m.fp", text).fplan("solve m.fp -q --time-limit 600").exits(3);
    }
}
