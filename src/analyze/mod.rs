//! Facts about a model: bounds, domains and symmetries.

pub(crate) mod packing;
