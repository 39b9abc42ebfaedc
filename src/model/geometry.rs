//! Axes, rectangles, quarter turns and polyominoes. A pair `[T; 2]` is indexed by [`X`] and [`Y`].

use super::Num;

pub(crate) type Axis = usize;
pub(crate) const X: Axis = 0;
pub(crate) const Y: Axis = 1;
pub(crate) const AXES: [Axis; 2] = [X, Y];

/// A unit cell, named by its lower-left corner.
pub(crate) type Cell = [i64; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(crate) struct Rect {
    /// The lower-left corner.
    pub at: [Num; 2],
    pub size: [Num; 2],
}

impl Rect {
    pub fn of_cell(cell: Cell) -> Rect {
        Rect { at: cell.map(Num::from), size: [Num::ONE; 2] }
    }

    /// The right or top edge.
    pub fn end(&self, axis: Axis) -> Num {
        self.at[axis] + self.size[axis]
    }

    /// Where the two overlap. A side is negative if they do not.
    pub fn common(&self, other: &Rect) -> Rect {
        let at = AXES.map(|axis| self.at[axis].max(other.at[axis]));
        Rect { at, size: AXES.map(|axis| self.end(axis).min(other.end(axis)) - at[axis]) }
    }

    pub fn grown(&self, margin: Num) -> Rect {
        Rect { at: self.at.map(|edge| edge - margin), size: self.size.map(|side| side + margin + margin) }
    }
}

/// Counterclockwise quarter turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(crate) enum Rotation {
    #[default]
    R0,
    R90,
    R180,
    R270,
}

impl Rotation {
    pub const ALL: [Rotation; 4] = [Rotation::R0, Rotation::R90, Rotation::R180, Rotation::R270];

    pub fn degrees(self) -> u16 {
        self as u16 * 90
    }

    /// The letter for this turn in DEF and Bookshelf.
    pub fn compass(self) -> &'static str {
        ["N", "W", "S", "E"][self as usize]
    }

    /// Whether width and height trade places.
    pub fn is_sideways(self) -> bool {
        matches!(self, Rotation::R90 | Rotation::R270)
    }

    /// A size as placed from the unturned one, and the other way round.
    pub fn turn_size<T>(self, [width, height]: [T; 2]) -> [T; 2] {
        if self.is_sideways() { [height, width] } else { [width, height] }
    }

    /// Where `point` of an unturned box of `size` lies, from the turned box's lower-left corner.
    pub fn turn_point<T: std::ops::Sub<Output = T>>(self, [x, y]: [T; 2], [width, height]: [T; 2]) -> [T; 2] {
        match self {
            Rotation::R0 => [x, y],
            Rotation::R90 => [height - y, x],
            Rotation::R180 => [width - x, height - y],
            Rotation::R270 => [y, width - x],
        }
    }
}

/// A polyomino. `size` is the tight bounding box of `cells`, which are sorted and distinct.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Shape {
    pub size: [i64; 2],
    pub cells: Vec<Cell>,
}

impl Shape {
    pub fn turn_cell(&self, cell: Cell, rotation: Rotation) -> Cell {
        rotation.turn_point(cell, self.size.map(|side| side - 1))
    }

    pub fn turned(&self, rotation: Rotation) -> Shape {
        let mut cells: Vec<Cell> = self.cells.iter().map(|&cell| self.turn_cell(cell, rotation)).collect();
        cells.sort_unstable();
        Shape { size: rotation.turn_size(self.size), cells }
    }

    pub fn contains(&self, cell: Cell) -> bool {
        self.cells.binary_search(&cell).is_ok()
    }
}
