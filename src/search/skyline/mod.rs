//! Packing by filling a skyline.
