//! Annealing on free coordinates. Overlap and broken rules have a price, which rises where they persist.

mod moves;
mod state;

use super::problem::Problem;
use super::sketch::{Pose, Sketch, pair};
use crate::race::Turn;
use crate::search::Random;
use crate::search::schedule::{Budget, Schedule, geometric};
use crate::search::skyline::knob;
use moves::Proposer;
use state::State;

/// Anneals from `start` or from scattered blocks. `deliver` gets sketches that are legal or nearly so, each with
/// whether it is worth polishing, and says whether it could make a layout of one.
pub(crate) fn anneal_freely(
    problem: &Problem,
    start: Option<Sketch>,
    budget: Budget,
    turn: &Turn,
    random: &mut Random,
    deliver: &mut dyn FnMut(&Sketch, bool) -> bool,
) {
    let sketch = start.unwrap_or_else(|| scattered(problem, random));
    let mut state = State::new(problem, sketch);
    let scale = state.sample_change(random);
    let mut proposer = Proposer::new(problem);
    let stage = (problem.movable.len() as f64 * knob("STAGE", 24.0)) as usize;
    let mut schedule = Schedule::new(budget, turn);
    let (temperatures, prices) = ([knob("T0", 0.35), knob("T1", 0.008)], [knob("P0", 0.7), knob("P1", 10.0)]);
    let (rise, decay, gain) = (knob("RISE", 0.08), knob("DECAY", 0.015), knob("GAIN", 15.0));
    let overlaps = [knob("O0", 0.5), knob("O1", 3e-4)];
    let mut best: Option<(f64, Sketch)> = None;
    let (mut next_try, mut last, mut boost) = (1.0, budget.from, 1.0f64);
    while let Some(progress) = schedule.advance(stage) {
        let (cooled, overtime) = (progress.min(1.0), (progress - 1.0).max(0.0) / (1.0 - budget.from));
        // In a tight outline, the price has to outrun its schedule for the overlap to be gone in time.
        let is_behind = state.overlap_share > geometric(overlaps, progress) || overtime > 0.0;
        boost = (boost * (gain * (progress - last) * if is_behind { 1.0 } else { -0.3 }).exp()).clamp(1.0, 1e4);
        last = progress;
        let is_legal =
            state.reprice(scale * boost * geometric(prices, cooled), rise * cooled, decay / (1.0 + 100.0 * overtime));
        if is_legal && progress > 0.5 {
            let cost = problem.cost(&state.sketch);
            if best.as_ref().is_none_or(|(known, _)| cost < *known) {
                best = Some((cost, state.sketch.clone()));
            }
        }
        if is_legal && turn.race.best().is_none() {
            deliver(&state.sketch, false);
        }
        if progress >= next_try || (is_legal && progress >= 1.0) {
            next_try = progress + 0.05 * (1.0 - budget.from);
            if std::env::var_os("TRACE").is_some() {
                eprintln!(
                    "p {progress:.3} cost {:.2} legal {is_legal} boost {boost} share {}",
                    problem.cost(&state.sketch),
                    state.overlap_share
                );
            }
            if deliver(&state.sketch, true) || is_legal || overtime > 0.5 {
                break;
            }
        }
        let temperature = scale * geometric(temperatures, progress.min(1.0));
        for _ in 0..stage {
            if let Some(proposal) = proposer.propose(&state, random) {
                let accepted = state.attempt(proposal.changes(), temperature * random.allowance());
                proposer.learn(&proposal, accepted);
            }
        }
    }
    if let Some((_, sketch)) = best.filter(|(_, sketch)| sketch.poses != state.sketch.poses) {
        deliver(&sketch, true);
    }
}

/// Each block somewhere in a square about the size that all of them need.
fn scattered(problem: &Problem, random: &mut Random) -> Sketch {
    let mut poses = problem.first_poses();
    let side = 1.3 * problem.typical * (problem.movable.len() as f64).sqrt();
    for &block in &problem.movable {
        let span = pair(|axis| if problem.bounded[axis] { problem.frame[axis] } else { side });
        let pose = Pose { at: span.map(|length| length * random.unit()), ..poses[block] };
        poses[block] = problem.items[block].confine(pose).unwrap_or(poses[block]);
    }
    Sketch::new(problem, poses)
}
