//! Global placement, in which nets pull and density pushes. It gives places that still overlap a little.
//!
//! `analytic` uses it for macros among clusters of cells, and `annealing`, through `blocks`, for its starts.

pub(crate) mod blocks;
pub(crate) mod circuit;
pub(crate) mod field;
pub(crate) mod global;
pub(crate) mod wires;
