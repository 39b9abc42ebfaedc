//! Where a run begins. Annealing alone cannot untangle many blocks in time, so those start from a global placement.

use super::circuit::circuit;
use crate::engines::annealing::follow::Follower;
use crate::engines::annealing::space::{Candidate, Pair, SearchSpace, pair};
use crate::engines::electrostatic::blocks::{BlockCircuit, GlobalPlacement};
use crate::engines::{Random, Worker};

/// Up to this many blocks, a random start gives more variety and costs nothing.
const MOST_SCATTERED: usize = 60;
/// Rules tie the blocks into a web if there is a tie for every so many of them.
const BLOCKS_PER_TIE: f64 = 2.0;
/// The share of the starts that are in order when rules tie a few blocks into a web.
const ORDERED_WEBS: f64 = 0.5;
/// A run takes the best of one global placement for every so many of its moves for each block, and of at most so many.
const SWEEPS_PER_PLACEMENT: f64 = 500.0;
const MOST_PLACEMENTS: usize = 20;
/// It looks no further once so many placements are within this share of the best.
const ENOUGH_ALIKE: usize = 4;
const ALIKE: f64 = 0.002;
/// Nor once they have taken this share of the work that was left.
const MOST_PLACING: f64 = 0.12;
/// How far down the schedule a start in order begins, so that it does not melt.
const ORDERED_PROGRESS: f64 = 0.3;

/// Whether there are so many blocks that every run starts from a global placement.
pub(in crate::engines::annealing) fn starts_in_order(space: &SearchSpace) -> bool {
    space.movable.iter().filter(|&&block| space.items[block].is_free()).count() > MOST_SCATTERED
}

/// A candidate for a run of this many moves, and how far down the schedule it is worth starting.
pub(super) fn fresh(space: &SearchSpace, moves: f64, random: &mut Random, worker: &Worker) -> (Candidate, f64) {
    let free: Vec<usize> = space.movable.iter().copied().filter(|&block| space.items[block].is_free()).collect();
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
    let mut follower = Follower::new(space);
    follower.enforce(&mut candidate);
    if !is_web && !starts_in_order(space) {
        return (candidate, 0.0);
    }
    let tries = ((moves / count / SWEEPS_PER_PLACEMENT) as usize).clamp(1, MOST_PLACEMENTS);
    let Some(shortest) = shortest_placement(&circuit(space, &candidate, span), tries, random, worker) else {
        return (candidate, 0.0);
    };
    for &block in &free {
        center_at(space, &mut candidate, block, shortest.centers[block]);
    }
    follower.enforce(&mut candidate);
    (candidate, ORDERED_PROGRESS)
}

fn shortest_placement(
    circuit: &BlockCircuit,
    tries: usize,
    random: &mut Random,
    worker: &Worker,
) -> Option<GlobalPlacement> {
    let (mut placements, allowance) = (Vec::<GlobalPlacement>::new(), worker.fraction(MOST_PLACING));
    for placement in (0..tries).map_while(|_| circuit.place(random, worker)).filter(|own| own.wirelength.is_finite()) {
        placements.push(placement);
        placements.sort_by(|a, b| a.wirelength.total_cmp(&b.wirelength));
        let limit = (1.0 + ALIKE) * placements[0].wirelength;
        if allowance.is_over() || placements.get(ENOUGH_ALIKE - 1).is_some_and(|own| own.wirelength <= limit) {
            break;
        }
    }
    placements.into_iter().next()
}

fn center_at(space: &SearchSpace, candidate: &mut Candidate, block: usize, center: Pair) {
    let item = &space.items[block];
    let placed = item.confine(candidate.placed[block].centered_at(center)).unwrap_or(item.variants[0]);
    candidate.set(&space.anchors, block, placed);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::UNIT;
    use crate::ir::Ir;
    use crate::load::from_text;

    /// The wirelength at the start of a 9 x 9 mesh with these rules, over that of the mesh itself.
    fn stretch_at_start(rules: &str, seed: u64) -> f64 {
        let model = from_text(&format!(
            "grid 1; outline 100 x 100; block b[0..80] 10 x 10; minimize wirelength
            for i in 0..8 {{ for j in 1..8 {{ net (b[9 * i + j - 1], b[9 * i + j]); net (b[9 * j - 9 + i], b[9 * j + i]) }} }}
            {rules}"
        ));
        let space = SearchSpace::of(&Ir::new(&model)).unwrap();
        let (start, _) = fresh(&space, f64::INFINITY, &mut Random::new(seed), &Worker::alone(&model, 100 * UNIT));
        let mut mesh = start.clone();
        for block in 0..81 {
            center_at(&space, &mut mesh, block, [block % 9, block / 9].map(|step| 10.0 * step as f64 + 5.0));
        }
        space.cost(&start) / space.cost(&mesh)
    }

    #[test]
    fn a_start_is_in_order_whatever_groups_and_distances_the_rules_ask_for() {
        let rows = "for i in 0..4 { for j in 1..4 {
            require b[18 * i + j].x == b[18 * i + j - 1].right and b[18 * i + j].y == b[18 * i].y } }";
        let mirror = "for i in 0..8 { for j in 0..1 {
            require b[9 * i + j].cx + b[9 * i + 8 - j].cx == 2 * b[4].cx and b[9 * i + j].y == b[9 * i + 8 - j].y } }";
        let far = "for i in 0..26 { require gap(b[i], b[80 - i]) >= 20 }";
        for rules in [rows, mirror, far] {
            for seed in 0..3 {
                let stretch = stretch_at_start(rules, seed);
                assert!(stretch < 1.25, "{stretch} with {rules}");
            }
        }
    }
}
