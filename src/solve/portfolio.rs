//! Portfolios: for each kind of model, which engines run, in how many copies, and with what share of the threads.
//!
//! An engine returns at once from a model that it does not understand, so a row's condition is only about what pays.

use super::options::{Engine, SolveOptions};
use super::scheduler::Copies::{One, PerThread, PerTwoThreads};
use super::scheduler::Row;
use crate::engines::outside::Command;
use crate::engines::packing::subset::{self, Subset};
use crate::engines::prover::{HEAD_START, Prover};
use crate::engines::relations::Relations;
use crate::engines::routing::Routing;
use crate::engines::worker::Subject;
use crate::engines::{
    MILLI, Work, Worker, analytic, annealing, decomposition, packing, parts, relations, routing, sat, slicing,
    structured, tree, windows,
};
use crate::ir::packing::Problem as Packing;
use crate::ir::{Frame, Ir, Objective, Term};

/// Up to this many blocks, a general solver has a fair chance to prove an optimum.
const MOST_FOR_PROOF: usize = 12;
const MOST_FOR_PROOF_WITHOUT_NETS: usize = 40;
/// Up to this many blocks, an exact search pays as well as a heuristic one, on rectangles and on boards.
const MOST_FOR_EXACT_SEARCH: usize = 32;
/// Beyond this many blocks, small groups bound the wirelength too weakly to be worth the heuristics' time.
const MOST_FOR_DECOMPOSITION: usize = 30;
/// The share of the solve after which free annealing leaves the last word to windows. In a roomy outline they gain little.
const WINDOWS_ALONE_FROM: f64 = 0.9;
const ROOMY_WINDOWS_ALONE_FROM: f64 = 0.98;
/// The share of its time that a stand-in takes, once there is a layout.
const STAND_IN_SHARE: f64 = 0.25;

/// A one-pass greedy layout and the cheap bounds. Every `--engine` begins with this.
pub(super) fn open(worker: &Worker) {
    if worker.model().is_estimated() {
        analytic::open(worker);
    } else if worker.prepared(Routing::of).is_some() {
        // Wires have no greedy start.
    } else if worker.prepared(Packing::of).is_some() {
        packing::open(worker);
    } else {
        annealing::open(worker);
    }
}

pub(super) fn choose<'c>(subject: &Subject, options: &SolveOptions, command: Option<&'c Command>) -> Vec<Row<'c>> {
    let may_prove = options.engine != Engine::Search;
    if let Some(command) = command {
        vec![Row::new(|worker| Prover::Outside(command).run_alone(worker), One, 1)]
    } else if options.engine == Engine::Sat {
        vec![Row::new(sat::aim_at_bound, One, 1), Row::new(|worker| Prover::Sat.run_alone(worker), One, 1)]
    } else if options.engine == Engine::Milp {
        vec![
            Row::new(|worker| Prover::Milp.run_alone(worker), One, 1),
            Row::new(|worker| Prover::Milp.look_at_bound(worker), One, 1).when(options.thread_count() > 1),
        ]
    } else if subject.model.is_estimated() {
        for_design(may_prove)
    } else if let Some(routing) = &*subject.prepared(Routing::of) {
        for_routing(routing, may_prove)
    } else if subject.prepared(Packing::of).is_some() {
        for_packing(subject.ir.blocks.len(), may_prove)
    } else {
        for_any_model(subject, may_prove)
    }
}

/// Only the analytic placer sees the cells. The others find a first layout where it cannot, or prove that there is none.
fn for_design(may_prove: bool) -> Vec<Row<'static>> {
    vec![
        Row::new(analytic::run, PerThread, 4),
        Row::new(|worker| until_legal(worker, annealing::run), One, 2),
        Row::new(packing::relaxation::pack_anyhow, One, 1),
        Row::new(parts::run, One, 2).when(may_prove),
        Row::new(windows::repair, One, 1).when(may_prove),
    ]
}

/// Runs an engine for longer and longer, while there is no layout.
fn until_legal(worker: &Worker, engine: fn(&Worker)) {
    const FIRST_TRY: Work = 250 * MILLI;
    let mut work = FIRST_TRY;
    while worker.best().is_none() && work < Work::MAX && !worker.is_over() {
        engine(&worker.limited(work));
        work = work.saturating_mul(2);
    }
}

fn for_routing(routing: &Routing, may_prove: bool) -> Vec<Row<'static>> {
    // With rules that the annealer does not know, SAT may be the only way to a layout.
    let is_for_sat = may_prove && (routing.puzzle.movable_count() <= MOST_FOR_EXACT_SEARCH || !routing.is_plain);
    vec![
        Row::new(routing::shrink, PerThread, if routing.is_plain { 4 } else { 1 }),
        Row::new(routing::decide_boards, PerTwoThreads, 3).when(is_for_sat),
    ]
}

