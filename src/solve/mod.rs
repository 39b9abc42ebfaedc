//! Runs engines on a model under one deadline.

mod options;
mod outcome;
mod plans;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use options::{EncodingOptions, Engine, SolveOptions};
pub use outcome::{Outcome, Progress, Status};

use crate::diagnostic::Error;
use crate::model::Model;
use crate::race::{Race, Turn};

/// Finds the best layout that it can within the time limit.
pub fn solve(model: &Model, options: &SolveOptions) -> Result<Outcome, Error> {
    solve_with_progress(model, options, |_| {})
}

/// Like [`solve`], and calls `report` on this thread at each change and about ten times a second.
pub fn solve_with_progress(
    model: &Model,
    options: &SolveOptions,
    mut report: impl FnMut(&Progress),
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let race = Arc::new(Race::new(Arc::new(model.clone()), options.cancel.clone(), options.first));
    let turn = Turn { race: race.clone(), until: started + options.time_limit, seed: options.seed };
    if let Some(start) = &options.start {
        race.offer(start.clone(), "start");
    }
    let threads = options.threads.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let crew = plans::Crew { threads, exact: options.engine == Engine::Auto, encodings: options.encodings };
    let mut history = Vec::new();
    if let Some(mut plan) = plans::choose(&race.model) {
        plan.open(&turn);
        let worker = turn.clone();
        std::thread::spawn(move || {
            plan.run(&worker, &crew);
            worker.race.finish();
        });
        while !turn.is_over() {
            let version = race.version();
            history.push(Progress::of(model, &race.standing(), started.elapsed()));
            history.last().into_iter().for_each(&mut report);
            race.wait(version, turn.remaining().min(Duration::from_millis(100)));
        }
    }
    race.finish();
    let standing = race.standing();
    let Progress { elapsed, objective, bound } = Progress::of(model, &standing, started.elapsed());
    let (status, engine) = match (&standing.best, standing.refuted_by) {
        (Some(best), _) => (if standing.is_optimal() { Status::Optimal } else { Status::Feasible }, best.engine),
        (None, Some(engine)) => (Status::Infeasible, engine),
        (None, None) => (Status::Unknown, "auto"),
    };
    let layout = standing.best.map(|best| best.layout.clone());
    Ok(Outcome { status, layout, objective, bound, engine: engine.to_owned(), elapsed, history, notes: Vec::new() })
}
