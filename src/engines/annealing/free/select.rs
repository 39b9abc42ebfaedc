//! Chooses where a long run starts. The coarse order of the blocks freezes early, and short runs show which is good.

use super::overlaps::Reweighting;
use super::run::Run;
use super::start::fresh;
use crate::engines::annealing::results::Results;
use crate::engines::annealing::space::{Candidate, SearchSpace};
use crate::engines::schedule::Budget;
use crate::engines::{Random, Worker};

/// With fewer moves for each block, a trial says little about its start.
const TRIAL_SWEEPS: f64 = 1500.0;
/// Where on the schedule a trial ends, and where its winners resume without melting.
const TRIAL_END: f64 = 0.7;
const RESUMED: f64 = 0.2;
/// Each round keeps one of so many candidates.
const THINNING: usize = 3;
const MOST_ROUNDS: usize = 3;

/// The most promising of many short runs, by successive halving, with where on the schedule to go on from.
/// `None` if the moves are too few for a choice.
pub(in crate::engines::annealing) fn select_start(
    space: &SearchSpace,
    moves: f64,
    worker: &Worker,
    random: &mut Random,
    results: &mut Results,
) -> Option<(Candidate, f64)> {
    let shortest = TRIAL_SWEEPS * space.movable.len() as f64;
    let fits = |&rounds: &usize| (rounds * THINNING.pow(rounds as u32)) as f64 * shortest <= moves;
    let rounds = (1..=MOST_ROUNDS).take_while(fits).last()?;
    let count = ((moves / rounds as f64 / shortest) as usize).min(THINNING.pow(rounds as u32 + 1));
    let mut field: Vec<(f64, Option<Candidate>)> = vec![(0.0, None); count];
    let mut scale = None;
    for _ in 0..rounds {
        let budget = Budget { moves: moves / (rounds * field.len()) as f64, share: f64::INFINITY, from: 0.0 };
        for (energy, candidate) in &mut field {
            if worker.is_over() {
                return None;
            }
            let (start, from) = match candidate.take() {
                Some(own) => (own, RESUMED),
                None => fresh(space, budget.moves, random, worker),
            };
            let mut run = Run::new(space, start, budget, worker, random);
            // Energies compare only at equal prices.
            run.scale = *scale.get_or_insert(run.scale);
            run.cool([from, TRIAL_END], results);
            run.mover.state.reprice(run.scheduled_price(TRIAL_END), Reweighting::NONE);
            *energy = run.mover.state.unweighted_energy();
            *candidate = Some(run.mover.state.candidate);
        }
        field.sort_by(|a, b| a.0.total_cmp(&b.0));
        field.truncate(field.len().div_ceil(THINNING));
    }
    Some((field.swap_remove(0).1?, RESUMED))
}
