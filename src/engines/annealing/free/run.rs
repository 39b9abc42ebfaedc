//! One run's temperatures and prices.

use super::anneal_freely;
use super::mover::Mover;
use super::overlaps::Reweighting;
use crate::engines::annealing::results::Results;
use crate::engines::annealing::space::{Candidate, SearchSpace};
use crate::engines::schedule::{Budget, Schedule, geometric};
use crate::engines::{Random, Work, Worker};

/// The first and last temperature and price of overlap, as shares of a typical move's change in cost.
const TEMPERATURES: [f64; 2] = [0.35, 0.03];
const PRICES: [f64; 2] = [0.7, 6.0];
/// A run stays warm, since a frozen layout cannot mend what is broken. Only from here on does the temperature fall by
/// this further factor, which settles the small choices that polishing cannot make, such as which way a block faces.
const QUENCH_FROM: f64 = 0.92;
const QUENCH_FACTOR: f64 = 0.02;
/// The gentle pressure gives shorter nets where it ends legal, and the strict one ends legal on fuller floors.
const GENTLE: Pressure = Pressure { overlaps: [0.5, 1e-3], rise: 12.0, most_boost: 10.0 };
const STRICT: Pressure = Pressure { overlaps: [0.3, 2e-4], rise: 20.0, most_boost: 80.0 };
/// How fast the price falls back to its schedule, as an exponent over a whole run.
const BOOST_FALL: f64 = 3.6;
/// How fast the weight of a broken pair or rule rises at the end of the schedule, and how fast the others sink.
const RISE: f64 = 0.1;
const DECAY: f64 = 0.015;
/// Moves for each block between two settings of the prices.
const SWEEPS: usize = 6;
/// From here on, layouts are good enough to keep, and a growing share of the moves goes to blocks in trouble.
const LATE: f64 = 0.5;
const LAST_FOCUS: f64 = 0.3;

/// A run that takes all the time shows nothing until it ends. So at this point of the schedule a copy is cooled quickly,
/// with this many moves for each block. That is the result if the solve is cut short, or the run ends illegal.
const PREVIEW_AT: f64 = 0.6;
const PREVIEW_SWEEPS: f64 = 300.0;

/// While legalizing: how fast weights rise, and the price with them.
const LEGAL_RISE: f64 = 0.3;
const LEGAL_GROWTH: f64 = 1.003;
const MOST_LEGAL_BOOST: f64 = 1e3;
/// While legalizing: the share of the moves that go to blocks in trouble, and how many each gets between two settings.
const LEGAL_FOCUS: f64 = 0.85;
const LEGAL_SWEEPS: usize = 40;
/// Legalizing has run away when this many times as many blocks are in trouble as at its start, and this many more.
const RUNAWAY: [f64; 2] = [2.0, 40.0];
/// It then begins again, with weights of 1 and a price that is this much higher.
const RETRY_BOOST: f64 = 10.0;

/// How the price of overlap outruns its schedule in a tight outline, so that the overlap is gone in time.
struct Pressure {
    /// The share of the blocks' area that may overlap before it does, at first and at last.
    overlaps: [f64; 2],
    /// How fast it gains, as an exponent over a whole run, and how far it may get.
    rise: f64,
    most_boost: f64,
}

pub(super) struct Run<'r> {
    pub mover: Mover<'r>,
    random: &'r mut Random,
    /// A typical move's change in cost.
    scale: f64,
    /// How many have been tried.
    pub moves: usize,
    /// The best legal candidate on the way, with its cost.
    pub best: Option<(f64, Candidate)>,
    /// The price of overlap, as a multiple of the schedule's.
    boost: f64,
    owes_preview: bool,
    schedule: Schedule<'r>,
    worker: &'r Worker,
}