fn for_packing(blocks: usize, may_prove: bool) -> Vec<Row<'static>> {
    let exact_share = if blocks <= MOST_FOR_EXACT_SEARCH { 4 } else { 1 };
    vec![
        Row::new(packing::run_skyline, PerThread, 4),
        Row::new(packing::bound_strip, One, 4),
        Row::new(packing::run_exact, PerThread, exact_share).when(may_prove && blocks <= packing::MOST_FOR_EXACT),
    ]
}

fn for_any_model(subject: &Subject, may_prove: bool) -> Vec<Row<'static>> {
    let ir = &subject.ir;
    let free = ir.blocks.iter().filter(|block| block.at.is_none()).count();
    let most_for_proof = if ir.nets.is_empty() { MOST_FOR_PROOF_WITHOUT_NETS } else { MOST_FOR_PROOF };
    let is_for_relations = may_prove && subject.prepared(Relations::of).is_some();
    let is_for_solver = may_prove && !is_for_relations && (free <= most_for_proof || !ir.routes.is_empty());
    let is_for_both_solvers = is_for_solver && free <= MOST_FOR_PROOF;
    let is_for_subset = subject.prepared(Subset::of).is_some();
    let is_for_windows = may_prove && !is_for_relations && has_more_than_nets(ir);
    let mut rows = annealers(subject, is_for_windows);
    rows.extend([
        Row::new(relations::run, PerThread, 160).when(is_for_relations),
        Row::new(move |worker| run_solvers(worker, !is_for_both_solvers), One, 24).when(is_for_solver),
        Row::new(run_second_solver, One, 6).when(is_for_both_solvers),
        Row::new(packing::relaxation::pack_for_size, One, 4),
        Row::new(subset::improve, One, 8).when(is_for_subset),
        Row::new(subset::prove, One, 16).when(is_for_subset && may_prove),
        Row::new(decomposition::run, One, 1).when(may_prove && !is_for_relations && free <= MOST_FOR_DECOMPOSITION),
        Row::new(windows::improve, PerThread, 1).during(0.5, 1.0).when(is_for_windows),
        // These three begin when a heuristic fails to find a layout, and end when there is one.
        Row::new(packing::relaxation::pack_anyhow, One, 2),
        Row::new(parts::run, One, 4).when(may_prove),
        Row::new(windows::repair, One, 2).when(may_prove),
    ]);
    rows
}

/// The three annealers. A tree ends of itself if it stays behind another engine.
fn annealers(subject: &Subject, is_for_windows: bool) -> Vec<Row<'static>> {
    let structured = subject.prepared(structured::Problem::of);
    let is_roomy = structured.as_ref().as_ref().is_some_and(structured::Problem::is_roomy);
    let until = match (is_for_windows, is_roomy) {
        (false, _) => 1.0,
        (true, false) => WINDOWS_ALONE_FROM,
        (true, true) => ROOMY_WINDOWS_ALONE_FROM,
    };
    let on_coordinates = |share: u32| Row::new(annealing::run, PerThread, share).during(0.0, until);
    match &*structured {
        None => vec![on_coordinates(9)],
        // Free coordinates win here, but only with a long run. In a race of short ones a tree would take its time away.
        Some(_) if is_roomy => vec![
            Row::new(|worker| stand_in(worker, slicing::run), One, 1),
            Row::new(|worker| stand_in(worker, tree::run), One, 1),
            on_coordinates(20),
        ],
        Some(problem) => {
            let is_for_slicing = problem.is_mostly_soft() && problem.mirror_groups.is_empty();
            vec![
                Row::new(slicing::run, PerThread, if is_for_slicing { 8 } else { 1 }).competing(),
                Row::new(tree::run, PerThread, if is_for_slicing { 1 } else { 4 }).competing(),
                on_coordinates(4).competing(),
            ]
        }
    }
}

/// An engine that is there in case the leading one finds no layout.
fn stand_in(worker: &Worker, engine: fn(&Worker)) {
    engine(&worker.fraction(STAND_IN_SHARE));
    until_legal(worker, engine);
}

/// Whether windows can gain anything. The annealers' own polish is already exact for nets and extents.
fn has_more_than_nets(ir: &Ir) -> bool {
    let is_plain = |objective: &Objective| {
        matches!(objective.cost.as_term(), Some(Term::Wirelength | Term::Extent(_) | Term::Area))
    };
    !ir.rules.is_empty() || ir.objectives.len() > 1 || !ir.objectives.iter().all(is_plain)
}

fn suited_solver(ir: &Ir) -> Prover<'static> {
    Prover::suited_to(ir, &Frame::new(ir, None, true))
}

/// The solver that suits the model, and perhaps the other if that one cannot take it.
fn run_solvers(worker: &Worker, falls_back: bool) {
    worker.pause(HEAD_START);
    if !worker.is_over() && !worker.prepared(suited_solver).run(worker) && falls_back {
        run_second_solver(worker);
    }
}

fn run_second_solver(worker: &Worker) {
    worker.pause(HEAD_START);
    if !worker.is_over() {
        worker.prepared(suited_solver).other().run(worker);
    }
}
