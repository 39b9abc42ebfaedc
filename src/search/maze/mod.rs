//! Placing shapes and routing wires.
