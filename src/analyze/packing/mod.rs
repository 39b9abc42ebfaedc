//! Models that only pack rectangles.