impl<'r> Run<'r> {
    pub fn new(
        space: &'r SearchSpace,
        start: Candidate,
        budget: Budget,
        worker: &'r Worker,
        random: &'r mut Random,
    ) -> Run<'r> {
        let mut mover = Mover::new(space, start);
        let scale = mover.state.sample_change(random);
        let schedule = Schedule::new(Budget { from: 0.0, ..budget }, worker);
        let owes_preview = budget.moves.is_infinite() && budget.from < PREVIEW_AT;
        Run { mover, random, scale, moves: 0, best: None, boost: 1.0, owes_preview, schedule, worker }
    }

    /// Pays for the moves so far, and returns the share of the budget that is used. `None` once that reaches `until`.
    fn advance(&mut self, moves: usize, until: f64) -> Option<f64> {
        self.moves += moves;
        let work = std::mem::take(&mut self.mover.state.work);
        self.schedule.advance(moves, 1 + work / moves as Work).filter(|&done| done < until)
    }

    fn temperature(&self, progress: f64) -> f64 {
        self.scale * geometric(TEMPERATURES, progress)
    }

    /// The price at a point of the schedule, without the boost.
    fn scheduled_price(&self, progress: f64) -> f64 {
        self.scale * geometric(PRICES, progress)
    }

    /// Follows the schedule from a point to its end, which takes the whole budget.
    pub fn cool(&mut self, from: f64, results: &mut Results) {
        let moves = SWEEPS * self.mover.state.space.movable.len();
        // Half of the copies take each pressure. One that is alone is strict until there is a layout.
        let worker = self.worker;
        let is_strict = if worker.copies() > 1 { worker.copy() % 2 == 1 } else { worker.best().is_none() };
        let (pressure, mut last) = (if is_strict { STRICT } else { GENTLE }, from);
        while let Some(done) = self.advance(moves, 1.0) {
            let progress = from + (1.0 - from) * done;
            let is_behind = self.mover.state.overlaps.share > geometric(pressure.overlaps, progress);
            let rate = if is_behind { pressure.rise } else { -BOOST_FALL };
            self.boost = (self.boost * (rate * (progress - last)).exp()).clamp(1.0, pressure.most_boost);
            last = progress;
            let price = self.boost * self.scheduled_price(progress);
            if self.mover.state.reprice(price, Reweighting { rise: RISE * progress, decay: DECAY }) {
                if progress > LATE {
                    self.keep_if_best();
                }
                if self.worker.best().is_none() {
                    results.offer(&self.mover.state.candidate);
                }
            }
            if self.owes_preview && progress > PREVIEW_AT {
                self.preview();
            }
            let focus = LAST_FOCUS * (progress - LATE) / (1.0 - LATE);
            let quenching = QUENCH_FACTOR.powf(((progress - QUENCH_FROM) / (1.0 - QUENCH_FROM)).max(0.0));
            self.mover.sweep(moves, quenching * self.temperature(progress), focus, self.random);
        }
    }

    fn preview(&mut self) {
        let (space, start) = (self.mover.state.space, self.mover.state.candidate.clone());
        let moves = PREVIEW_SWEEPS * space.movable.len() as f64;
        let budget = Budget { moves, share: f64::INFINITY, from: PREVIEW_AT };
        anneal_freely(space, Some(start), budget, self.worker, self.random, &mut Results::new(space, self.worker));
        self.owes_preview = false;
    }

    /// The candidate must be legal.
    fn keep_if_best(&mut self) {
        let state = &self.mover.state;
        let cost = state.space.cost(&state.candidate);
        if self.best.as_ref().is_none_or(|(known, _)| cost < *known) {
            self.best = Some((cost, state.candidate.clone()));
        }
    }

    /// Chases the last overlaps into free space with steeply rising weights (guided local search), until this share of
    /// the budget is used.
    pub fn legalize(&mut self, until: f64) -> bool {
        let (space, start) = (self.mover.state.space, self.mover.state.candidate.clone());
        let (blocks, first_boost) = (space.movable.len(), self.boost);
        let most_troubled = RUNAWAY[0] * self.mover.state.overlaps.troubled.len() as f64 + RUNAWAY[1];
        loop {
            let price = self.boost * self.scheduled_price(1.0);
            if self.mover.state.reprice(price, Reweighting { rise: LEGAL_RISE, decay: DECAY }) {
                return true;
            }
            let troubled = self.mover.state.overlaps.troubled.len();
            let moves = (LEGAL_SWEEPS * troubled).clamp(blocks, SWEEPS * blocks);
            if self.advance(moves, until).is_none() {
                return false;
            }
            // Heavy weights can wreck the whole layout. That is worth it only for a first legal one.
            if troubled as f64 > most_troubled && self.worker.best().is_some() {
                self.mover = Mover::new(space, start.clone());
                self.boost = first_boost * RETRY_BOOST;
                continue;
            }
            self.mover.sweep(moves, self.temperature(1.0), LEGAL_FOCUS, self.random);
            self.boost = (self.boost * LEGAL_GROWTH).min(MOST_LEGAL_BOOST);
        }
    }
}
