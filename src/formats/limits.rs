//! Limits on what a file may hold. They keep memory bounded and exact arithmetic far from overflow.

pub(crate) const FILE_BYTES: usize = 32 << 20;
pub(crate) const BLOCKS: usize = 100_000;
pub(crate) const PADS: usize = 1_000_000;
pub(crate) const NETS: usize = 1_000_000;
/// Over all nets together.
pub(crate) const NET_ENDS: usize = 2_000_000;
/// Over all shapes together.
pub(crate) const SHAPE_CELLS: usize = 1_000_000;
/// Words or cells on one line.
pub(crate) const LINE_FIELDS: usize = 10_000;
pub(crate) const LAYERS: usize = 64;
/// Statements, terms and list items of a `.fp` model, after its loops are expanded.
pub(crate) const EXPANSION: usize = 3_000_000;

/// How large and how fine a number may be.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    /// The greatest magnitude is ten to this power.
    pub digits: u32,
    pub decimals: u32,
}

/// Lengths, positions and weights.
pub(crate) const LENGTH: Range = Range { digits: 9, decimals: 6 };
/// Half of the finest length is a grid too.
pub(crate) const GRID: Range = Range { digits: 9, decimals: 7 };
pub(crate) const AREA: Range = Range { digits: 18, decimals: 6 };
/// Aspect ratios, percentages and whitespace.
pub(crate) const RATIO: Range = Range { digits: 4, decimals: 6 };
/// A layout's positions and sizes. A float's stray digits fit, so the checker can call them off the grid.
pub(crate) const PLACED: Range = Range { digits: 12, decimals: 20 };
/// A value that an answer claims, which is only compared.
pub(crate) const STATED: Range = Range { digits: 30, decimals: 20 };
