//! Any other model: annealers find layouts, while an exact engine works on the whole model or on windows of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::runs::Runs;
use super::{Crew, Plan};
use crate::analyze::Frame;
use crate::branch::relations::Relations;
use crate::diagnostic::Diagnostic;
use crate::model::{Expr, Model, Num};
use crate::race::Turn;
use crate::search::anneal::{Problem, shelves};
use crate::solve::exact::{Finish, Prover};
use crate::solve::windows::{Windows, lenient};

/// Up to this many blocks, a general solver has a fair chance to prove an optimum.
const MOST_FOR_PROOF: usize = 12;
const MOST_FOR_PROOF_WITHOUT_NETS: usize = 40;
/// Up to this many, it may still find a first layout or show that there is none.
const MOST_FOR_FEASIBILITY: usize = 200;

const FIRST_SPELL: Duration = Duration::from_millis(2);

pub(super) fn plan(model: &Arc<Model>) -> Box<dyn Plan> {
    let problem = Problem::new(model).filter(|_| model.routes.is_empty());
    Box::new(Annealing { problem, relations: Relations::of(model) })
}

struct Annealing {
    /// `None` if the annealers cannot state the model, which leaves it to the exact engines.
    problem: Option<Problem>,
    relations: Option<Relations>,
}

impl Plan for Annealing {
    fn open(&mut self, turn: &Turn) {
        self.problem
            .iter()
            .for_each(|problem| _ = turn.race.offer(shelves(problem).to_layout(problem, turn.model()), "greedy"));
        self.problem.take_if(|problem| problem.movable_count() == 0);
    }

    fn sprint(&mut self, turn: &Turn, crew: &Crew) {
        if let Some(relations) = self.relations.as_ref().filter(|_| crew.exact) {
            relations.search(&turn.slice(Duration::from_millis(2)), 1);
        }
    }

    fn run(&mut self, turn: &Turn, crew: &Crew) {
        let (model, length) = (turn.model(), turn.remaining());
        let free = model.blocks.iter().filter(|block| block.at.is_none()).count();
        let most_for_proof = if model.nets.is_empty() { MOST_FOR_PROOF_WITHOUT_NETS } else { MOST_FOR_PROOF };
        if let (Some(relations), true) = (&self.relations, crew.exact) {
            // A good layout first makes the search short, and is the answer if the search does not end.
            for share in [0.001, 0.02, 0.3] {
                self.anneal(
                    &turn.slice(length.mul_f64(share / 3.0).min(Duration::from_secs_f64(share * 10.0))),
                    crew,
                    false,
                );
                relations.search(&turn.slice(length.mul_f64(share * 2.0)), crew.threads);
            }
        } else if crew.exact && (free <= most_for_proof || self.problem.is_none()) {
            return self.prove_beside_annealing(turn, crew, free <= MOST_FOR_PROOF);
        }
        self.anneal(turn, crew, crew.exact && self.relations.is_none() && free <= MOST_FOR_FEASIBILITY);
    }
}

impl Annealing {
    /// One thread proves from the start. Another takes turns, ever longer, at annealing and at the other solver.
    fn prove_beside_annealing(&self, turn: &Turn, crew: &Crew, uses_both: bool) {
        let first = Prover::suited_to(turn.model(), &Frame::new(turn.model(), None, true));
        let solo = Crew { threads: 1, ..*crew };
        let prove = |prover: Prover, turn: &Turn| match prover.prove(turn, crew.encodings) {
            Finish::Failed(cause) => turn.race.fail(cause),
            Finish::Unbounded(cause) => {
                turn.race.note(Diagnostic { is_warning: true, ..cause });
                turn.race.finish();
            }
            _ => {}
        };
        turn.in_parallel(crew.threads, |lane, turn| {
            let other = if matches!(first, Prover::Sat) { Prover::Milp } else { Prover::Sat };
            if lane == 0 && crew.threads > 1 {
                self.anneal(&turn.slice(FIRST_SPELL), &solo, false);
                prove(first, turn);
                prove(other, turn);
            } else if lane < 2 {
                let mut spell = FIRST_SPELL;
                while spell < turn.remaining() / 2 && !turn.is_over() {
                    self.anneal(&turn.slice(spell), &solo, false);
                    prove(first, &turn.slice(spell * if crew.threads == 1 { 6 } else { 0 }));
                    prove(other, &turn.slice(spell * if uses_both { 3 } else { 0 }));
                    spell *= 5;
                }
            }
            self.anneal(turn, &solo, false);
        });
    }

