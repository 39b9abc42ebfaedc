//! What a designer objects to in a legal placement, and the moves of single macros that mend it.
//!
//! Each fault has a price, as a share of the wirelength. The price of the free room's boundary acts as a surface
//! tension: it closes holes and notches, lines macros up, and draws them to the core's edges.

use super::arrangement::{Arrangement, Chip, obstacle_at};
use super::legalize::{Barrier, Obstacle};
use super::pieces::{Patch, cut_off};
use super::problem::{Footprint, Problem};
use super::swaps::Trial;
use crate::engines::electrostatic::global::Placer;
use crate::engines::{Random, Work};
use crate::model::{AXES, X, Y};

/// The price of a boundary as long as the core's, of cutting off all the room, and of one sliver.
const BOUNDARY: f32 = 0.03;
const POCKETS: f32 = 0.25;
const SLIVER: f32 = 0.01;
/// A contact between macros whose edges are out of line hides only this share of its length.
const STAGGERED: f32 = 0.6;
/// Less than this share of the room is a corner that the coarse grid has cut off, and no pocket.
const LEAST_POCKET: f32 = 0.005;
/// What it costs to push cells aside, as a share of dragging all their nets across the macro.
const CROWDING: f32 = 0.3;
/// Most places that are drawn are taken, so each group draws this many in a sweep.
const DRAWS: usize = 12;
/// A place is drawn beside the nearest of up to this many obstacles.
const MOST_NEIGHBORS: usize = 16;
const WORK_PER_DRAW: Work = 80;
const WORK_PER_OBSTACLE: Work = 4;
const WORK_PER_FILL: Work = 3000;

/// What one box adds to the faults of those around it.
#[derive(Clone, Copy, Default)]
struct Fit {
    /// To the length of the free room's boundary.
    boundary: f32,
    slivers: usize,
}

impl Fit {
    fn of<'o>(problem: &Problem, own: &Obstacle, others: impl Iterator<Item = &'o Obstacle>) -> Fit {
        let (at, size, margin) = (own.bounds[0], own.size(), own.margin.unwrap_or_default());
        let sides = AXES.map(|axis| size[axis] + 2 * margin[axis]);
        let mut fit = Fit { boundary: 2.0 * (sides[X] + sides[Y]) as f32, slivers: 0 };
        for axis in AXES {
            for gap in [at[axis], problem.size[axis] - own.bounds[1][axis]].map(|gap| gap - margin[axis]) {
                if gap < problem.sliver[0] {
                    fit.boundary -= 2.0 * sides[1 - axis] as f32;
                } else if gap < problem.sliver[1] {
                    fit.slivers += 1;
                }
            }
        }
        for other in others {
            let barrier = Barrier::new(other, size, margin, problem);
            let gaps = AXES.map(|axis| barrier.gap(axis, at[axis]));
            let along = if gaps[X] < gaps[Y] { X } else { Y };
            if gaps[along] >= 0 {
                continue;
            }
            if gaps[1 - along] < problem.sliver[0] {
                let other_side = other.size()[along] + 2 * other.margin.unwrap_or_default()[along];
                let is_level = barrier.level.iter().any(|level| level[along] == at[along]);
                let length = (-gaps[along]).min(sides[along]).min(other_side) as f32;
                fit.boundary -= 2.0 * length * if is_level { 1.0 } else { STAGGERED };
            } else if gaps[1 - along] < problem.sliver[1] {
                fit.slivers += 1;
            }
        }
        fit
    }

    fn price(self, problem: &Problem) -> f32 {
        BOUNDARY * self.boundary / (2 * (problem.size[X] + problem.size[Y])) as f32 + SLIVER * self.slivers as f32
    }
}

fn patch(problem: &Problem, obstacle: &Obstacle) -> Patch {
    let ([low, high], margin) = (obstacle.bounds, obstacle.margin.unwrap_or_default());
    Patch::new([AXES.map(|axis| low[axis] - margin[axis]), AXES.map(|axis| high[axis] + margin[axis])], problem.size)
}

/// The faults of a whole placement.
#[derive(Clone, Copy, Debug)]
pub(super) struct Faults {
    pub price: f32,
    pub slivers: usize,
    /// The share of the free room that is cut off from its largest piece.
    pub pockets: f32,
}

impl Faults {
    /// The first `given` obstacles are the design's own, so the gaps among them are nobody's fault.
    pub fn of(problem: &Problem, obstacles: &[Obstacle], given: usize) -> Faults {
        let pockets = cut_off(&obstacles.iter().map(|own| patch(problem, own)).collect::<Vec<_>>());
        let mut faults = Faults { price: POCKETS * pockets, slivers: 0, pockets };
        for (number, own) in obstacles.iter().enumerate().skip(given) {
            let fit = Fit::of(problem, own, obstacles[..number].iter());
            faults.price += fit.price(problem);
            faults.slivers += fit.slivers;
        }
        faults
    }

    pub fn is_tidy(&self) -> bool {
        self.slivers == 0 && self.pockets < LEAST_POCKET
    }
}

/// Moves groups from one legal place to another, while the clusters stay where they are.
pub(super) struct Tidier<'c> {
    chip: Chip<'c>,
    /// The groups' obstacles come last.
    obstacles: Vec<Obstacle>,
    patches: Vec<Patch>,
    pockets: f32,
    /// The wirelength in bins, of which prices are shares.
    length: f32,
    pub work: Work,
}

