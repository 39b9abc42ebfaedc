//! Flips macros, and swaps those of a kind, to shorten their nets while the clusters stay where they are.

use wide::f32x4;

use super::problem::Problem;
use crate::engines::electrostatic::circuit::{Circuit, Spot};
use crate::engines::electrostatic::global::Placer;
use crate::engines::electrostatic::wires::sides;
use crate::engines::{Random, Work};
use crate::model::{BlockId, Netlist, X, Y};

/// A net with more ends on macros, such as a clock, hardly changes when two of them trade places.
const MOST_TERMINALS: usize = 24;
/// The partner of a swap is the nearest of up to this many that are drawn.
const MOST_DRAWS: usize = 12;
const WORK_PER_NET: Work = 14;

/// The nets that reach a macro.
pub(super) struct Swaps {
    /// The ends on macros, and for the same nets the other ends.
    moving: Netlist,
    staying: Netlist,
    nets_of: Vec<Vec<u32>>,
    /// The mean weight of all the nets of a block.
    weight_of_block: f32,
}

/// One series of moves.
pub(super) struct Trial<'t, 'c> {
    swaps: &'t Swaps,
    pub placer: &'t mut Placer<'c>,
    /// For each net: the box of the ends that stay, its weighted length, and the last move that measured it.
    boxes: Vec<f32x4>,
    lengths: Vec<f32>,
    marks: Vec<usize>,
    moves: usize,
    changed: Vec<(usize, f32)>,
    pub work: Work,
}

impl Swaps {
    pub fn new(circuit: &Circuit) -> Swaps {
        let nets_of = vec![Vec::new(); circuit.terminals.len()];
        let mut swaps =
            Swaps { moving: Netlist::default(), staying: Netlist::default(), nets_of, weight_of_block: 0.0 };
        let owner = |end: u32| circuit.netlist.terminals[(end as usize).checked_sub(circuit.clusters())?].block;
        for (ends, weight) in circuit.netlist.nets() {
            let (moving, staying): (Vec<u32>, Vec<u32>) = ends.iter().partition(|&&end| owner(end).is_some());
            if (1..=MOST_TERMINALS).contains(&moving.len()) {
                for block in moving.iter().filter_map(|&end| owner(end)) {
                    swaps.nets_of[block].push(swaps.moving.weights.len() as u32);
                    swaps.weight_of_block += weight / circuit.terminals.len() as f32;
                }
                swaps.moving.add_net(&moving, weight);
                swaps.staying.add_net(&staying, weight);
            }
        }
        swaps
    }
}

impl<'t, 'c> Trial<'t, 'c> {
    pub fn new(swaps: &'t Swaps, placer: &'t mut Placer<'c>) -> Trial<'t, 'c> {
        let around = |(ends, _): (&[u32], f32)| {
            ends.iter().fold(f32x4::splat(f32::MIN), |around, &end| around.fast_max(sides(placer.points[end as usize])))
        };
        let boxes: Vec<f32x4> = swaps.staying.nets().map(around).collect();
        let (count, work) = (boxes.len(), WORK_PER_NET * boxes.len() as Work + swaps.staying.ends.len() as Work);
        let mut trial = Trial {
            swaps,
            placer,
            boxes,
            lengths: Vec::new(),
            marks: vec![0; count],
            moves: 0,
            changed: Vec::new(),
            work,
        };
        trial.lengths = (0..count).map(|net| trial.length(net)).collect();
        trial
    }

    /// Tries a flip and a swap for each group. `corners` are traded along with the spots. The temperature is `heat`
    /// bins for each net of a macro.
    pub fn sweep(&mut self, problem: &Problem, corners: &mut [Option<[i64; 2]>], heat: f32, random: &mut Random) {
        let temperature = heat * self.swaps.weight_of_block;
        for (number, group) in problem.groups.iter().enumerate().filter(|(_, group)| !group.is_delegated) {
            let (spots, member) = (&self.placer.spots, random.below(group.blocks.len()));
            let forms = &group.footprint(spots[group.blocks[0]].orientation).members[member].1;
            let block = group.blocks[member];
            let flipped = Spot { orientation: random.pick(forms).orientation, ..spots[block] };
            if flipped.orientation != spots[block].orientation {
                let allowance = temperature * random.allowance() as f32;
                self.attempt(&mut [(block, flipped)], |longer| longer < allowance);
            }
            let spots = &self.placer.spots;
            let center = |group: usize| spots[problem.groups[group].blocks[0]].center;
            let distance = |&other: &usize| {
                ((center(other)[X] - center(number)[X]).abs() + (center(other)[Y] - center(number)[Y]).abs()).to_bits()
            };
            let drawn = (0..=random.below(MOST_DRAWS)).map(|_| random.pick(&problem.kinds[group.kind]));
            let Some(other) = drawn.filter(|&other| other != number).min_by_key(distance) else { continue };
            let pairs = group.blocks.iter().zip(&problem.groups[other].blocks);
            let mut traded: Vec<_> = pairs.flat_map(|(&a, &b)| [(a, spots[b]), (b, spots[a])]).collect();
            let allowance = temperature * random.allowance() as f32;
            if self.attempt(&mut traded, |longer| longer < allowance) {
                corners.swap(number, other);
            }
        }
    }

    fn length(&self, net: usize) -> f32 {
        let points = self.swaps.moving.net(net).iter().map(|&end| sides(self.placer.points[end as usize]));
        self.swaps.moving.weights[net] * points.fold(self.boxes[net], f32x4::fast_max).reduce_add()
    }

    fn exchange(&mut self, spots: &mut [(BlockId, Spot)]) {
        for (block, spot) in spots {
            std::mem::swap(&mut self.placer.spots[*block], spot);
            self.placer.circuit.locate(*block, &self.placer.spots[*block], &mut self.placer.points);
        }
    }

    /// Gives blocks new spots, if `accepts` what that adds to the length.
    pub fn attempt(&mut self, spots: &mut [(BlockId, Spot)], accepts: impl FnOnce(f32) -> bool) -> bool {
        self.exchange(spots);
        self.moves += 1;
        self.changed.clear();
        let mut added = 0.0;
        for &(block, _) in spots.iter() {
            for net in self.swaps.nets_of[block].iter().map(|&net| net as usize) {
                if std::mem::replace(&mut self.marks[net], self.moves) != self.moves {
                    let length = self.length(net);
                    added += length - self.lengths[net];
                    self.changed.push((net, length));
                }
            }
        }
        self.work += WORK_PER_NET * (4 + self.changed.len() as Work);
        if !accepts(added) {
            self.exchange(spots);
            return false;
        }
        for &(net, length) in &self.changed {
            self.lengths[net] = length;
        }
        true
    }
}
