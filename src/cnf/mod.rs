//! `Core` to clauses.

/// How CNF states positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// A literal for each "x ≤ c", and four relations for each pair of blocks.
    Order,
    /// A literal for each position, and each cell is covered at most once.
    Cell,
    /// Binary numbers and adders.
    Log,
}

/// How CNF states that at most one literal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AtMostOne {
    /// A clause for each pair.
    Pairwise,
    /// Sinz's sequential counter.
    Sequential,
    /// Each literal implies its own bit pattern.
    Bitwise,
    /// Heule's chain of groups of four.
    Heule,
}
