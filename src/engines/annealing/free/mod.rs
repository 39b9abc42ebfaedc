//! Annealing on free coordinates. Overlap and broken rules have a price, which rises where they persist.

mod circuit;
mod drag;
mod mover;
mod moves;
mod overlaps;
mod regroup;
mod repair;
mod run;
mod start;
mod state;

pub(super) use start::starts_in_order;

use super::results::Results;
use super::space::{Candidate, SearchSpace};
use crate::engines::schedule::Budget;
use crate::engines::{Random, Worker};
use run::Run;

/// Legalizing ends at this many times the length of the run: before a linear program is tried, and after.
const BRIEF_OVERTIME: f64 = 1.04;
const OVERTIME: f64 = 4.0;

/// Anneals from `start` or afresh. Returns the work that a move took.
pub(super) fn anneal_freely(
    space: &SearchSpace,
    start: Option<Candidate>,
    budget: Budget,
    worker: &Worker,
    random: &mut Random,
    results: &mut Results,
) -> f64 {
    let (candidate, from) = match start {
        Some(candidate) => (candidate, budget.from),
        None => start::fresh(space, budget.moves, random, worker),
    };
    let (begun, mut run) = (worker.spent(), Run::new(space, candidate, budget, worker, random));
    run.cool(from, results);
    let pace = (worker.spent() - begun) as f64 / run.moves.max(1) as f64;
    let mut ending = results.slide(&run.mover.state.candidate);
    let is_promising = results.is_promising(ending.polished.cost);
    if !ending.is_taken && is_promising && run.legalize(BRIEF_OVERTIME) {
        ending = results.slide(&run.mover.state.candidate);
    }
    if !results.finish(ending) && is_promising {
        if run.legalize(OVERTIME) {
            results.offer(&run.mover.state.candidate);
        }
        if !worker.is_over() {
            let ending = results.slide(&run.mover.state.candidate);
            results.finish(ending);
        }
    }
    if let Some((_, best)) = run.best.filter(|(cost, _)| *cost < results.cost) {
        let ending = results.slide(&best);
        results.finish(ending);
    }
    pace
}
