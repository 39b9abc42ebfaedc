//! Tiny random boards of shapes and routes.

use super::Dice;

const BODIES: [&str; 7] = ["p q", "p + q", "p . ; + q", "p ; q", "p", "+ p", "p . ; . q"];

pub(crate) fn random_board(seed: u64) -> String {
    let mut dice = Dice::new(seed);
    let (width, height) = dice.pick(&[(3, 3), (4, 3), (3, 4), (4, 2), (5, 2), (4, 3)]);
    let (mut lines, mut pins) = (vec![format!("outline {width} x {height}")], Vec::new());
    lines.extend(dice.chance(10).then(|| "grid 0.5".to_owned()));
    lines.extend(dice.chance(8).then(|| "spacing 1".to_owned()));
    for name in &["a", "b", "c"][..dice.between(2, 3) as usize] {
        let body = dice.pick(&BODIES);
        let clause = dice.pick(&["", "", "", "", " rotatable", " at (0, 0)"]);
        lines.push(format!("block {name} shape {{ {body} }}{clause}"));
        pins.extend(["p", "q"].iter().filter(|pin| body.contains(**pin)).map(|pin| format!("{name}.{pin}")));
    }
    let count = 2 * dice.between(1, 2) as usize;
    for (number, ends) in dice.sample(&pins, count).chunks_exact(2).enumerate() {
        lines.push(format!("route r{number} ({}, {})", ends[0], ends[1]));
    }
    let extras = [
        "block r 1 x 1",
        "block r 1.5 x 1 layer back",
        "keepout 1 x 1 at (1, 1)",
        "keepout 0.5 x 0.5 at (2, 0)",
        "require not adjacent(a, b)",
        "require wirelength >= 5",
        "require gap(a, b) >= 1",
        "prefer a.x == b.x",
        "require width == 3",
    ];
    let count = dice.pick(&[0, 0, 1, 1, 2]);
    lines.extend(dice.sample(&extras[usize::from(count > 1)..], count).into_iter().map(str::to_owned));
    let goals = [
        "minimize area",
        "minimize area",
        "minimize area then wirelength",
        "minimize wirelength",
        "maximize wirelength",
        "minimize height",
        "maximize width - b.x",
        "",
    ];
    lines.push(dice.pick(&goals).to_owned());
    lines.join("\n") + "\n"
}
