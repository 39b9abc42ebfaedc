//! A candidate with the parts of its cost, so that a move is judged by what it touches alone.

use super::overlaps::{HEAVIEST, Overlaps, Reweighting};
use crate::engines::annealing::space::{Bounds, Candidate, Change, Kind, NOISE, Pair, SearchSpace, most, pair};
use crate::engines::{Random, Work};

/// What a rule that misses by a typical side costs, against a typical block that is wholly covered.
const RULE_PRICE: f64 = 1.0;
/// What it takes to judge a moved block, one of its nets' other ends, and one input of a constraint.
const WORK_PER_BLOCK: Work = 70;
const WORK_PER_END: Work = 2;
const WORK_PER_INPUT: Work = 6;

#[derive(Clone, Copy)]
struct Priced {
    amount: f64,
    /// How stubborn a rule has been.
    weight: f64,
    /// What a unit of the amount costs.
    rate: f64,
    /// The last move that touched it.
    touched_at: u64,
}

impl Priced {
    #[inline]
    fn cost(&self) -> f64 {
        self.rate * self.amount
    }
}

pub(super) struct State<'s> {
    pub space: &'s SearchSpace,
    pub candidate: Candidate,
    pub overlaps: Overlaps<'s>,
    /// The work of the moves since this was last taken.
    pub work: Work,
    priced: Vec<Priced>,
    moves: u64,
    /// The tests that the present move touches.
    touched: Vec<usize>,
    /// What the present move has changed, to take it back.
    old_places: Vec<Change>,
    old_points: Vec<(usize, Pair)>,
    old_amounts: Vec<(usize, f64)>,
}

