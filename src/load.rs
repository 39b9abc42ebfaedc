//! Bytes to a `Model` or a `Layout`.
