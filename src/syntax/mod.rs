//! Text to a tree.
