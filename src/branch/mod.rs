//! Complete searches that know the geometry.

pub(crate) mod packing;
pub(crate) mod relations;
