//! An answer to a model.

use super::{Cell, Rect, Rotation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default)]
pub(crate) struct Placement {
    /// The bounding box as placed.
    pub rect: Rect,
    pub rotation: Rotation,
}

/// A place for each block and a path for each route of one model. It need not be legal.
#[derive(Clone, Debug, PartialEq, Eq, Default)]
pub struct Layout {
    /// In the order of `Model::blocks`.
    pub(crate) blocks: Vec<Placement>,
    /// In the order of `Model::routes`: the cells from one pin to the other, both included.
    pub(crate) routes: Vec<Vec<Cell>>,
}
