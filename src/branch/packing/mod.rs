//! Complete searches for packings.
