//! The runs of one thread: fresh starts, and then changes to the best placement that any thread has found.

use std::sync::Arc;

use super::arrangement::{Arrangement, Chip};
use super::delegate;
use super::estimate::{place_cells, summary};
use super::legalize::{Floor, Style};
use super::problem::Problem;
use super::swaps::{Swaps, Trial};
use super::tidy::{Faults, Tidier};
use crate::check::{Measure, check};
use crate::engines::electrostatic::circuit::{Circuit, Spot};
use crate::engines::electrostatic::global::{Placer, heap};
use crate::engines::{MILLI, Random, Work, Worker};
use crate::model::{AXES, Expr, Layout, X, Y};

const NAME: &str = "analytic";

/// After this many starts without a legal placement, the macros go without lanes between them.
const TRIES_WITH_LANES: usize = 3;
/// The share of the work that goes to fresh starts, which differ far more than changes to one of them do.
const FRESH_SHARE: f64 = 0.4;
/// Where a fresh start's heap may lie, and how far its macros are scattered, as shares of the core's sides.
const HEAP_MIDDLES: [f32; 2] = [0.25, 0.75];
const SCATTER: f32 = 0.1;
/// How much of the spare room the cells take. The best share depends on the design, so each run draws its own.
const SWELLINGS: [f32; 2] = [0.1, 0.7];
/// The first and the last pressure while macros move freely, and the steps from one to the other.
const SPREADING: [f32; 2] = [1e-5, 0.1];
const FRESH_STEPS: usize = 300;
/// A change sets one of these shares of the macros free, and resumes at a pressure at which the order does not melt.
const FREED_SHARES: [f64; 5] = [0.0, 0.1, 0.25, 0.5, 1.0];
const RESUMED_PRESSURES: [f32; 2] = [1e-4, 1e-2];
const RESUMED_STEPS: usize = 100;
/// The first and the last pressure once all macros have legal places, and the steps from one to the other.
const SETTLING: [f32; 2] = [0.01, 0.2];
const SETTLING_STEPS: usize = 75;

/// Macros are rearranged this often, so that the clusters have followed the last changes.
const STEPS_PER_REARRANGING: usize = 15;
/// The sweeps of one rearranging: before legalizing, after it, and at the end of a run.
const LOOSE_SWEEPS: usize = 15;
const LEGAL_SWEEPS: usize = 20;
const LAST_SWEEPS: usize = 100;
/// A sweep of places costs more than one of swaps.
const SWEEPS_PER_TIDYING: usize = 2;
/// The first temperatures, in the units that `Trial::sweep` and `Tidier::sweep` state.
const SWAP_HEAT: f32 = 0.5;
const TIDYING_HEAT: f32 = 1.0;

/// Macros are legalized in this many batches, with some steps after each.
const BATCHES: usize = 8;
const STEPS_PER_BATCH: usize = 6;
/// The range of [`Style::regularity`].
const REGULARITIES: [f32; 2] = [0.8, 1.6];
/// What the general engines get for macros under rules that the placer does not know. It doubles when they fail.
const FIRST_DELEGATED_WORK: Work = 100 * MILLI;
/// A placement with any sliver or pocket must be shorter by this share, beyond the price of its faults.
const UNTIDY: f64 = 0.02;

/// A legal placement with all that is needed to go on from it.
struct Candidate {
    /// Its wirelength, raised for what a designer would object to.
    score: f64,
    is_tidy: bool,
    layout: Layout,
    arrangement: Arrangement,
    spots: Vec<Spot>,
    centers: Vec<[f32; 2]>,
}

/// A placement under way.
struct Run<'c> {
    placer: Placer<'c>,
    arrangement: Arrangement,
}

struct Search<'c> {
    worker: &'c Worker,
    chip: Chip<'c>,
    /// The circuit without the exact nets, as the estimate has it.
    cells: &'c Circuit,
    swaps: Swaps,
    random: Random,
    best: Option<Arc<Candidate>>,
    /// The score of the last placement that was offered.
    offered: f64,
    delegated_work: Work,
}

