//! The annealing runs of one thread: short ones for a first layout, then as long as helps and fits, then reheats.

use super::free::{anneal_freely, starts_in_order};
use super::results::Results;
use super::shelves::shelves;
use super::space::{Candidate, SearchSpace};
use crate::engines::schedule::Budget;
use crate::engines::{Random, Work, Worker};

/// Moves for each block in the first run, and how many times longer each run is than the one before.
const FIRST_SWEEPS: f64 = 500.0;
const GROWTH: f64 = 3.0;
/// Until there is a layout they grow more slowly: a tangled web of rules needs a fresh start, and a full floor more moves.
const GROWTH_WITHOUT_LAYOUT: f64 = 1.4;
/// Global placement has settled the coarse order of many blocks, and the rest gains most from slow cooling. A search
/// that has no layout yet needs that too.
const LONG_RUNS: Style = Style { moves_per_pair: 1500.0, most_runs: f64::INFINITY, reheating: 0.3 };
/// A random start freezes early into one of many orders, so it pays to try more of them, and to rework the best.
const MANY_RUNS: Style = Style { moves_per_pair: 200.0, most_runs: 40.0, reheating: 0.5 };
/// Without nets, most moves leave the cost as it is, and long cooling gains little on up to so many blocks.
const BURSTS: Style = Style { moves_per_pair: 50.0, most_runs: f64::INFINITY, reheating: 0.7 };
const MOST_BLOCKS_FOR_BURSTS: usize = 16;
/// The share of the work left that a last run's schedule takes. The rest is for legalizing.
const LAST_SHARE: f64 = 0.93;
/// Where on the schedule a reheat begins: at the earliest and the latest, and if there is time for just one.
const REHEATS: [f64; 2] = [0.25, 0.65];
const LAST_REHEAT: f64 = 0.75;

/// How the work is divided into runs.
struct Style {
    /// Past this many moves for each pair of blocks, a fresh start gains more than a longer run.
    moves_per_pair: f64,
    /// Runs are made longer, up to the longest style's, where more than this many would fit in the solve.
    most_runs: f64,
    /// The share of the work that goes to reheating the best layout.
    reheating: f64,
}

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
        let (space, worker, started) = (self.space, self.worker, self.worker.spent());
        let mut results = Results::new(space, worker);
        let mut budget = self.budget();
        let start = self.layout_to_reheat();
        if start.is_some() {
            let drawn = REHEATS[0] + (REHEATS[1] - REHEATS[0]) * self.random.unit();
            budget.from = if budget.moves.is_finite() { drawn } else { LAST_REHEAT };
            budget.moves /= GROWTH;
        }
        self.pace = anneal_freely(space, start, budget, worker, &mut self.random, &mut results);
        self.has_found_layout |=
            results.cost.is_finite() || worker.best().is_some_and(|best| best.engine == "annealing");
        self.polishing = self.polishing.max(results.longest);
        if self.count == 0 {
            self.short_run = 2 * (worker.spent() - started - results.spent);
        }
        self.count += 1;
        self.sweeps *= if self.has_found_layout { GROWTH } else { GROWTH_WITHOUT_LAYOUT };
    }

    fn style(&self) -> Style {
        let nets = &self.space.constraints.nets;
        let has_nets = !nets.pairs.is_empty() || !nets.wide.is_empty();
        if !self.has_found_layout || starts_in_order(self.space) {
            LONG_RUNS
        } else if !has_nets && self.space.movable.len() <= MOST_BLOCKS_FOR_BURSTS {
            BURSTS
        } else {
            MANY_RUNS
        }
    }

    /// The next run's length. It takes all that is left if two runs of the most useful length would not fit.
    fn budget(&self) -> Budget {
        let (blocks, left, style) = (self.space.movable.len() as f64, self.worker.remaining(), self.style());
        let (next, pairs) = (self.sweeps * blocks, blocks * blocks);
        let all_moves = (self.worker.spent() as f64 + left as f64) / self.pace.max(1.0);
        let enough =
            (all_moves / style.most_runs).clamp(style.moves_per_pair * pairs, LONG_RUNS.moves_per_pair * pairs);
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
        let share = self.style().reheating;
        let is_due = if self.count == 0 { best.engine == "start" } else { left < share * (spent + left) };
        is_due.then(|| self.space.read(self.worker.ir(), &best.layout))
    }
}
