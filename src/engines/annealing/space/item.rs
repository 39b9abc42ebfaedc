//! A block or keep-out: the sizes that it may take and where it may go.

use super::geometry::{NOISE, Pair, Placed, down, least, most, nearest, pair, up};
use crate::ir::{Block, Body, Form};
use crate::model::{AXES, Axis, LayerId, Num, Orientation, X, Y};

/// The least and the greatest value.
pub(crate) type Limits = [f64; 2];

const ANY_LENGTH: Limits = [0.0, f64::INFINITY];
/// The widths of the sizes that a flexible block is tried in, as ratios to that of its squarest size.
const WIDTH_RATIOS: [f64; 7] = [1.0, 0.85, 1.18, 0.7, 1.42, 0.0, f64::INFINITY];
/// How many widths are tried for a first legal size. Tight limits on area and aspect leave few.
const MOST_WIDTHS_TRIED: u32 = 100_000;

/// The sizes of a soft or ranged block in one form, as placed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SizeLimits {
    pub area: Limits,
    /// Of height / width.
    pub aspect: Limits,
    pub sides: [Limits; 2],
}

impl SizeLimits {
    fn of(body: &Body, form: &Form, step: Num) -> Option<SizeLimits> {
        let upright = match body {
            Body::Hard | Body::Shape(_) => return None,
            Body::Soft(soft) => {
                let cells = |area: Num| (area / step / step).to_f64();
                let area = [cells(soft.min_area), soft.max_area.map_or(f64::INFINITY, cells)];
                SizeLimits { area, aspect: soft.aspect.map(Num::to_f64), sides: [[1.0, f64::INFINITY]; 2] }
            }
            Body::Ranged(sides) => {
                let sides = sides.map(|limits| limits.map(|length| (length / step).to_f64()));
                SizeLimits { area: ANY_LENGTH, aspect: ANY_LENGTH, sides }
            }
        };
        Some(if form.orientation.is_sideways() { upright.transposed() } else { upright })
    }

    #[inline]
    fn transposed(self) -> SizeLimits {
        let aspect = [1.0 / self.aspect[1], 1.0 / self.aspect[0]];
        SizeLimits { area: self.area, aspect, sides: [self.sides[Y], self.sides[X]] }
    }

    fn narrow(&mut self, axis: Axis, [low, high]: Limits) {
        let side = &mut self.sides[axis];
        // A side of one length may be off the grid.
        if side[0] < side[1] {
            *side = [most(side[0], up(low)), least(side[1], down(high))];
        }
    }

    #[inline]
    pub fn is_ranged(&self) -> bool {
        self.area[0] == 0.0
    }

    /// The narrowest and the widest that it is worth being when it is no higher than it must be.
    #[inline]
    pub fn widths(&self) -> Limits {
        if self.is_ranged() {
            return self.sides[X];
        }
        let [area, lowest, highest] = [self.area[0], self.sides[Y][0], self.sides[Y][1]];
        let narrowest = most(most((area / self.aspect[1]).sqrt(), area / highest), lowest / self.aspect[1]);
        let widest = most(narrowest, least((area / self.aspect[0]).sqrt(), area / lowest));
        pair(|end| most(self.sides[X][0], least([narrowest, widest][end], self.sides[X][1])))
    }

    /// The least height that goes with a width.
    #[inline]
    pub fn height_for(&self, width: f64) -> Option<f64> {
        let mut height = up(most(self.area[0] / width, self.aspect[0] * width));
        if width * height < self.area[0] - NOISE {
            height += 1.0;
        }
        height = most(height, self.sides[Y][0]);
        self.admits([width, height]).then_some(height)
    }

    #[inline]
    pub fn admits(&self, [width, height]: Pair) -> bool {
        let within = |value: f64, [low, high]: Limits| low - NOISE <= value && value <= high + NOISE;
        within(width, self.sides[X])
            && within(height, self.sides[Y])
            && within(width * height, self.area)
            && within(height, [self.aspect[0] * width, self.aspect[1] * width])
    }

