//! Density as electric charge on a grid of bins, and the field that spreads it. Lengths are in bins.
//!
//! Poisson's equation is solved by a cosine transform along each row, which leaves a tridiagonal system in each column.

use std::f32::consts::PI;
use std::sync::Arc;

use rustdct::TransformType2And3;
use rustdct::algorithm::Type2And3SplitRadix;
use rustdct::algorithm::type2and3_butterflies::{Type2And3Butterfly8, Type2And3Butterfly16};
use wide::f32x4;

use crate::model::{AXES, X, Y};

/// A [`Stamp`] covers this many bins on each axis, one for each lane of a vector.
const LANES: usize = 4;
/// The longest side that fits a stamp wherever it lies.
pub(crate) const MOST_STAMP_SIDE: f32 = (LANES - 1) as f32;

/// The lower-left and the upper-right corner.
pub(crate) type Area = [[f32; 2]; 2];

/// How a small square spreads over the bins.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stamp {
    first: usize,
    columns: f32x4,
    rows: [f32; LANES],
}

pub(crate) struct Field {
    bins: [usize; 2],
    /// Rows are padded, and so is their number, so that a stamp never leaves the arrays.
    stride: usize,
    /// The charge that does not move.
    fixed: Vec<f32>,
    charge: Vec<f32>,
    potential: Vec<f32>,
    force: [Vec<f32>; 2],
    /// The reciprocal pivots of each column's system.
    pivots: Vec<f32>,
    transform: Arc<dyn TransformType2And3<f32>>,
    scratch: Vec<f32>,
}

fn load(values: &[f32], first: usize) -> f32x4 {
    let mut lanes = [0.0; LANES];
    lanes.copy_from_slice(&values[first..first + LANES]);
    f32x4::from(lanes)
}

/// For a power of two from 8 up. The crate's planner would compile its transforms of every other length too.
fn cosine_transform(length: usize) -> Arc<dyn TransformType2And3<f32>> {
    match length {
        8 => Arc::new(Type2And3Butterfly8::new()),
        16 => Arc::new(Type2And3Butterfly16::new()),
        _ => Arc::new(Type2And3SplitRadix::new(cosine_transform(length / 2), cosine_transform(length / 4))),
    }
}

impl Field {
    /// The number of columns is a power of two, and 8 or more.
    pub fn new(bins: [usize; 2]) -> Field {
        let [columns, rows] = bins;
        let mut pivots = vec![0.0; columns * rows];
        for column in 0..columns {
            let eigenvalue = 4.0 * (PI * column as f32 / (2 * columns) as f32).sin().powi(2);
            let mut last = 0.0;
            for row in 0..rows {
                let neighbors = f32::from(u8::from(row > 0) + u8::from(row + 1 < rows));
                // The potential is known only up to a constant, which the last row of the first column sets.
                last = if column == 0 && row + 1 == rows { 0.0 } else { 1.0 / (eigenvalue + neighbors - last) };
                pivots[row * columns + column] = last;
            }
        }
        let (stride, transform) = (columns + LANES, cosine_transform(columns));
        let padded = vec![0.0; stride * (rows + LANES)];
        Field {
            bins,
            stride,
            fixed: padded.clone(),
            charge: padded.clone(),
            potential: vec![0.0; columns * rows],
            force: [padded.clone(), padded],
            pivots,
            scratch: vec![0.0; transform.get_scratch_len()],
            transform,
        }
    }

    /// Calls `visit` with each bin under an area, and how much of it is covered.
    fn cover(bins: [usize; 2], stride: usize, [low, high]: Area, mut visit: impl FnMut(usize, f32)) {
        let [columns, rows] = AXES.map(|axis| low[axis] as usize..(high[axis] as usize).min(bins[axis] - 1) + 1);
        let overlap = |axis: usize, bin: usize| {
            let start = bin as i32 as f32;
            (high[axis].min(start + 1.0) - low[axis].max(start)).max(0.0)
        };
        for row in rows {
            let height = overlap(Y, row);
            for column in columns.clone() {
                visit(row * stride + column, height * overlap(X, column));
            }
        }
    }

    /// Replaces the fixed charge by areas that are each closed to some share.
    pub fn fix(&mut self, areas: impl Iterator<Item = (Area, f32)>) {
        self.fixed.fill(0.0);
        for (area, share) in areas {
            Field::cover(self.bins, self.stride, area, |bin, part| {
                self.fixed[bin] = (self.fixed[bin] + share * part).min(1.0);
            });
        }
    }

    /// How much of each bin no fixed charge takes, row by row.
    pub fn room(&self) -> Vec<f32> {
        let rows = self.fixed.chunks(self.stride).take(self.bins[Y]);
        rows.flat_map(|row| row[..self.bins[X]].iter().map(|taken| 1.0 - taken)).collect()
    }

