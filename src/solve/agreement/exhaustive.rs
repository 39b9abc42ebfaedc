//! Every engine, encoding and formulation, with and without reductions, against exhaustive search.

use super::{Costs, Counts, Setting, admits, costs_of, draw_until, is_unbounded, run_seeds};
use crate::encode::cnf::{AtMostOne, Encoding};
use crate::encode::export::EncodingOptions;
use crate::encode::milp::Formulation;
use crate::engines::relations::{self, Relations};
use crate::engines::{UNIT, Worker};
use crate::ir::Ranges;
use crate::load::from_text;
use crate::model::Model;
use crate::solve::{Engine, Outcome, Status};
use crate::testing::{best_costs, large_seeds, random_board, random_model, random_package, search_size, seeds, shrink};

const MOST_LAYOUTS: u64 = 100_000;
/// Enough for any model that has a whole outline. The costliest are MILPs with a variable for each cell of a fine grid.
const WORK_TO_DECIDE: f64 = 1200.0;
/// An `auto` side may have no end, so there a solve is cut short.
const WORK_ON_AUTO_SIDES: f64 = 0.09;
const WORK_FOR_HEURISTICS: f64 = 0.012;

fn settings(seed: u64) -> Vec<Setting> {
    let at_most_one = [AtMostOne::Pairwise, AtMostOne::Sequential, AtMostOne::Bitwise, AtMostOne::Heule];
    let mut settings = Vec::new();
    for no_reductions in [false, true] {
        let plain =
            EncodingOptions { no_reductions, at_most_one: Some(at_most_one[seed as usize % 4]), ..Default::default() };
        let mut add = |engine, encodings| settings.push(Setting { encodings, ..Setting::new(engine, seed) });
        for encoding in [Encoding::Order, Encoding::Cell, Encoding::Log] {
            add(Engine::Sat, EncodingOptions { encoding: Some(encoding), ..plain });
        }
        for formulation in [Formulation::BigM, Formulation::Grid] {
            add(Engine::Milp, EncodingOptions { formulation: Some(formulation), ..plain });
        }
        add(if no_reductions { Engine::Search } else { Engine::Auto }, plain);
    }
    settings
}

fn is_decided(outcome: &Outcome) -> bool {
    matches!(outcome.status, Status::Optimal | Status::Infeasible)
}

/// With a whole outline, the search knows the optimum, and each complete engine must prove it.
fn compare_closed(model: &Model, truth: &Option<Costs>, setting: Setting) -> Result<(), String> {
    let is_complete = setting.engine != Engine::Search;
    let outcome = setting.solve(model, if is_complete { WORK_TO_DECIDE } else { WORK_FOR_HEURISTICS })?;
    let outcome = outcome.ok_or_else(|| setting.fault("no outcome"))?;
    if let Some(truth) = truth {
        admits(model, &outcome, truth, true).map_err(|fault| setting.fault(fault))?;
    }
    match costs_of(model, &outcome) {
        Some(found) if truth.as_ref().is_none_or(|truth| found < *truth) => {
            Err(setting.fault(format!("the exhaustive search has {truth:?}, and missed {found:?}")))
        }
        _ if is_complete && !is_decided(&outcome) => Err(setting.fault(format!("undecided: {:?}", outcome.notes))),
        _ => Ok(()),
    }
}

/// On an `auto` side the search looks only so far, so the engines' own layouts count too. Where the search has a
/// layout, each complete engine must find one.
fn compare_open(model: &Model, truth: &Option<Costs>, settings: &[Setting], counts: &mut Counts) -> Result<(), String> {
    let mut outcomes = Vec::new();
    for &setting in settings {
        let is_complete = setting.engine != Engine::Search;
        let mut outcome = setting.solve(model, if is_complete { WORK_ON_AUTO_SIDES } else { WORK_FOR_HEURISTICS })?;
        let mut work = WORK_ON_AUTO_SIDES;
        while is_complete && truth.is_some() && outcome.as_ref().is_none_or(|own| own.status == Status::Unknown) {
            work *= 10.0;
            if work > WORK_TO_DECIDE {
                return Err(setting.fault(format!("no layout is found, but one costs {truth:?}")));
            }
            outcome = setting.solve(model, work)?;
        }
        outcomes.extend(outcome.map(|outcome| (setting, outcome)));
    }
    let found = outcomes.iter().filter_map(|(_, outcome)| costs_of(model, outcome));
    if let Some(known) = found.chain(truth.clone()).min() {
        for (setting, outcome) in &outcomes {
            admits(model, outcome, &known, false).map_err(|fault| setting.fault(fault))?;
        }
    }
    let is_settled = outcomes.iter().any(|(_, outcome)| is_decided(outcome));
    counts.add(if is_settled { "auto side, decided" } else { "auto side, undecided" });
    Ok(())
}

fn compare(text: &str, seed: u64, counts: &mut Counts) -> Result<(), String> {
    let model = from_text(text);
    let truth = best_costs(&model);
    counts.add("compared");
    if truth.is_none() {
        counts.add("impossible");
    }
    if model.outline.contains(&None) {
        return compare_open(&model, &truth, &settings(seed), counts);
    }
    settings(seed).into_iter().try_for_each(|setting| compare_closed(&model, &truth, setting))
}

fn refusal(model: &Model) -> Option<&'static str> {
    if search_size(model) > MOST_LAYOUTS {
        Some("skipped as too large")
    } else {
        is_unbounded(model).then_some("skipped as unbounded")
    }
}

#[test]
fn every_engine_agrees_with_exhaustive_search() {
    let counts = run_seeds(seeds(400), |seed, counts| {
        let draw = if seed % 5 == 4 { random_board } else { random_model };
        let (_, text) = draw_until(seed, counts, draw, |text| refusal(&from_text(text)));
        compare(&text, seed, counts).map_err(|_| {
            let fault = |text: &str| {
                text.parse::<Model>().ok().filter(|model| refusal(model).is_none())?;
                compare(text, seed, &mut Counts::default()).err()
            };
            let small = shrink(&text, |text| fault(text).is_some());
            format!("{}\n{small}", fault(&small).unwrap_or_default())
        })
    });
    let compared = counts.get("compared");
    if compared >= 100 {
        assert!((compared / 20..compared / 2).contains(&counts.get("impossible")));
        assert!(counts.get("skipped as too large") + counts.get("skipped as unbounded") < compared / 2);
        assert!(counts.get("auto side, undecided") < counts.get("auto side, decided") / 3);
    }
}

#[test]
fn branching_matches_the_plain_milp_and_stays_above_the_bound() {
    for seed in large_seeds(40) {
        let text = random_package(seed);
        let model = from_text(&text);
        let worker = Worker::alone(&model, 600 * UNIT);
        if worker.prepared(Relations::of).is_none() {
            continue;
        }
        relations::run(&worker);
        let encodings = EncodingOptions { no_reductions: true, ..EncodingOptions::default() };
        let setting = Setting { encodings, threads: 1, ..Setting::new(Engine::Milp, seed) };
        let outcome = setting.solve(&model, 600.0).unwrap().unwrap();
        assert!(worker.is_over() && is_decided(&outcome), "{text}");
        assert_eq!(worker.cost(0), outcome.objective.map(|values| values[0]), "{text}");
        assert!(worker.cost(0).is_none_or(|cost| Ranges::new(worker.ir(), None).least_cost(0) <= Some(cost)), "{text}");
    }
}