    /// A legal size whose width is near `width`, looking at most `tries` steps to either side.
    #[inline]
    pub fn size_near(&self, width: f64, tries: u32) -> Option<Pair> {
        let [narrowest, widest] = self.widths();
        let middle = nearest(most(narrowest, least(width, widest)));
        let middle = most(self.sides[X][0], least(middle, self.sides[X][1]));
        for offset in 0..=tries {
            for width in [middle + f64::from(offset), middle - f64::from(offset)] {
                if let Some(height) = self.height_for(width) {
                    return Some([width, height]);
                }
            }
        }
        None
    }
}

/// What the outline, the lattice and the rules on one block leave to it on one axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    pub start: Limits,
    pub end: Limits,
    pub size: Limits,
    pub pitch: f64,
    pub origin: f64,
}

impl Room {
    #[inline]
    fn is_snapped(&self) -> bool {
        self.pitch != 1.0 || self.origin != 0.0
    }

    #[inline]
    fn round(&self, at: f64, round: impl Fn(f64) -> f64) -> f64 {
        if self.is_snapped() { self.origin + self.pitch * round((at - self.origin) / self.pitch) } else { round(at) }
    }

    #[inline]
    pub fn nearest(&self, at: f64) -> f64 {
        self.round(at, nearest)
    }

    #[inline]
    pub fn up(&self, at: f64) -> f64 {
        self.round(at, up)
    }

    #[inline]
    pub fn down(&self, at: f64) -> f64 {
        self.round(at, down)
    }

    /// The first and the last start of a block of this size. The last is before the first if there is none.
    #[inline]
    pub fn starts(&self, size: f64) -> Limits {
        [self.up(most(self.start[0], self.end[0] - size)), self.down(least(self.start[1], self.end[1] - size))]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    /// Each form of a hard block that fits its room, or a few sizes of each for a flexible one. Never empty.
    pub variants: Vec<Placed>,
    /// For each form of a flexible block.
    pub limits: Vec<SizeLimits>,
    /// For each form.
    pub orientations: Vec<Orientation>,
    pub room: [Room; 2],
    pub is_fixed: bool,
    pub is_optional: bool,
    /// `None` for a keep-out on every layer.
    pub layer: Option<LayerId>,
}

impl Item {
    /// A block that is yet to be given its variants.
    pub fn of_block(block: &Block, step: Num) -> Item {
        let steps = |length: Num| (length / step).to_f64();
        let room = AXES.map(|axis| {
            let lattice = block.lattice[axis];
            let (start, pitch, origin) = match block.at {
                Some(at) => ([steps(at[axis]); 2], 1.0, steps(at[axis] - at[axis].floor_to(step))),
                None => (ANY_LENGTH, steps(lattice.pitch), steps(lattice.origin)),
            };
            Room { start, end: ANY_LENGTH, size: ANY_LENGTH, pitch, origin }
        });
        Item {
            variants: Vec::new(),
            limits: block.forms.iter().filter_map(|form| SizeLimits::of(&block.body, form, step)).collect(),
            orientations: block.forms.iter().map(|form| form.orientation).collect(),
            room,
            is_fixed: block.at.is_some(),
            is_optional: block.optional,
            layer: Some(block.layer),
        }
    }

    pub fn of_keepout(at: Pair, size: Pair, layer: Option<LayerId>) -> Item {
        let room = at.map(|origin| Room { start: [origin; 2], end: ANY_LENGTH, size: ANY_LENGTH, pitch: 1.0, origin });
        let variants = vec![Placed { at, size, margin: [0.0; 2], form: 0 }];
        Item { variants, limits: Vec::new(), orientations: Vec::new(), room, is_fixed: true, is_optional: false, layer }
    }