/// Offers the macros packed from a corner, which takes no global placement.
pub(crate) fn open(worker: &Worker) {
    let (model, ir) = (worker.model(), worker.ir());
    let Some(design) = &model.design else { return };
    let Some(circuit) = &Circuit::new(model, design, None) else { return };
    for meets_tracks in [true, false] {
        let Some(problem) = &Problem::new(ir, design, meets_tracks) else { return };
        if problem.groups.iter().any(|group| group.is_delegated) {
            return;
        }
        let chip = Chip { model, problem, circuit };
        let (mut arrangement, mut spots) = (chip.empty(), vec![Spot::default(); model.blocks.len()]);
        let style = Style { regularity: 0.0, seam: [1.0; 2], minds_slivers: meets_tracks };
        let (mut floor, mut waiting) =
            (Floor::new(problem, style, chip.obstacles(&arrangement, &spots)), chip.waiting(&arrangement));
        waiting.sort_by_key(|&group| chip.rank(group));
        for group in waiting {
            arrangement.corners[group] = chip.legalize(group, &mut floor, &mut spots);
            worker.spend(std::mem::take(&mut floor.work));
            if arrangement.corners[group].is_none() {
                break;
            }
        }
        if chip.waiting(&arrangement).is_empty() {
            worker.offer(chip.layout(&arrangement, &spots), "greedy");
            return;
        }
    }
}

pub(crate) fn run(worker: &Worker) {
    let (model, ir) = (worker.model(), worker.ir());
    let Some(design) = &model.design else { return };
    let (Some(circuit), Some(cells)) = (&Circuit::new(model, design, Some(ir)), &Circuit::new(model, design, None))
    else {
        return;
    };
    let with_lanes = Problem::new(ir, design, true).and_then(|problem| problem.with_lanes(design));
    for problem in with_lanes.iter().chain(&Problem::new(ir, design, true)) {
        let chip = Chip { model, problem, circuit };
        let (swaps, random, delegated_work) = (Swaps::new(circuit), Random::new(worker.seed()), FIRST_DELEGATED_WORK);
        let mut search =
            Search { worker, chip, cells, swaps, random, best: None, offered: f64::INFINITY, delegated_work };
        let mut tries = 0;
        while !worker.is_over() && !problem.groups.is_empty() {
            search.next();
            tries += 1;
            if problem.lane > 0 && search.best.is_none() && tries == TRIES_WITH_LANES {
                break;
            }
        }
    }
}

impl<'c> Search<'c> {
    fn between(&mut self, [low, high]: [f32; 2]) -> f32 {
        low + (high - low) * self.random.unit() as f32
    }

    fn next(&mut self) {
        for rival in self.worker.news::<Arc<Candidate>>() {
            if self.best.as_ref().is_none_or(|best| rival.score < best.score) {
                self.best = Some(Arc::clone(&rival));
            }
        }
        let (spent, left) = (self.worker.spent(), self.worker.remaining());
        let is_early = (spent as f64) < FRESH_SHARE * (spent as f64 + left as f64);
        let run = match self.best.clone() {
            Some(best) if !is_early => self.vary(&best),
            Some(_) | None => self.start(),
        };
        let candidate = run.and_then(|run| self.evaluate(run));
        let is_better =
            candidate.as_ref().is_some_and(|own| self.best.as_ref().is_none_or(|best| own.score < best.score));
        if let Some(candidate) = candidate
            && is_better
        {
            let candidate = Arc::new(candidate);
            self.worker.tell(Arc::clone(&candidate));
            self.best = Some(candidate);
        }
        // An untidy placement would bar a tidy one that is a little longer, so it waits until the fresh starts are over.
        if let Some(best) = &self.best
            && (best.is_tidy || !is_early)
            && best.score < self.offered
        {
            self.offered = best.score;
            self.worker.offer(best.layout.clone(), NAME);
        }
    }

