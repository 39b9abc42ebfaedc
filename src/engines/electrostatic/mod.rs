//! Global placement, in which nets pull and density pushes. It gives places that still overlap a little.

pub(crate) mod circuit;
pub(crate) mod field;
pub(crate) mod global;
pub(crate) mod wires;