impl<'c> Tidier<'c> {
    /// Every group must have its place.
    pub fn new(chip: Chip<'c>, placer: &mut Placer) -> Tidier<'c> {
        placer.map_cells();
        let length = (placer.wirelength() * chip.circuit.scale / chip.circuit.unit_weight) as f32;
        let work = placer.work_of_step() / 2;
        Tidier { chip, obstacles: Vec::new(), patches: Vec::new(), pockets: 0.0, length, work }
    }

    /// Tries some places for each group. At a `heat` of 1, the temperature is the price of half a group's boundary.
    pub fn sweep(&mut self, trial: &mut Trial, arrangement: &mut Arrangement, heat: f32, random: &mut Random) {
        let problem = self.chip.problem;
        self.obstacles = self.chip.obstacles(arrangement, &trial.placer.spots);
        self.patches = self.obstacles.iter().map(|own| patch(problem, own)).collect();
        self.pockets = cut_off(&self.patches);
        let groups: Vec<usize> = (0..problem.groups.len()).filter(|&own| arrangement.corners[own].is_some()).collect();
        for (slot, &group) in (self.obstacles.len() - groups.len()..).zip(&groups) {
            let footprint = self.chip.footprint(group, &trial.placer.spots);
            let half = Fit { boundary: (footprint.size[X] + footprint.size[Y]) as f32, slivers: 0 };
            let temperature = heat * self.length * half.price(problem);
            for _ in 0..DRAWS {
                let corner = self.draw(slot, footprint, random);
                let allowance = temperature * random.allowance() as f32;
                if self.is_free(slot, footprint, corner) && self.attempt(trial, group, slot, corner, allowance) {
                    arrangement.corners[group] = Some(corner);
                }
            }
        }
    }

    /// A corner beside some obstacle and level with it, or one that a slide along one axis leads to.
    fn draw(&mut self, slot: usize, footprint: &Footprint, random: &mut Random) -> [i64; 2] {
        let (problem, from) = (self.chip.problem, self.obstacles[slot].bounds[0]);
        let distance = |other: &&Obstacle| (other.bounds[0][X] - from[X]).abs() + (other.bounds[0][Y] - from[Y]).abs();
        let count = 1 + random.below(MOST_NEIGHBORS) * random.below(2);
        let drawn = (0..count).map(|_| &self.obstacles[random.below(self.obstacles.len())]);
        let neighbor = drawn.min_by_key(distance).unwrap_or(&self.obstacles[slot]);
        let barrier = Barrier::new(neighbor, footprint.size, footprint.margin, problem);
        let axis = random.below(2);
        let mut corner = random.pick(&[barrier.level[0], barrier.level[1], from]);
        corner[axis] = match random.below(8) {
            0 => random.pick(&footprint.ranges)[random.below(2)][axis],
            1 => barrier.level[random.below(2)][axis],
            _ => barrier.touching[random.below(2)][axis],
        };
        self.work += WORK_PER_DRAW;
        AXES.map(|axis| {
            let [step, origin] = footprint.lattice[axis];
            let below = corner[axis] - (corner[axis] - origin).rem_euclid(step);
            // Rounding leads away from the neighbor.
            if below < corner[axis] && corner[axis] > barrier.level[0][axis] { below + step } else { below }
        })
    }

    fn others(&self, slot: usize) -> impl Iterator<Item = &Obstacle> {
        self.obstacles[..slot].iter().chain(&self.obstacles[slot + 1..])
    }

    fn is_free(&mut self, slot: usize, footprint: &Footprint, corner: [i64; 2]) -> bool {
        let holds =
            |[low, high]: &[[i64; 2]; 2]| AXES.iter().all(|&axis| (low[axis]..=high[axis]).contains(&corner[axis]));
        if corner == self.obstacles[slot].bounds[0] || !footprint.ranges.iter().any(holds) {
            return false;
        }
        self.work += WORK_PER_OBSTACLE * self.obstacles.len() as Work / 2;
        let problem = self.chip.problem;
        let bars = |other: &Obstacle| Barrier::new(other, footprint.size, footprint.margin, problem).bars(corner);
        !self.others(slot).any(bars) && !footprint.avoids.iter().any(|&bounds| bars(&Obstacle { bounds, margin: None }))
    }

    /// Moves a group to a free corner, unless that adds `allowance` to the cost or more.
    fn attempt(&mut self, trial: &mut Trial, group: usize, slot: usize, corner: [i64; 2], allowance: f32) -> bool {
        let (chip, problem) = (self.chip, self.chip.problem);
        let footprint = chip.footprint(group, &trial.placer.spots);
        let moved = obstacle_at(footprint, corner);
        let price = |own: &Obstacle| Fit::of(problem, own, self.others(slot)).price(problem);
        let mut added = self.length * (price(&moved) - price(&self.obstacles[slot]));
        self.work += 4 * WORK_PER_OBSTACLE * self.obstacles.len() as Work;
        let mut spots = chip.spots_at(&problem.groups[group], footprint, corner, &trial.placer.spots);
        for (block, spot) in &spots {
            added += CROWDING * (trial.placer.crowding(spot) - trial.placer.crowding(&trial.placer.spots[*block]));
        }
        let pocket_price = self.length * POCKETS;
        let is_taken = trial.attempt(&mut spots, |longer| {
            let left = allowance - added - longer + pocket_price * self.pockets;
            if left <= 0.0 {
                return false;
            }
            let before = std::mem::replace(&mut self.patches[slot], patch(problem, &moved));
            let pockets = cut_off(&self.patches);
            self.work += WORK_PER_FILL + WORK_PER_OBSTACLE * self.patches.len() as Work;
            if pocket_price * pockets >= left {
                self.patches[slot] = before;
                return false;
            }
            self.pockets = pockets;
            true
        });
        if is_taken {
            self.obstacles[slot] = moved;
        }
        is_taken
    }
}