    /// Places everything from one heap.
    fn start(&mut self) -> Option<Run<'c>> {
        let Chip { model, problem, circuit } = self.chip;
        let mut spots = vec![Spot::default(); model.blocks.len()];
        for (block, placement) in &problem.fixed {
            self.chip.set_spot(*block, placement, &mut spots);
        }
        let middle = AXES.map(|_| self.between(HEAP_MIDDLES));
        for group in &problem.groups {
            let footprint = &group.footprints[self.random.below(group.footprints.len())];
            let share = middle.map(|share| f64::from(share + self.between([-SCATTER, SCATTER])));
            let corner = AXES.map(|axis| (share[axis] * (problem.size[axis] - footprint.size[axis]) as f64) as i64);
            self.chip.set_group(group, footprint, corner, &mut spots);
        }
        let centers = heap(AXES.map(|axis| middle[axis] * circuit.size[axis]), circuit.clusters(), &mut self.random);
        let swelling = self.between(SWELLINGS);
        let mut run = self.begin(self.chip.empty(), spots, &centers, swelling);
        run.placer.pressure = SPREADING[0];
        self.spread(&mut run, SPREADING[1], FRESH_STEPS)?;
        self.legalize(&mut run)?;
        self.settle(&mut run)?;
        Some(run)
    }

    fn begin(&mut self, arrangement: Arrangement, spots: Vec<Spot>, centers: &[[f32; 2]], swelling: f32) -> Run<'c> {
        let movers = self.chip.movers(&arrangement, &spots);
        Run { placer: Placer::new(self.chip.circuit, spots, movers, centers, swelling, &mut self.random), arrangement }
    }

    /// Sets some macros of a placement free, or none, and places the rest again from a lower pressure.
    fn vary(&mut self, best: &Candidate) -> Option<Run<'c>> {
        let (groups, mut arrangement) = (&self.chip.problem.groups, best.arrangement.clone());
        let share = self.random.pick(&FREED_SHARES);
        let middle = best.spots[groups[self.random.below(groups.len())].blocks[0]].center;
        let mut nearest: Vec<usize> = (0..groups.len()).collect();
        nearest.sort_by_key(|&group| distance(best.spots[groups[group].blocks[0]].center, middle).to_bits());
        for &group in &nearest[..(share * groups.len() as f64).ceil() as usize] {
            arrangement.corners[group] = None;
        }
        if share == 1.0 {
            arrangement.delegated.clear();
        }
        let swelling = self.between(SWELLINGS);
        let mut run = self.begin(arrangement, best.spots.clone(), &best.centers, swelling);
        run.placer.pressure = self.between(RESUMED_PRESSURES.map(f32::ln)).exp();
        if share > 0.0 {
            self.spread(&mut run, SPREADING[1], RESUMED_STEPS)?;
            self.legalize(&mut run)?;
        }
        self.settle(&mut run)?;
        Some(run)
    }

    /// Anneals the flips and swaps, and with `tidying` as its heat the places too.
    fn rearrange(&mut self, run: &mut Run, sweeps: usize, tidying: Option<f32>) -> Option<()> {
        let Run { placer, arrangement } = run;
        let mut tidier = tidying.map(|heat| (Tidier::new(self.chip, placer), heat));
        let mut trial = Trial::new(&self.swaps, placer);
        for sweep in (0..sweeps).rev() {
            let cooling = (sweep as f32 / sweeps as f32).powi(2);
            if let Some((tidier, heat)) = &mut tidier
                && sweep % SWEEPS_PER_TIDYING == 1
            {
                tidier.sweep(&mut trial, arrangement, *heat * cooling, &mut self.random);
                trial.work += std::mem::take(&mut tidier.work);
            }
            trial.sweep(self.chip.problem, &mut arrangement.corners, SWAP_HEAT * cooling, &mut self.random);
            self.worker.spend(std::mem::take(&mut trial.work)).then_some(())?;
        }
        placer.set_movers(self.chip.movers(arrangement, &placer.spots));
        Some(())
    }

    /// Raises the pressure, and rearranges the macros on the way.
    fn spread(&mut self, run: &mut Run, pressure: f32, steps: usize) -> Option<()> {
        let growth = (pressure / run.placer.pressure).powf(1.0 / steps as f32);
        let is_legal = self.chip.waiting(&run.arrangement).is_empty();
        for step in 1..=steps {
            run.placer.pressure *= growth;
            self.step(run)?;
            if step % STEPS_PER_REARRANGING == 0 {
                let heat = TIDYING_HEAT * (1.0 - step as f32 / steps as f32);
                let sweeps = if is_legal { LEGAL_SWEEPS } else { LOOSE_SWEEPS };
                self.rearrange(run, sweeps, is_legal.then_some(heat))?;
            }
        }
        Some(())
    }

    fn step(&self, run: &mut Run) -> Option<()> {
        run.placer.step();
        self.worker.spend(run.placer.work_of_step()).then_some(())
    }

    /// Fixes the macros batch by batch, and lets all else make way in between.
    fn legalize(&mut self, run: &mut Run) -> Option<()> {
        let chip = self.chip;
        if run.arrangement.delegated.is_empty() {
            let placed =
                delegate::place(self.worker, chip.problem, chip.circuit, &run.placer.spots, self.delegated_work);
            if placed.is_none() {
                self.delegated_work = self.delegated_work.saturating_mul(2);
            }
            run.arrangement.delegated = placed?;
            for (block, placement) in &run.arrangement.delegated {
                chip.set_spot(*block, placement, &mut run.placer.spots);
            }
        }
        let regularity = f64::from(self.between(REGULARITIES));
        let style = Style { regularity, seam: AXES.map(|_| self.random.unit()), minds_slivers: true };
        let mut floor = Floor::new(chip.problem, style, chip.obstacles(&run.arrangement, &run.placer.spots));
        let mut waiting = chip.waiting(&run.arrangement);
        let centers = run.placer.centers();
        let middle =
            AXES.map(|axis| centers.iter().map(|center| center[axis]).sum::<f32>() / centers.len().max(1) as f32);
        let is_inward = self.random.one_in(2);
        let batch = waiting.len().div_ceil(BATCHES);
        while !waiting.is_empty() {
            waiting.sort_by_cached_key(|&group| {
                let away = distance(run.placer.spots[chip.problem.groups[group].blocks[0]].center, middle).to_bits();
                (chip.rank(group), if is_inward { !away } else { away })
            });
            for group in waiting.drain(..batch.min(waiting.len())) {
                let corner = chip.legalize(group, &mut floor, &mut run.placer.spots);
                self.worker.spend(std::mem::take(&mut floor.work)).then_some(())?;
                run.arrangement.corners[group] = Some(corner?);
            }
            run.placer.set_movers(chip.movers(&run.arrangement, &run.placer.spots));
            run.placer.locate_terminals();
            for _ in 0..STEPS_PER_BATCH {
                self.step(run)?;
            }
        }
        Some(())
    }

    /// With every macro in a legal place, finds which of a kind should take which.
    fn settle(&mut self, run: &mut Run) -> Option<()> {
        run.placer.pressure = run.placer.pressure.min(SETTLING[0]);
        self.spread(run, SETTLING[1], SETTLING_STEPS)?;
        self.rearrange(run, LAST_SWEEPS, None)
    }

    fn evaluate(&mut self, Run { placer, arrangement }: Run) -> Option<Candidate> {
        let (worker, model) = (self.worker, self.chip.model);
        let mut layout = self.chip.layout(&arrangement, &placer.spots);
        if !check(model, &layout).is_valid() {
            worker.offer_near_miss(layout);
            return None;
        }
        let cells = place_cells(self.cells, model, &layout, &mut |work| worker.spend(work))?;
        layout.estimate = Some(summary(&cells, model));
        let problem = self.chip.problem;
        let given = problem.keepouts.len() + problem.fixed.len();
        let faults = Faults::of(problem, &self.chip.obstacles(&arrangement, &placer.spots), given);
        let length = Measure::new(model, &layout).value(&Expr::Wirelength).to_f64();
        let is_tidy = faults.is_tidy();
        let score = length * (1.0 + f64::from(faults.price) + if is_tidy { 0.0 } else { UNTIDY });
        Some(Candidate { score, is_tidy, layout, arrangement, centers: placer.centers().to_vec(), spots: placer.spots })
    }
}

fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[X] - b[X]).hypot(a[Y] - b[Y])
}
