//! The annealing runs of one thread: short ones for a first layout, then as long as helps and fits, then reheats.

use super::free::{anneal_freely, select_start};
use super::results::Results;
use super::shelves::shelves;
use super::space::{Candidate, SearchSpace};
use crate::engines::schedule::Budget;
use crate::engines::{Random, Work, Worker};

/// Moves for each block in the first run, and how many times longer each run is than the one before.
const FIRST_SWEEPS: f64 = 500.0;
const GROWTH: f64 = 3.0;
/// Past this many moves for each pair of blocks, a fresh start gains more than a longer run.
const MOST_MOVES_PER_PAIR: f64 = 1500.0;
/// Without nets, most moves leave the cost as it is, and long cooling gains little. Up to so many blocks, runs then get
/// only this many moves for each pair, and this share of the work goes to reheating.
const MOST_BLOCKS_FOR_BURSTS: usize = 16;
const BURST_MOVES_PER_PAIR: f64 = 50.0;
const BURST_REHEATING: f64 = 0.7;
/// The share of a run's moves that goes to choosing its start among short runs.
const SELECTING: f64 = 0.4;
/// The share of the work left that a last run's schedule takes. The rest is for legalizing.
const LAST_SHARE: f64 = 0.93;
/// The share of the work that goes to reheating the best layout.
const REHEATING: f64 = 0.3;
/// Where on the schedule a reheat begins: at the earliest and the latest, and if there is time for just one.
const REHEATS: [f64; 2] = [0.25, 0.65];
const LAST_REHEAT: f64 = 0.75;

/// Offers a layout in shelves.
pub(crate) fn open(worker: &Worker) {
    if let Some(space) = &*worker.prepared(SearchSpace::of) {
        worker.offer(space.layout(worker.ir(), &shelves(space)), "greedy");
    }
}

pub(crate) fn run(worker: &Worker) {
    if let Some(space) = &*worker.prepared(SearchSpace::of)
        && !space.movable.is_empty()
    {
        let mut runs = Runs::new(space, worker);
        while !worker.is_over() {
            runs.next();
        }
    }
}

struct Runs<'p> {
    space: &'p SearchSpace,
    worker: &'p Worker,
    random: Random,
    count: usize,
    sweeps: f64,
    /// The work of a move, of making a layout of a candidate, and of the first run, as measured.
    pace: f64,
    polishing: Work,
    short_run: Work,
    has_found_layout: bool,
}

impl<'p> Runs<'p> {
    fn new(space: &'p SearchSpace, worker: &'p Worker) -> Runs<'p> {
        Runs {
            space,
            worker,
            random: Random::new(worker.seed()),
            count: 0,
            sweeps: FIRST_SWEEPS,
            pace: 0.0,
            polishing: 0,
            short_run: 0,
            has_found_layout: false,
        }
    }

    /// One run.
    fn next(&mut self) {
        let (space, worker) = (self.space, self.worker);
        let (started, left) = (worker.spent(), worker.remaining());
        let mut results = Results::new(space, worker);
        let mut budget = self.budget();
        let mut start = self.layout_to_reheat();
        if start.is_some() {
            let drawn = REHEATS[0] + (REHEATS[1] - REHEATS[0]) * self.random.unit();
            budget.from = if budget.moves.is_finite() { drawn } else { LAST_REHEAT };
            budget.moves /= GROWTH;
        } else {
            let moves = SELECTING * budget.moves.min(left as f64 / self.pace);
            if let Some((best, from)) = select_start(space, moves, worker, &mut self.random, &mut results) {
                start = Some(best);
                budget = Budget { moves: budget.moves - moves, from, ..budget };
            }
        }
        self.pace = anneal_freely(space, start, budget, worker, &mut self.random, &mut results);
        self.has_found_layout |= results.cost.is_finite();
        self.polishing = self.polishing.max(results.longest);
        if self.count == 0 {
            self.short_run = 2 * (worker.spent() - started - results.spent);
        }
        self.count += 1;
        self.sweeps *= GROWTH;
    }

    /// Whether many very short runs are better than a few long ones.
    fn is_bursting(&self) -> bool {
        let nets = &self.space.constraints.nets;
        let has_nets = !nets.pairs.is_empty() || !nets.wide.is_empty();
        self.has_found_layout && !has_nets && self.space.movable.len() <= MOST_BLOCKS_FOR_BURSTS
    }

    /// The next run's length. It takes all that is left if two runs of the most useful length would not fit.
    fn budget(&self) -> Budget {
        let (blocks, left) = (self.space.movable.len() as f64, self.worker.remaining());
        let per_pair = if self.is_bursting() { BURST_MOVES_PER_PAIR } else { MOST_MOVES_PER_PAIR };
        let (next, enough) = (self.sweeps * blocks, per_pair * blocks * blocks);
        // Until there is a layout, runs grow step by step, as far as another two of them fit.
        let may_stake_all = self.has_found_layout || 2.0 * GROWTH * next * self.pace > left as f64;
        let is_last = may_stake_all && 2.0 * enough * self.pace > left as f64;
        // Legalizing and polishing come after the schedule, and took no longer than a whole short run.
        let time = left.saturating_sub(self.short_run.min(left / 4) + 2 * self.polishing).max(left / 2);
        Budget {
            moves: if is_last { f64::INFINITY } else { enough.min(next) },
            share: LAST_SHARE * time.max(1) as f64 / left.max(1) as f64,
            from: 0.0,
        }
    }

    /// The best layout, late in the solve. One that the user gave as a start is worth a reheat at once.
    fn layout_to_reheat(&self) -> Option<Candidate> {
        let best = self.worker.best().filter(|best| best.engine != "greedy")?;
        let (spent, left) = (self.worker.spent() as f64, self.worker.remaining() as f64);
        let share = if self.is_bursting() { BURST_REHEATING } else { REHEATING };
        let is_due = if self.count == 0 { best.engine == "start" } else { left < share * (spent + left) };
        is_due.then(|| self.space.read(self.worker.ir(), &best.layout))
    }
}
