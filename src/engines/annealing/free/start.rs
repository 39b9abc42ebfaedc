//! Where a run begins. Annealing alone cannot untangle many blocks in time, so those start from a global placement.

use crate::engines::annealing::follow::Follower;
use crate::engines::annealing::space::{Candidate, Pair, SearchSpace, pair};
use crate::engines::electrostatic::blocks::{BlockCircuit, Object};
use crate::engines::{Random, Worker};
use crate::model::{AXES, X, Y};

/// Up to this many blocks, a random start gives more variety and costs nothing.
const MOST_SCATTERED: usize = 60;
/// Rules tie the blocks into a web if there is a tie for every so many of them.
const BLOCKS_PER_TIE: f64 = 2.0;
/// The share of the starts that are in order when rules tie a few blocks into a web.
const ORDERED_WEBS: f64 = 0.5;
/// A run takes the best of one global placement for every so many of its moves for each block, and of at most so many.
const SWEEPS_PER_PLACEMENT: f64 = 500.0;
const MOST_PLACEMENTS: usize = 6;
/// Blocks swell to fill the room, with sides up to this much longer. Packed tight, their overlaps would have nowhere to go.
const MOST_SWELLING: f64 = 1.12;
/// A rule that ties blocks pulls like a net of this weight, where a typical block's nets together weigh about 1.
/// Heavier ties leave a web more tangled, not less.
const TIE_WEIGHT: f64 = 1.0;
/// How far down the schedule a start in order begins, so that it does not melt.
const ORDERED_PROGRESS: f64 = 0.3;

/// A candidate for a run of this many moves, and how far down the schedule it is worth starting.
pub(super) fn fresh(space: &SearchSpace, moves: f64, random: &mut Random, worker: &Worker) -> (Candidate, f64) {
    let is_free = |&block: &usize| !space.items[block].is_fixed && !space.items[block].is_optional;
    let free: Vec<usize> = space.movable.iter().copied().filter(is_free).collect();
    let count = free.len() as f64;
    let side = 1.3 * space.typical * count.max(1.0).sqrt();
    let span = pair(|axis| if space.is_bounded[axis] { space.frame[axis] } else { side });
    let mut candidate = space.candidate(space.first_places());
    for &block in &free {
        center_at(space, &mut candidate, block, span.map(|length| length * random.unit()));
    }
    // A web of rules that starts tangled stays so.
    let ties = space.constraints.list.iter().filter(|constraint| constraint.ties_blocks()).count();
    let is_web = !free.is_empty() && BLOCKS_PER_TIE * ties as f64 >= count && random.unit() < ORDERED_WEBS;
    let mut progress = 0.0;
    if is_web || free.len() > MOST_SCATTERED {
        let circuit = circuit(space, &candidate, span);
        let tries = ((moves / count / SWEEPS_PER_PLACEMENT) as usize).clamp(1, MOST_PLACEMENTS);
        let placements = (0..tries).map_while(|_| circuit.place(random, worker));
        let placements = placements.filter(|own| own.wirelength.is_finite());
        if let Some(shortest) = placements.min_by(|a, b| a.wirelength.total_cmp(&b.wirelength)) {
            for &block in &free {
                center_at(space, &mut candidate, block, shortest.centers[block]);
            }
            progress = ORDERED_PROGRESS;
        }
    }
    Follower::new(space).enforce(&mut candidate);
    (candidate, progress)
}

fn center_at(space: &SearchSpace, candidate: &mut Candidate, block: usize, center: Pair) {
    let item = &space.items[block];
    let placed = item.confine(candidate.placed[block].centered_at(center)).unwrap_or(item.variants[0]);
    candidate.set(&space.anchors, block, placed);
}

/// The items and then the pads, with the nets, and with a net for each rule that ties blocks.
fn circuit(space: &SearchSpace, candidate: &Candidate, span: Pair) -> BlockCircuit {
    let footprints = space.footprints(candidate);
    let (mut room, mut needed) = (span[X] * span[Y], 0.0);
    for (item, footprint) in space.items.iter().zip(&footprints).filter(|(item, _)| !item.is_optional) {
        let area = footprint.side(X) * footprint.side(Y);
        if item.is_fixed {
            room -= area;
        } else {
            needed += area;
        }
    }
    let swelling = (room / needed).max(1.0).sqrt().min(MOST_SWELLING);
    let mut objects = Vec::new();
    for ((item, placed), footprint) in space.items.iter().zip(&candidate.placed).zip(&footprints) {
        let size = pair(|axis| footprint.side(axis));
        objects.push(if placed.is_left_out() {
            Object { size: [0.0; 2], range: span.map(|length| [0.0, length]) }
        } else if item.is_fixed {
            Object { size, range: AXES.map(|axis| [placed.center(axis); 2]) }
        } else {
            let centers = |axis: usize| {
                let [first, last] = item.room[axis].starts(placed.size[axis]);
                [first, last.min(span[axis] - placed.size[axis]).max(first)]
                    .map(|start| start + 0.5 * placed.size[axis])
            };
            Object { size: size.map(|side| swelling * side), range: AXES.map(centers) }
        });
    }
    let mut object_of = Vec::new();
    for (anchor, at) in space.anchors.list.iter().zip(&candidate.points) {
        object_of.push(anchor.block.unwrap_or(objects.len()));
        if anchor.block.is_none() {
            objects.push(Object { size: [0.0; 2], range: at.map(|own| [own; 2]) });
        }
    }
    let (constraints, mut nets) = (&space.constraints, Vec::new());
    for &(from, link) in &constraints.nets.pairs {
        nets.push((vec![object_of[from], object_of[link.to]], link.weight));
    }
    for net in &constraints.nets.wide {
        nets.push((net.points.iter().map(|&point| object_of[point]).collect(), net.weight));
    }
    for tie in constraints.list.iter().filter(|own| own.ties_blocks()) {
        nets.push((tie.blocks.clone(), TIE_WEIGHT / space.typical));
    }
    BlockCircuit::new(span, objects, &nets)
}
