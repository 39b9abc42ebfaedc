//! Tiny random models, as `.fp` text with a statement to a line.

use super::Dice;
use crate::model::{Num, X, Y};

/// Rows, and whether there is a pin `p`.
const SHAPES: [(&str, bool); 7] = [
    ("+ . ; + +", false),
    ("p . ; + +", true),
    ("+ + + ; . p .", true),
    ("+ . + ; + + +", false),
    (". + + ; + + .", false),
    ("p +", true),
    ("+", false),
];

/// A model that draws on every construct but routes. It may be impossible, and may have an `auto` side.
///
/// Most have few enough layouts to search; ask [`search_size`](super::search_size).
pub(crate) fn random_model(seed: u64) -> String {
    let mut draft = Draft::new(seed);
    draft.frame();
    draft.declare_blocks();
    draft.furniture();
    draft.nets();
    draft.rules();
    draft.objectives();
    draft.lines.join("\n") + "\n"
}

/// A model being written.
pub(super) struct Draft {
    pub dice: Dice,
    /// The grid, or what it would be before halving where it is left to the default.
    pub step: Num,
    /// Whether lengths may be off the grid.
    ragged: bool,
    states_grid: bool,
    has_shapes: bool,
    /// Plain packing and wiring, which the specialised engines and the reductions take on.
    plain: bool,
    count: usize,
    /// The outline in steps.
    room: [i64; 2],
    pub blocks: Vec<String>,
    /// Pins and pads.
    pub points: Vec<String>,
    pub regions: Vec<String>,
    pub has_nets: bool,
    /// Whether `penalty` may be named.
    pub has_penalty: bool,
    lines: Vec<String>,
}

impl Draft {
    fn new(seed: u64) -> Draft {
        let mut dice = Dice::new(seed);
        let (plain, states_grid) = (dice.chance(30), dice.chance(85));
        let has_shapes = !plain && dice.chance(20);
        let steps: &[&str] = match (states_grid, has_shapes) {
            (true, true) => &["1", "1", "1", "0.5"],
            (true, false) => &["1", "1", "1", "0.5", "0.1", "2", "0.25", "30"],
            (false, true) => &["1"],
            (false, false) => &["1", "0.1"],
        };
        let count = if states_grid { dice.pick(&[1, 2, 2, 2, 3, 3, 3, 4]) + usize::from(plain) } else { 2 };
        let longest = if count <= 2 && states_grid { 6 } else { 4 + i64::from(plain) };
        Draft {
            step: dice.pick(steps).parse().expect("a number"),
            ragged: states_grid && dice.chance(30),
            room: [dice.between(3, longest), dice.between(3, longest)],
            dice,
            states_grid,
            has_shapes,
            plain,
            count,
            blocks: Vec::new(),
            points: Vec::new(),
            regions: Vec::new(),
            has_nets: false,
            has_penalty: false,
            lines: Vec::new(),
        }
    }

    /// From `low` to `high` steps, and now and then a part of a step more.
    pub fn length(&mut self, low: i64, high: i64) -> Num {
        let tenths = if self.ragged && self.dice.chance(35) { self.dice.pick(&[5, 5, 2, 7]) } else { 0 };
        self.step * (Num::from(self.dice.between(low, high)) + Num::ratio(tenths, 10))
    }

    fn size(&mut self) -> String {
        let longest = if self.count >= 4 { 2 } else { 3 };
        let [long, short] = [longest, 2].map(|most| {
            let least = i64::from(!self.ragged || self.dice.chance(85));
            Some(self.length(least, most)).filter(|side| side.is_positive()).unwrap_or(self.step)
        });
        if self.dice.chance(50) { format!("{long} x {short}") } else { format!("{short} x {long}") }
    }

    fn position(&mut self) -> String {
        format!("({}, {})", self.length(0, self.room[X] - 2), self.length(0, self.room[Y] - 2))
    }

    fn frame(&mut self) {
        if self.states_grid {
            self.lines.push(format!("grid {}", self.step));
        }
        if self.dice.chance(20) {
            self.lines.push("centers floor".to_owned());
        }
        let open = if self.plain { [8, 35] } else { [8, 12] };
        let [width, height] = [X, Y].map(|axis| match self.dice.chance(open[axis]) {
            true => "auto".to_owned(),
            false => self.length(self.room[axis], self.room[axis]).to_string(),
        });
        self.lines.push(format!("outline {width} x {height}"));
        if self.dice.chance(18) {
            let least = i64::from(!self.ragged);
            let spacing = self.length(least, 1);
            self.lines.push(format!("spacing {spacing}"));
        }
    }

    fn body(&mut self) -> String {
        match self.dice.below(if self.plain { 24 } else { 12 }) {
            0 | 1 => format!("{} or {}", self.size(), self.size()),
            2 | 3 => {
                let cells = self.dice.between(1, 5);
                let area = |cells: i64| self.step * self.step * cells.into();
                let mut body = format!("area {}", area(cells));
                if self.dice.chance(60) {
                    body += &format!("..{}", area(cells + self.dice.between(0, 3)));
                }
                body + self.dice.pick(&["", "", " aspect 1..1", " aspect 0.25..4", " aspect 1..3", " aspect 0.3..0.8"])
            }
            _ => self.size(),
        }
    }

