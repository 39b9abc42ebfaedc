//! A model in the terms of the two tree searches. Lengths are in steps of the grid.

use super::geometry::{Bounds, Flex, Lattice, Pair, down, least, most, nearest, pair, up};
use super::rules::{Part, Rule};
use crate::model::{Orientation, X, Y};

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub blocks: Vec<Block>,
    /// Footprints that no block may meet, but for those of fixed blocks.
    pub keepouts: Vec<Bounds>,
    /// Infinite where it is `auto`.
    pub outline: Pair,
    /// The outline, or less where a rule says so.
    pub most_extent: Pair,
    pub spacing: f64,
    /// The least padding of any form. Footprints may reach this far past the outline.
    pub overhang: Pair,
    pub pins: Vec<Pin>,
    pub pads: Vec<Pair>,
    pub nets: Vec<Net>,
    pub prices: Prices,
    /// What the searches pay for, since it does not hold by construction.
    pub rules: Vec<Rule>,
    pub size_classes: Vec<SizeClass>,
    /// For each block, its place in `size_classes`.
    pub class_of: Vec<Option<usize>>,
    pub rigid_groups: Vec<RigidGroup>,
    pub mirror_groups: Vec<MirrorGroup>,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// Never empty.
    pub forms: Vec<Form>,
    /// A fixed block has one form, which is hard.
    pub at: Option<Pair>,
    /// Where its corner may lie, if not anywhere on the grid.
    pub lattice: Option<[Lattice; 2]>,
}

/// A block's footprint is its box with the padding that keeps its neighbors clear. Footprints may touch.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Form {
    /// For a flexible block, a legal size to start from.
    pub size: Pair,
    pub flex: Option<Flex>,
    /// Its place among the forms of the block in the IR.
    pub source: usize,
    pub orientation: Orientation,
    pub halo: Pair,
    /// From the footprint's lower-left corner to the block's.
    pub inset: Pair,
    /// How much larger the footprint is than the block.
    pub padding: Pair,
}

impl Form {
    pub fn footprint(&self, size: Pair) -> Pair {
        pair(|axis| nearest(size[axis] + self.padding[axis]))
    }

    /// The area of its footprint, at the least or nearly so.
    pub fn area(&self) -> f64 {
        let [width, height] = self.footprint(self.size);
        let excess = self.flex.map_or(0.0, |flex| self.size[X] * self.size[Y] - flex.area[0]);
        width * height - excess
    }
}

/// A point of a block at which a net ends.
#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub block: usize,
    /// For each form, an offset from the lower-left corner and a share of the size.
    pub anchors: Vec<[Pair; 2]>,
}

impl Pin {
    pub fn locate(&self, placed: &Placed) -> Pair {
        let ([offset, share], size) = (self.anchors[placed.form], placed.bounds.size());
        pair(|axis| placed.bounds.low[axis] + offset[axis] + share[axis] * size[axis])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Net {
    /// The pins are numbered first, and then the pads.
    pub ends: Vec<usize>,
    /// What one step of its length costs.
    pub weight: f64,
}

/// What the objective charges for the layout's extent. None is negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Prices {
    pub sides: Pair,
    pub longer_side: f64,
    pub area: f64,
}

impl Prices {
    pub fn of(&self, [width, height]: Pair) -> f64 {
        self.sides[X] * width
            + self.sides[Y] * height
            + self.longer_side * width.max(height)
            + self.area * width * height
    }
}

/// Blocks that always have one size. Their forms are in step: the same number is the same size, or the same limits.
#[derive(Clone, Debug)]
pub(crate) struct SizeClass {
    pub blocks: Vec<usize>,
}

/// Hard blocks that move as one.
#[derive(Clone, Debug)]
pub(crate) struct RigidGroup {
    /// Each block, with the place of its footprint in the group's.
    pub members: Vec<(usize, Pair)>,
    pub size: Pair,
}

#[derive(Clone, Debug)]
pub(crate) struct MirrorGroup {
    /// The axes that the mirror may reverse.
    pub axes: Vec<usize>,
    /// Both of a pair are in one [`SizeClass`].
    pub pairs: Vec<[usize; 2]>,
    pub singles: Vec<usize>,
}

/// Where a block is. `bounds` is its own box, without padding.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Placed {
    pub bounds: Bounds,
    pub form: usize,
}

impl Problem {
    /// The area of all footprints.
    pub fn area(&self) -> f64 {
        self.blocks.iter().map(|block| block.forms[0].area()).sum()
    }

    /// Whether most of the area is in blocks that can change their shape.
    pub fn is_mostly_soft(&self) -> bool {
        let soft = self.blocks.iter().map(|block| &block.forms[0]).filter(|form| form.flex.is_some());
        soft.map(Form::area).sum::<f64>() > 0.5 * self.area()
    }

    /// Whether the outline has room to spare, and nothing is gained by taking less of it.
    pub fn is_roomy(&self) -> bool {
        /// With less room than this, blocks on free coordinates cannot get past each other.
        const LEAST_SPARE: f64 = 0.025;
        self.prices == Prices::default() && self.limits()[X] * self.limits()[Y] > (1.0 + LEAST_SPARE) * self.area()
    }

    /// The side of a block of average area.
    pub fn typical_side(&self) -> f64 {
        (self.area() / self.blocks.len() as f64).sqrt()
    }

    /// How far footprints may reach.
    pub fn limits(&self) -> Pair {
        pair(|axis| self.most_extent[axis] + self.overhang[axis])
    }

