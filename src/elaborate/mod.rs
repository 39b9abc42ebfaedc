//! Tree to `Model`.
