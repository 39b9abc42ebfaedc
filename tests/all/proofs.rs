//! Certificates, checked by `rate`.

use crate::common::Folder;

#[test]
fn an_optimum_has_a_drat_proof_for_each_objective() {
    let folder = Folder::with(
        "m.fp",
        "outline 6 x 9; block a[1..2] 4 x 2; block b 3 x 3; block c 1 x 4; net (a[1], b); net (b, c); require c.x != 5; minimize height then wirelength + a[2].y",
    );
    for encoding in ["order", "cell", "log"] {
        folder.fplan(&format!("solve m.fp --proof proof --encoding {encoding}")).exits(0).prints("Optimal");
        for name in ["objective1", "objective2"] {
            folder.shell(&format!("rate proof/{name}.cnf proof/{name}.drat")).exits(0).prints("s VERIFIED");
        }
    }
    // The same proof does not refute a formula that has a solution.
    folder
        .shell("fplan compile m.fp --encoding log --bound 7 -o possible.cnf; rate possible.cnf proof/objective1.drat")
        .prints("NOT VERIFIED");
    assert!(folder.read("proof/README.txt").contains("No layout has a better height than 7"));
}

#[test]
fn an_impossible_model_has_a_drat_proof() {
    let folder = Folder::with("m.fp", "outline 7 x 7; block a[1..5] 3 x 3");
    folder.fplan("solve m.fp --proof proof").exits(3);
    folder.shell("rate proof/infeasible.cnf proof/infeasible.drat").exits(0).prints("s VERIFIED");
}

#[test]
fn a_bound_is_written_as_arithmetic() {
    let cases = [
        ("outline 4 x auto; block a[1..3] 2 x 1; block b 1 x 1; minimize height", "objective1.txt", "7 / 4 = 1.75"),
        (
            "outline 10 x auto; block a[1..5] 4 x 3; block b 4 x 2; block c 1 x 1; minimize height",
            "objective1.txt",
            "= 9.",
        ),
        ("outline 10 x 10; block a[1..3] 6 x 6", "infeasible.txt", "need an area of 108"),
    ];
    for (text, file, words) in cases {
        let folder = Folder::with("m.fp", text);
        folder.fplan("solve m.fp --proof proof");
        assert!(folder.read(&format!("proof/{file}")).contains(words), "{}", folder.read(&format!("proof/{file}")));
    }
}
