//! Complete searches on the geometry itself, with no formula in between.

pub(crate) mod packing;