    /// The whole steps that a fixed block's footprint takes of the floor.
    pub fn fixed_footprint(&self, block: usize) -> Option<Bounds> {
        let (at, form) = (self.blocks[block].at?, &self.blocks[block].forms[0]);
        let corner = pair(|axis| at[axis] - form.inset[axis]);
        let high = pair(|axis| least(up(corner[axis] + form.footprint(form.size)[axis]), down(self.limits()[axis])));
        Some(Bounds { low: corner.map(|own| most(down(own), 0.0)), high })
    }

    /// The lattice for the corner of a footprint that starts `offset` before that of a block in this form.
    pub fn footprint_lattice(&self, block: usize, form: usize, offset: Pair) -> Option<[Lattice; 2]> {
        let (lattice, inset) = (self.blocks[block].lattice?, self.blocks[block].forms[form].inset);
        Some([X, Y].map(|axis| Lattice { origin: lattice[axis].origin - inset[axis] - offset[axis], ..lattice[axis] }))
    }

    /// For each block and axis, the side that a rule asks it to touch: whether it is the far one, and the rule.
    pub fn wanted_sides(&self) -> Vec<[Option<(bool, &Rule)>; 2]> {
        let mut wanted = vec![[None; 2]; self.blocks.len()];
        for rule in &self.rules {
            for part in &rule.parts {
                if let Part::Boundary { block, sides } = part
                    && let [(axis, is_far)] = sides[..]
                {
                    wanted[*block][axis].get_or_insert((is_far, rule));
                }
            }
        }
        wanted
    }

    /// No frame is smaller than this, since it holds each block, and reaches the outline where a block must touch it.
    pub fn least_frame(&self) -> Pair {
        let wanted = self.wanted_sides();
        pair(|axis| {
            let limit = down(self.limits()[axis]);
            let reach = |block: usize| match (self.fixed_footprint(block), wanted[block][axis]) {
                (_, Some((true, rule))) if rule.weight.is_infinite() && self.outline[axis].is_finite() => limit,
                (Some(footprint), _) => footprint.high[axis],
                (None, _) => {
                    let shortest = |form: &Form| {
                        form.flex.map_or(form.size[axis], |flex| flex.shortest(axis)) + form.padding[axis]
                    };
                    nearest(self.blocks[block].forms.iter().map(shortest).fold(f64::INFINITY, least))
                }
            };
            least((0..self.blocks.len()).map(reach).fold(1.0, most), limit)
        })
    }

    /// The whole outline where extent is free, and else a frame of `spare` times the blocks' area that costs least.
    /// Where its shape matters little, it is `aspect` times as wide as it is tall.
    pub fn first_frame(&self, spare: f64, aspect: f64) -> Pair {
        /// The widths that are compared go by these powers of two from a square's.
        const EXPONENTS: [f64; 9] = [0.0, -0.5, 0.5, -1.0, 1.0, -2.0, 2.0, -4.0, 4.0];
        let (limits, least_frame, area) = (self.limits().map(down), self.least_frame(), spare * self.area());
        let fitted = |width: f64| {
            let confined = |axis: usize, side: f64| least(most(up(side), least_frame[axis]), limits[axis]);
            let height = confined(Y, area / confined(X, width));
            [confined(X, area / height), height]
        };
        if self.prices == Prices::default() {
            let fitting = fitted((aspect * area).sqrt());
            return pair(|axis| if limits[axis].is_finite() { limits[axis] } else { fitting[axis] });
        }
        // Rounding alone should not decide against that shape.
        let mut frame = fitted((aspect * area).sqrt());
        for other in EXPONENTS.map(|exponent| fitted(area.sqrt() * exponent.exp2())) {
            if self.prices.of(other) < 0.9 * self.prices.of(frame) {
                frame = other;
            }
        }
        frame
    }

    /// Whether two blocks always have one size.
    pub fn share_size(&self, [a, b]: [usize; 2]) -> bool {
        self.class_of[a].is_some() && self.class_of[a] == self.class_of[b]
    }

    pub fn size_class(&self, block: usize) -> Option<&SizeClass> {
        self.class_of[block].map(|class| &self.size_classes[class])
    }

    /// The form for the second of a pair when the first has `form`: its reflection, if it has that.
    pub fn image_form(&self, [first, second]: [usize; 2], form: usize, axis: usize) -> usize {
        let own = &self.blocks[first].forms[form];
        let is_image = |other: &Form| {
            other.orientation == own.orientation.reflected(axis) && (other.size, other.flex) == (own.size, own.flex)
        };
        self.blocks[second].forms.iter().position(is_image).unwrap_or(form)
    }

    /// What one block adds to the objective: for a typical side of each of its nets, and for its area.
    pub fn costs_per_block(&self) -> [f64; 2] {
        let count = self.blocks.len() as f64;
        let wires = self.nets.iter().map(|net| net.weight).sum::<f64>() * self.typical_side() / count;
        let [smaller, larger] = [1.0, 2.0].map(|spare| self.prices.of(self.first_frame(spare, 1.0)));
        let extent = if larger > smaller { larger - smaller } else { smaller };
        [wires, extent / count]
    }

    /// What one block adds to the objective, if only `area_share` of its area counts.
    pub fn cost_unit(&self, area_share: f64) -> f64 {
        let [wires, area] = self.costs_per_block();
        let unit = wires + area_share * area;
        // With rules alone, the lightest of them should still be worth keeping at the first temperature.
        if unit > 0.0 { unit } else { self.rules.iter().map(|rule| rule.weight / 4.0).fold(1.0, least) }
    }
}
