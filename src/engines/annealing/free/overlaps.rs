//! What the overlaps of a candidate cost, kept up to date move by move.

use crate::engines::annealing::index::Index;
use crate::engines::annealing::space::{
    Bounds, Candidate, Change, NOISE, Pair, Placed, SearchSpace, least, most, pair,
};
use crate::model::{X, Y};

/// Pairs share a weight only in models with more than about 500 blocks.
const MOST_WEIGHTS: usize = 1 << 18;
/// No weight rises past this.
pub(super) const HEAVIEST: f64 = 1e4;
/// A load below this is what rounding has left of overlaps that are gone.
const NO_LOAD: f64 = 1e-12;
/// Shared area alone would let a small block hide in a large one, so depth has this share of the price too.
const DEPTH_PRICE: f64 = 0.5;

/// How the weights move at one setting of the prices: up where something is broken, and down elsewhere.
#[derive(Clone, Copy)]
pub(super) struct Reweighting {
    pub rise: f64,
    pub decay: f64,
}

#[derive(Clone, Copy)]
struct Footprint {
    item: usize,
    bounds: Bounds,
    margin: Pair,
}

impl Footprint {
    #[inline]
    fn of(space: &SearchSpace, item: usize, placed: &Placed) -> Footprint {
        Footprint { item, bounds: space.footprint(item, placed), margin: placed.margin }
    }
}

/// What an overlap costs.
struct Prices<'s> {
    space: &'s SearchSpace,
    /// Of a unit of area, and of a unit of depth.
    rates: Pair,
    /// How stubborn the overlap of each pair has been.
    weights: Vec<f32>,
}

impl Prices<'_> {
    #[inline]
    fn slot(&self, a: usize, b: usize) -> usize {
        (a.min(b) * self.space.items.len() + a.max(b)) & (self.weights.len() - 1)
    }

    /// The area that two items share, and how far they must part, unless they are clear of each other.
    #[inline]
    fn measure(&self, a: &Footprint, b: &Footprint) -> Option<Pair> {
        let own = if self.space.has_slack { self.without_slack(a, b) } else { a.bounds };
        let depth = own.depth(&b.bounds);
        let depth = least(depth[X], depth[Y]);
        (depth > NOISE).then(|| {
            let common = own.common(&b.bounds);
            [most(common.side(X) * common.side(Y), 0.0), depth]
        })
    }

    /// The first footprint, less what the two take beyond the clearance that they need.
    fn without_slack(&self, a: &Footprint, b: &Footprint) -> Bounds {
        let [first, second] = [a, b].map(|own| Placed { margin: own.margin, ..Placed::default() });
        let needed = self.space.clearance((a.item, &first), (b.item, &second));
        let taken = [self.space.padding(a.item, &first), self.space.padding(b.item, &second)];
        a.bounds.grown(pair(|axis| needed[axis] - taken[0][axis] - taken[1][axis]))
    }

    #[inline]
    fn of(&self, a: &Footprint, b: &Footprint) -> f64 {
        self.measure(a, b).map_or(0.0, |[area, depth]| {
            f64::from(self.weights[self.slot(a.item, b.item)]) * (self.rates[0] * area + self.rates[1] * depth)
        })
    }
}

pub(super) struct Overlaps<'s> {
    space: &'s SearchSpace,
    pub index: Index,
    /// The shared area, as a share of all blocks' area, when prices were last set.
    pub share: f64,
    /// Movable blocks that overlap or break a rule, or lately did.
    pub troubled: Vec<usize>,
    prices: Prices<'s>,
    footprints: Vec<Footprint>,
    /// What each item's overlaps cost.
    loads: Vec<f64>,
    /// The slots of the weights that are above 1.
    raised: Vec<usize>,
    /// The footprints of the present move, and for each item the last move that it was in.
    proposed: Vec<Footprint>,
    moved_at: Vec<u64>,
    moves: u64,
}