    /// Anneals on every thread. The last one also solves windows, and with `seeks_proof` the whole model for as
    /// long as there is no layout.
    fn anneal(&self, turn: &Turn, crew: &Crew, seeks_proof: bool) {
        let (Some(problem), model) = (&self.problem, turn.model()) else { return };
        let length = turn.remaining();
        // The annealers' own polish is already exact for nets and extents.
        let is_plain = |expr: &Expr| matches!(expr, Expr::Wirelength | Expr::Extent(_) | Expr::Area);
        let has_more = !model.rules.is_empty() || !model.objectives.iter().all(|goal| is_plain(&goal.expr));
        let uses_windows = crew.exact && length > Duration::from_millis(500);
        let mending = lenient(model).filter(|_| uses_windows).map(|lenient| turn.side_race(lenient));
        turn.in_parallel(crew.threads, |lane, turn| {
            let (mut runs, mut windows) = (Runs::new(problem, turn, lane), Windows::new(turn.seed));
            let is_helper = lane + 1 == crew.threads && uses_windows;
            while !turn.is_over() {
                let begun = Instant::now();
                // The helper leaves the end of the turn to windows.
                let own = if is_helper && has_more { turn.slice(turn.remaining().mul_f64(0.8)) } else { turn.clone() };
                runs.next(&own, mending.as_ref().filter(|_| turn.race.best().is_none()));
                let spell = turn.slice(begun.elapsed().max(Duration::from_millis(50)));
                if lane == 0 && turn.race.best().is_none() {
                    pack_first(&spell, crew);
                }
                if is_helper && turn.race.best().is_none() {
                    if let Some(mending) = &mending {
                        mend(&mut windows, mending, &spell, crew);
                    }
                    if seeks_proof && turn.race.best().is_none() {
                        Prover::suited_to(model, &Frame::new(model, None, true))
                            .prove(&turn.slice(begun.elapsed()), crew.encodings);
                    }
                } else if is_helper && has_more && turn.remaining() < length / 2 {
                    let mut idle = 0;
                    while idle < 12 && !spell.is_over() {
                        idle = if windows.improve(turn, crew.encodings) { 0 } else { idle + 1 };
                    }
                }
            }
        });
    }
}

/// In an outline too tight for annealing, packs the blocks with no regard to the objectives, if no rule forbids.
fn pack_first(turn: &Turn, crew: &Crew) {
    let bare = turn.side_race(Model {
        objectives: Vec::new(),
        preferences: Vec::new(),
        nets: Vec::new(),
        ..turn.model().clone()
    });
    let Some(mut plan) = super::packing::plan(&bare.race.model) else { return };
    plan.open(&bare);
    plan.run(&bare, &Crew { threads: 1, ..*crew });
    let standing = bare.race.standing();
    standing.refuted_by.into_iter().for_each(|engine| turn.race.refute(engine));
    standing.best.into_iter().for_each(|best| _ = turn.race.offer(best.layout.clone(), best.engine));
}

/// Solves windows around the broken rules of a layout, until none is broken.
fn mend(windows: &mut Windows, mending: &Turn, spell: &Turn, crew: &Crew) {
    mending.race.raise_bound(0, Num::ZERO);
    while mending.race.best().is_some() && !mending.race.is_finished() && !spell.is_over() {
        windows.improve(mending, crew.encodings);
    }
    if let Some(best) = mending.race.best().filter(|best| best.costs == [Num::ZERO]) {
        spell.race.offer(best.layout.clone(), "windows");
    }
}