    /// Lists the variants once the room is known. `None` if a block that must be placed has none.
    pub fn list_variants(&mut self, forms: &[Form], step: Num) -> Option<()> {
        let steps = |lengths: [Num; 2]| lengths.map(|length| (length / step).to_f64());
        for limits in &mut self.limits {
            for (axis, room) in self.room.iter().enumerate() {
                limits.narrow(axis, room.size);
                limits.narrow(axis, [most(0.0, room.end[0] - room.start[1]), room.end[1] - room.start[0]]);
            }
        }
        for (number, form) in forms.iter().enumerate() {
            let sizes: Vec<Pair> = match self.limits.get(number) {
                None => vec![steps(form.size)],
                Some(limits) => {
                    let Some(square) = limits.size_near(limits.area[0].sqrt(), MOST_WIDTHS_TRIED) else { continue };
                    WIDTH_RATIOS.iter().filter_map(|ratio| limits.size_near(ratio * square[X], 8)).collect()
                }
            };
            for size in sizes {
                let fits = AXES
                    .map(|axis| self.room[axis].size)
                    .iter()
                    .zip(size)
                    .all(|([low, high], side)| low - NOISE <= side && side <= high + NOISE);
                let variant = self.confine(Placed { at: [0.0; 2], size, margin: steps(form.margin), form: number });
                if let Some(variant) = variant
                    && fits
                    && !self.variants.contains(&variant)
                {
                    self.variants.push(variant);
                }
            }
        }
        if self.variants.is_empty() && self.is_optional {
            (self.variants, self.limits) = (vec![Placed::LEFT_OUT], Vec::new());
            (self.is_fixed, self.is_optional) = (true, false);
        }
        (!self.variants.is_empty()).then_some(())
    }

    #[inline]
    pub fn is_flexible(&self) -> bool {
        !self.limits.is_empty()
    }

    #[inline]
    pub fn can_change(&self) -> bool {
        !self.is_fixed || self.variants.len() > 1 || self.is_flexible() || self.is_optional
    }

    /// Whether it must be placed, and has a choice of where.
    pub fn is_free(&self) -> bool {
        !self.is_fixed && !self.is_optional
    }

    #[inline]
    pub fn area(&self) -> f64 {
        self.variants[0].size[X] * self.variants[0].size[Y]
    }

    /// The nearest place on the lattice within the block's room, unless it is too large for that.
    #[inline]
    pub fn confine(&self, placed: Placed) -> Option<Placed> {
        let starts = [self.room[X].starts(placed.size[X]), self.room[Y].starts(placed.size[Y])];
        let at = pair(|axis| most(starts[axis][0], least(self.room[axis].nearest(placed.at[axis]), starts[axis][1])));
        (starts[X][0] <= starts[X][1] && starts[Y][0] <= starts[Y][1]).then_some(Placed { at, ..placed })
    }

    /// A flexible block with about this length along `axis`, and no larger across than it must be.
    #[inline]
    pub fn stretched(&self, placed: &Placed, axis: Axis, length: f64) -> Option<Placed> {
        let limits = self.limits.get(placed.form)?;
        let [along, across] = if axis == X { *limits } else { limits.transposed() }.size_near(length, 2)?;
        Some(Placed { size: if axis == X { [along, across] } else { [across, along] }, ..*placed })
    }

    /// The block with exactly this length along `axis`, and if it can be, the length that it has across.
    pub fn with_side(&self, placed: &Placed, axis: Axis, length: f64) -> Option<Placed> {
        let mut wanted = *placed;
        wanted.size[axis] = length;
        let is_exact = |other: &Placed| (other.size[axis] - length).abs() <= NOISE;
        if is_exact(placed) {
            return Some(*placed);
        }
        let Some(limits) = self.limits.get(placed.form) else {
            let variant = self.variants.iter().find(|variant| is_exact(variant))?;
            return Some(Placed { at: placed.at, ..*variant });
        };
        if length != nearest(length) {
            return None;
        }
        if !limits.admits(wanted.size) {
            wanted.size[1 - axis] = if axis == X { *limits } else { limits.transposed() }.height_for(length)?;
        }
        Some(wanted)
    }

    /// The block in this size, and in this orientation if it has a form for that.
    pub fn with_size(&self, size: Pair, orientation: Orientation) -> Option<Placed> {
        let has_size = |variant: &&Placed| match self.limits.get(variant.form) {
            Some(limits) => limits.admits(size),
            None => variant.size == size,
        };
        let matching = self.variants.iter().filter(has_size);
        let best = matching.min_by_key(|variant| self.orientations[variant.form] != orientation)?;
        Some(Placed { size, ..*best })
    }
}