impl<'s> Overlaps<'s> {
    pub fn new(space: &'s SearchSpace, candidate: &Candidate) -> Overlaps<'s> {
        let items = space.items.len();
        let weights = vec![1.0; (items * items).next_power_of_two().min(MOST_WEIGHTS)];
        Overlaps {
            space,
            index: Index::new(space, &space.footprints(candidate)),
            share: 0.0,
            troubled: Vec::new(),
            prices: Prices { space, rates: [0.0; 2], weights },
            footprints: candidate
                .placed
                .iter()
                .enumerate()
                .map(|(item, own)| Footprint::of(space, item, own))
                .collect(),
            loads: vec![0.0; items],
            raised: Vec::new(),
            proposed: Vec::new(),
            moved_at: vec![0; items],
            moves: 0,
        }
    }

    #[inline]
    fn layer(&self, block: usize) -> usize {
        self.space.items[block].layer.unwrap_or(0)
    }

    /// Sets the price and moves the weights. Returns whether nothing overlaps.
    pub fn reprice(&mut self, price: f64, Reweighting { rise, decay }: Reweighting) -> bool {
        let space = self.space;
        if space.is_bounded != [true; 2] {
            let bounds: Vec<Bounds> = self.footprints.iter().map(|own| own.bounds).collect();
            self.index.refit(&bounds[..space.blocks], &bounds);
        }
        self.prices.rates = [price / space.typical.powi(2), price * DEPTH_PRICE / space.typical];
        let weights = &mut self.prices.weights;
        self.raised.retain(|&slot| {
            weights[slot] = (weights[slot] * (1.0 - decay as f32)).max(1.0);
            weights[slot] > 1.0
        });
        self.loads.fill(0.0);
        self.troubled.clear();
        let mut shared = 0.0;
        for &block in &space.movable {
            let own = self.footprints[block];
            self.index.near(&own.bounds, self.layer(block), |other| {
                let can_change = space.items[other].can_change();
                if (other > block || !can_change)
                    && let Some([area, _]) = self.prices.measure(&own, &self.footprints[other])
                {
                    let slot = self.prices.slot(block, other);
                    let weight = &mut self.prices.weights[slot];
                    if *weight == 1.0 {
                        self.raised.push(slot);
                    }
                    *weight = least(f64::from(*weight) * (1.0 + rise + decay), HEAVIEST) as f32;
                    let cost = self.prices.of(&own, &self.footprints[other]);
                    self.loads[block] += cost;
                    self.loads[other] += cost;
                    self.troubled.extend([block, if can_change { other } else { block }]);
                    shared += area;
                }
            });
        }
        self.share = shared / (space.typical.powi(2) * space.movable.len() as f64);
        self.troubled.is_empty()
    }

    /// Begins a move, and returns the change in cost as its blocks are taken out.
    #[inline]
    pub fn lift(&mut self, changes: &[Change]) -> f64 {
        self.moves += 1;
        let mut change = 0.0;
        for (place, &(block, _)) in changes.iter().enumerate() {
            self.moved_at[block] = self.moves;
            if self.loads[block] > NO_LOAD {
                change -= self.loads[block];
                // An overlap of two of them is in both their loads.
                for &(other, _) in changes[..place].iter().filter(|&&(other, _)| self.layer(other) == self.layer(block))
                {
                    change += self.prices.of(&self.footprints[block], &self.footprints[other]);
                }
            }
        }
        change
    }

    /// Adds what the blocks overlap in their new places, until `change` passes `allowance`.
    #[inline]
    pub fn add_new(&mut self, changes: &[Change], mut change: f64, allowance: f64) -> f64 {
        self.proposed.clear();
        for (block, placed) in changes {
            if change > allowance {
                break;
            }
            let (new, layer) = (Footprint::of(self.space, *block, placed), self.layer(*block));
            self.index.near(&new.bounds, layer, |other| {
                if self.moved_at[other] != self.moves {
                    change += self.prices.of(&new, &self.footprints[other]);
                }
            });
            for other in &self.proposed {
                if new.bounds.meets(&other.bounds) && self.layer(other.item) == layer {
                    change += self.prices.of(&new, other);
                }
            }
            self.proposed.push(new);
        }
        change
    }

    pub fn commit(&mut self, changes: &[Change]) {
        for place in 0..changes.len() {
            let new = self.proposed[place];
            let old = std::mem::replace(&mut self.footprints[new.item], new);
            if self.loads[new.item] > NO_LOAD {
                self.load(&old, -1.0);
            }
            self.load(&new, 1.0);
            self.index.relocate(new.item, &old.bounds, &new.bounds);
        }
    }

    /// Adds the overlaps of a footprint to the loads, or takes them away.
    #[inline]
    fn load(&mut self, own: &Footprint, sign: f64) {
        self.index.near(&own.bounds, self.layer(own.item), |other| {
            let cost = if other == own.item { 0.0 } else { sign * self.prices.of(own, &self.footprints[other]) };
            let is_news = cost > 0.0 && self.loads[other] < NO_LOAD;
            if is_news && self.troubled.len() < 4 * self.loads.len() && self.space.items[other].can_change() {
                self.troubled.push(other);
            }
            self.loads[other] += cost;
            self.loads[own.item] += cost;
        });
    }
}