    /// Takes away all charge but the fixed.
    pub fn clear(&mut self) {
        self.charge.copy_from_slice(&self.fixed);
    }

    pub fn add_area(&mut self, area: Area) {
        Field::cover(self.bins, self.stride, area, |bin, part| self.charge[bin] += part);
    }

    /// Adds a square that lies on the grid.
    #[inline]
    pub fn add_square(&mut self, center: [f32; 2], side: f32, density: f32) -> Stamp {
        let spread = |center: f32| {
            let low = (center - 0.5 * side).max(0.0);
            let first = low as i32;
            let starts = f32x4::from([0.0, 1.0, 2.0, 3.0]) - f32x4::splat(low - first as f32);
            let overlaps = (starts + f32x4::ONE).fast_min(f32x4::splat(side)) - starts.fast_max(f32x4::ZERO);
            (first as usize, overlaps.fast_max(f32x4::ZERO))
        };
        let ((column, columns), (row, rows)) = (spread(center[X]), spread(center[Y]));
        let stamp = Stamp { first: row * self.stride + column, columns: columns * density, rows: rows.to_array() };
        for (row, height) in stamp.rows.into_iter().enumerate() {
            let first = stamp.first + row * self.stride;
            let sum = load(&self.charge, first) + stamp.columns * height;
            self.charge[first..first + LANES].copy_from_slice(&sum.to_array());
        }
        stamp
    }

    /// Takes away all charge, the fixed too.
    pub fn empty(&mut self) {
        self.charge.fill(0.0);
    }

    pub fn charge_in(&self, area: Area) -> f32 {
        let mut sum = 0.0;
        Field::cover(self.bins, self.stride, area, |bin, part| sum += part * self.charge[bin]);
        sum
    }

    /// Finds the field of the charge.
    pub fn solve(&mut self) {
        let [columns, rows] = self.bins;
        let potential = &mut self.potential[..];
        for (row, charge) in potential.chunks_exact_mut(columns).zip(self.charge.chunks(self.stride)) {
            row.copy_from_slice(&charge[..columns]);
            self.transform.process_dct2_with_scratch(row, &mut self.scratch);
        }
        // No field leaves the grid, so the charge must sum to nothing.
        let mean = potential.iter().step_by(columns).sum::<f32>() / rows as f32;
        for first in potential.iter_mut().step_by(columns) {
            *first -= mean;
        }
        let mut carried = vec![0.0; columns];
        for (row, pivots) in potential.chunks_exact_mut(columns).zip(self.pivots.chunks_exact(columns)) {
            for ((value, pivot), carried) in row.iter_mut().zip(pivots).zip(&mut carried) {
                *value = (*value + *carried) * pivot;
                *carried = *value;
            }
        }
        carried.fill(0.0);
        for (row, pivots) in potential.chunks_exact_mut(columns).zip(self.pivots.chunks_exact(columns)).rev() {
            for ((value, pivot), carried) in row.iter_mut().zip(pivots).zip(&mut carried) {
                *value += *carried * pivot;
                *carried = *value;
            }
            self.transform.process_dct3_with_scratch(row, &mut self.scratch);
        }
        // Half for a central difference, times what the two transforms leave out.
        let scale = 1.0 / columns as f32;
        let line = |row: usize| &potential[row * columns..][..columns];
        for row in 0..rows {
            let (own, below, above) = (line(row), line(row.saturating_sub(1)), line((row + 1).min(rows - 1)));
            let [across, up] = self.force.each_mut().map(|force| &mut force[row * self.stride..][..columns]);
            for ((force, below), above) in up.iter_mut().zip(below).zip(above) {
                *force = (below - above) * scale;
            }
            for ((force, left), right) in across[1..].iter_mut().zip(own).zip(&own[2..]) {
                *force = (left - right) * scale;
            }
            across[0] = (own[0] - own[1]) * scale;
            across[columns - 1] = (own[columns - 2] - own[columns - 1]) * scale;
        }
    }

    #[inline]
    pub fn force_on_square(&self, stamp: &Stamp) -> [f32; 2] {
        let mut sums = [f32x4::ZERO; 2];
        for (row, height) in stamp.rows.into_iter().enumerate() {
            for axis in AXES {
                sums[axis] += load(&self.force[axis], stamp.first + row * self.stride) * height;
            }
        }
        [(sums[X] * stamp.columns).reduce_add(), (sums[Y] * stamp.columns).reduce_add()]
    }

    pub fn force_on_area(&self, area: Area) -> [f32; 2] {
        let mut sum = [0.0; 2];
        Field::cover(self.bins, self.stride, area, |bin, part| {
            sum = [sum[X] + part * self.force[X][bin], sum[Y] + part * self.force[Y][bin]];
        });
        sum
    }
}