    fn declare_blocks(&mut self) {
        let mut letters = ["a", "b", "c", "d", "e"].into_iter();
        while self.blocks.len() < self.count {
            let letter = letters.next().expect("a letter for each block");
            let twins = self.blocks.len() + 2 <= self.count && self.dice.chance(30);
            let names =
                if twins { vec![format!("{letter}[1]"), format!("{letter}[2]")] } else { vec![letter.to_owned()] };
            let shape = (self.has_shapes && self.dice.chance(60)).then(|| self.dice.pick(&SHAPES));
            let mut body = shape.map_or_else(|| self.body(), |(rows, _)| format!("shape {{ {rows} }}"));
            if self.dice.chance(40) {
                body += " rotatable";
            }
            if !twins && self.dice.chance(14) {
                let whole = format!("({}, {})", self.dice.between(0, 1), self.dice.between(0, 1));
                body += &format!(" at {}", if shape.is_some() { whole } else { self.position() });
            }
            if !self.plain && self.dice.chance(15) {
                body += " layer back";
            }
            self.lines.push(format!("block {letter}{} {body}", if twins { "[1..2]" } else { "" }));
            if shape.is_some_and(|(_, has_pin)| has_pin) {
                self.points.extend(names.iter().map(|name| format!("{name}.p")));
            } else if self.dice.chance(20) {
                self.pins(&names);
            }
            self.blocks.extend(names);
        }
    }

    fn pins(&mut self, blocks: &[String]) {
        let [x, y] = [X, Y].map(|_| match self.states_grid && self.dice.chance(40) {
            true => self.dice.pick(&["0%", "25%", "50%", "100%"]).to_owned(),
            false => self.length(0, 1).to_string(),
        });
        for block in blocks {
            self.lines.push(format!("pin {block}.q at ({x}, {y})"));
            self.points.push(format!("{block}.q"));
        }
    }

    fn furniture(&mut self) {
        if self.dice.chance(25) {
            let at = format!("({}, {})", self.length(-1, 6), self.length(-1, 6));
            self.lines.push(format!("pad v at {at}"));
            self.points.push("v".to_owned());
        }
        if !self.plain && self.dice.chance(35) {
            let line = format!("region r {} x {} at {}", self.length(2, 4), self.length(1, 4), self.position());
            self.lines.push(line);
            self.regions.push("r".to_owned());
        }
        if self.dice.chance(15) {
            let has_back = self.lines.iter().any(|line| line.ends_with("layer back"));
            let layer = if has_back { self.dice.pick(&["", " layer back", " layer front"]) } else { "" };
            let line = format!("keepout {} x {} at {}{layer}", self.length(1, 2), self.length(1, 1), self.position());
            self.lines.push(line);
        }
    }

    fn weight(&mut self) -> &'static str {
        self.dice.pick(&["", "", " weight 2", " weight 3", " weight 0.5", " weight 7"])
    }

    fn nets(&mut self) {
        let mut ends = [self.blocks.clone(), self.points.clone()].concat();
        if self.dice.chance(25) {
            ends.extend(self.blocks.iter().map(|block| format!("{block}.corner")));
        }
        self.has_nets = ends.len() >= 2 && self.dice.chance(50);
        for _ in 0..if self.has_nets { self.dice.between(1, 4) } else { 0 } {
            let count = self.dice.pick(&[2, 2, 2, 3, 4]);
            let line = format!("net ({}){}", self.dice.sample(&ends, count).join(", "), self.weight());
            self.lines.push(line);
        }
    }

    fn rules(&mut self) {
        if self.dice.chance(8) {
            let rule = self.dice.pick(&["width <= height", "2 * height >= 3 * width", "height < 1.5 * width"]);
            self.lines.push(format!("require {rule}"));
        }
        if self.plain {
            for _ in 0..if self.has_nets && self.dice.chance(50) { self.dice.between(1, 3) } else { 0 } {
                let line = format!("require {}", self.adjacency());
                self.lines.push(line);
            }
            return;
        }
        let wishes = self.dice.pick(&[0, 0, 0, 1, 2, 3]);
        for _ in 0..wishes {
            let line = format!("prefer {}{}", self.condition(2), self.weight());
            self.lines.push(line);
        }
        self.has_penalty = wishes > 0;
        for _ in 0..self.dice.pick(&[0, 1, 1, 1, 2, 2, 3]) {
            let condition = self.condition(2);
            // Rules that treat twins alike leave them twins.
            self.lines.push(match condition.contains("[1]") && !condition.contains("[2]") && self.dice.chance(50) {
                true => format!("for i in 1..2 {{ require {} }}", condition.replace("[1]", "[i]")),
                false => format!("require {condition}"),
            });
        }
    }

    fn goal(&mut self) -> String {
        if self.has_nets && self.dice.chance(if self.plain { 85 } else { 35 }) {
            "wirelength".to_owned()
        } else if self.plain || self.dice.chance(25) {
            let sizes = ["width + height", "max(width, height)", "3 * width + height + 1", "half_perimeter(all)"];
            let size = self.dice.pick(&sizes);
            self.dice.pick(&["height", "height", "width", "area", size]).to_owned()
        } else {
            self.expression(2)
        }
    }

    fn objectives(&mut self) {
        let (mut line, upward) = (String::new(), if self.plain { 3 } else { 35 });
        for rank in 0..self.dice.pick(&[0, 1, 1, 1, 1, 1, 2, 2, 3]) {
            if rank > 0 {
                line += " then ";
            }
            if rank == 0 || self.dice.chance(50) {
                line += if self.dice.chance(upward) { "maximize " } else { "minimize " };
            }
            line += &self.goal();
        }
        self.lines.extend(Some(line).filter(|line| !line.is_empty()));
    }
}