impl<'s> State<'s> {
    pub fn new(space: &'s SearchSpace, candidate: Candidate) -> State<'s> {
        let priced = space.constraints.list.iter().map(|constraint| Priced {
            amount: constraint.amount(&candidate),
            weight: 1.0,
            rate: f64::from(!constraint.is_rule()),
            touched_at: 0,
        });
        State {
            space,
            overlaps: Overlaps::new(space, &candidate),
            work: 0,
            priced: priced.collect(),
            candidate,
            moves: 0,
            touched: Vec::new(),
            old_places: Vec::new(),
            old_points: Vec::new(),
            old_amounts: Vec::new(),
        }
    }

    /// By how much the objective changes, on average, as a block moves by a typical size.
    pub fn sample_change(&mut self, random: &mut Random) -> f64 {
        const SAMPLES: usize = 400;
        let mut total = 0.0;
        for _ in 0..SAMPLES {
            let (block, extent) = (random.pick(&self.space.movable), self.candidate.extent);
            let mut placed = self.candidate.placed[block];
            if placed.is_left_out() {
                placed = self.space.items[block].variants[0];
            }
            placed.at[random.below(2)] += self.space.typical * if random.one_in(2) { 1.0 } else { -1.0 };
            let change = self.move_blocks(&[(block, placed)]) + self.release_constraints();
            total += self.add_tests(change, f64::INFINITY).abs();
            self.undo(extent);
        }
        // The objective is scaled to change by about 1, which serves where samples say little.
        (total / SAMPLES as f64).clamp(0.3, 3.0)
    }

    #[inline]
    pub fn is_broken(&self, constraint: usize) -> bool {
        self.priced[constraint].amount > NOISE
    }

    /// Sets the price and moves the weights. Returns whether nothing is broken.
    pub fn reprice(&mut self, price: f64, reweighting: Reweighting) -> bool {
        let space = self.space;
        let mut is_legal = self.overlaps.reprice(price, reweighting);
        for (constraint, priced) in space.constraints.list.iter().zip(&mut self.priced) {
            if constraint.is_rule() {
                let is_broken = priced.amount > NOISE;
                let factor = if is_broken { 1.0 + reweighting.rise } else { 1.0 - reweighting.decay };
                priced.weight = (priced.weight * factor).clamp(1.0, HEAVIEST);
                priced.rate = priced.weight * price * RULE_PRICE / space.typical;
                if is_broken {
                    is_legal = false;
                    self.overlaps
                        .troubled
                        .extend(constraint.blocks.iter().filter(|&&own| space.items[own].can_change()));
                }
            }
        }
        self.work += WORK_PER_BLOCK * space.blocks as Work + WORK_PER_INPUT * self.priced.len() as Work;
        is_legal
    }

    /// Makes the changes, unless they raise the cost by more than `allowance`.
    #[inline]
    pub fn attempt(&mut self, changes: &[Change], allowance: f64) -> bool {
        let extent = self.candidate.extent;
        // All that can be gained comes first, so that a lost move stops early.
        let mut change = self.move_blocks(changes) + self.release_constraints() + self.overlaps.lift(changes);
        change = self.overlaps.add_new(changes, change, allowance);
        change = self.add_tests(change, allowance);
        let is_accepted = change <= allowance;
        if is_accepted {
            self.overlaps.commit(changes);
        } else {
            self.undo(extent);
        }
        is_accepted
    }

    /// Sets the blocks, and returns the change in the nets' length.
    #[inline]
    fn move_blocks(&mut self, changes: &[Change]) -> f64 {
        let (anchors, nets, points) = (&self.space.anchors, &self.space.constraints.nets, &mut self.candidate.points);
        self.old_places.clear();
        self.old_points.clear();
        let (mut sum, mut ends) = ([0.0; 2], 0);
        for (block, placed) in changes {
            self.old_places.push((*block, std::mem::replace(&mut self.candidate.placed[*block], *placed)));
            for point in anchors.of_block(*block) {
                let (old, new) = (points[point], anchors.list[point].on(placed));
                for link in &nets.links[point] {
                    let end = points[link.to];
                    sum = pair(|axis| {
                        sum[axis] + link.weight * ((new[axis] - end[axis]).abs() - (old[axis] - end[axis]).abs())
                    });
                }
                ends += 1 + nets.links[point].len();
                for net in nets.wide_at[point].iter().map(|&net| &nets.wide[net]) {
                    let others = net.points.iter().filter(|&&other| other != point);
                    let rest = others.fold(Bounds::EMPTY, |bounds, &other| bounds.with(points[other]));
                    sum[0] += net.weight * (rest.with(new).half_perimeter() - rest.with(old).half_perimeter());
                    ends += 2 + net.points.len();
                }
                points[point] = new;
                self.old_points.push((point, old));
            }
        }
        self.work += WORK_PER_BLOCK * changes.len() as Work + WORK_PER_END * ends as Work;
        sum[0] + sum[1]
    }

    /// Returns the change in cost if all the tests that the move touches came to hold, and lists those.
    #[inline]
    fn release_constraints(&mut self) -> f64 {
        let constraints = &self.space.constraints;
        self.old_amounts.clear();
        self.touched.clear();
        self.moves += 1;
        let mut change = 0.0;
        if !constraints.of_extent.is_empty() && self.update_extent() {
            change += self.release(&constraints.of_extent);
        }
        for place in 0..self.old_places.len() {
            change += self.release(&constraints.of_block[self.old_places[place].0]);
        }
        change
    }

    #[inline]
    fn release(&mut self, numbers: &[usize]) -> f64 {
        let mut change = 0.0;
        for &number in numbers {
            let priced = &mut self.priced[number];
            if std::mem::replace(&mut priced.touched_at, self.moves) != self.moves {
                change -= priced.cost();
                match self.space.constraints.list[number].kind {
                    Kind::Cost(..) => change += self.evaluate(number),
                    Kind::Rule(_) | Kind::Preference { .. } => self.touched.push(number),
                }
            }
        }
        self.work += WORK_PER_END * numbers.len() as Work;
        change
    }

    /// Adds what the touched tests cost now, until `change` passes `allowance`.
    #[inline]
    fn add_tests(&mut self, mut change: f64, allowance: f64) -> f64 {
        for place in 0..self.touched.len() {
            if change > allowance {
                break;
            }
            change += self.evaluate(self.touched[place]);
        }
        change
    }

    #[inline]
    fn evaluate(&mut self, number: usize) -> f64 {
        let (constraint, priced) = (&self.space.constraints.list[number], &mut self.priced[number]);
        self.old_amounts.push((number, priced.amount));
        self.work += WORK_PER_INPUT * (1 + constraint.size as Work);
        priced.amount = constraint.amount(&self.candidate);
        priced.cost()
    }

    /// Whether the extent has changed.
    fn update_extent(&mut self) -> bool {
        let (before, placed) = (self.candidate.extent, &self.candidate.placed);
        self.candidate.extent = pair(|axis| {
            if self.old_places.iter().any(|(_, old)| old.end(axis) >= before[axis]) {
                placed[..self.space.blocks].iter().fold(0.0, |far, own| most(far, own.end(axis)))
            } else {
                self.old_places.iter().fold(before[axis], |far, &(block, _)| most(far, placed[block].end(axis)))
            }
        });
        self.candidate.extent != before
    }

    #[inline]
    fn undo(&mut self, extent: Pair) {
        for &(block, old) in &self.old_places {
            self.candidate.placed[block] = old;
        }
        for &(point, old) in &self.old_points {
            self.candidate.points[point] = old;
        }
        for &(number, old) in &self.old_amounts {
            self.priced[number].amount = old;
        }
        self.candidate.extent = extent;
    }
}
