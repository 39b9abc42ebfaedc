//! Models that are too large to enumerate, on which the engines judge each other: no claim of one may rule out a layout
//! of another, on the model or on a variant that has the same optimum.

use super::{Costs, Counts, Setting, admits, costs_of, draw_until, is_unbounded, run_seeds};
use crate::diagnostic::Error;
use crate::model::{Layout, Model, Num};
use crate::solve::{Engine, Outcome, Status};
use crate::testing::variants::{abstracted, renamed, reordered, transposed};
use crate::testing::{Dice, large_board, large_model, large_seeds, shrink, spread_wiring};

/// Enough to prove about half of the models.
const WORK: f64 = 0.24;

/// One solve, of the model or of a variant.
struct Run {
    variant: &'static str,
    setting: Setting,
    model: Model,
    outcome: Outcome,
    /// By how much each of its costs is larger than the model's.
    factors: Vec<Num>,
}

impl Run {
    fn new(
        variant: &'static str,
        model: Result<Model, Error>,
        setting: Setting,
        scale: i64,
    ) -> Result<Option<Run>, String> {
        let model = model.map_err(|error| format!("{variant}: {error}"))?;
        let factor = |label: &str| match label {
            "area" => scale * scale,
            "penalty" => 1,
            _ => scale,
        };
        let factors = model.objectives.iter().map(|goal| factor(&goal.label).into()).collect();
        let outcome = setting.solve(&model, WORK).map_err(|fault| format!("{variant}: {fault}"))?;
        Ok(outcome.map(|outcome| Run { variant, setting, model, outcome, factors }))
    }

    /// Those of its layout, as costs of the model.
    fn costs(&self) -> Option<Costs> {
        let costs = costs_of(&self.model, &self.outcome)?;
        Some(costs.iter().zip(&self.factors).map(|(&cost, &factor)| cost / factor).collect())
    }

    fn admits(&self, known: &[Num]) -> Result<(), String> {
        let own: Costs = known.iter().zip(&self.factors).map(|(&cost, &factor)| cost * factor).collect();
        admits(&self.model, &self.outcome, &own, false)
            .map_err(|fault| self.setting.fault(format!("{}: {fault}", self.variant)))
    }
}

/// A rule that `layout` obeys.
fn rule_of(model: &Model, layout: &Layout, dice: &mut Dice) -> Option<String> {
    let placed: Vec<_> = model.blocks.iter().zip(&layout.blocks).filter(|(_, placed)| !placed.is_left_out).collect();
    let [(a, first), (b, second)] = dice.sample(&placed, 2)[..] else { return None };
    let (a, b, axis) = (&a.name, &b.name, dice.below(2));
    let ([start, end], distance) = ([["x", "right"], ["y", "top"]][axis], second.rect.at[axis] - first.rect.end(axis));
    Some(match dice.below(4) {
        0 => format!("require {a}.{start} == {}", first.rect.at[axis]),
        1 => format!("require {a}.{end} >= {}", first.rect.end(axis)),
        2 => format!("require {b}.{start} - {a}.{end} == {distance}"),
        _ => format!("require {b}.{start} - {a}.{end} <= {distance}"),
    })
}

/// `scaled` is the same model with every length multiplied, if there is one.
fn compare(text: &str, scaled: Option<(&str, i64)>, seed: u64, counts: &mut Counts) -> Result<(), String> {
    let (mut dice, mut runs) = (Dice::new(seed), Vec::new());
    for engine in [Engine::Auto, Engine::Sat, Engine::Milp] {
        runs.extend(Run::new("the model", text.parse(), Setting::new(engine, seed), 1)?);
    }
    let setting = |dice: &mut Dice| {
        Setting::new(dice.pick(&[Engine::Auto, Engine::Auto, Engine::Sat, Engine::Milp]), dice.below(1 << 20) as u64)
    };
    runs.extend(Run::new(
        "reordered, renamed and abstracted",
        abstracted(&renamed(&reordered(text, &mut dice))),
        Setting::new(Engine::Auto, seed + 1),
        1,
    )?);
    if let Some(text) = transposed(text) {
        runs.extend(Run::new("transposed", text.parse(), setting(&mut dice), 1)?);
    }
    if let Some((text, scale)) = scaled {
        runs.extend(Run::new("scaled", text.parse(), setting(&mut dice), scale)?);
    }
    let own = runs.iter().filter(|run| run.variant == "the model" && run.outcome.layout.is_some());
    let mut restricted = None;
    if let Some(best) = own.min_by_key(|run| run.costs())
        && let Some(rule) = rule_of(&best.model, best.outcome.layout.as_ref().unwrap(), &mut dice)
        && let Ok(model) = format!("{text}\n{rule}").parse::<Model>()
        && !is_unbounded(&model)
        && let Some(run) = Run::new("with a rule", Ok(model), setting(&mut dice), 1)?
    {
        // The rule may cut off better layouts that the others have not found.
        run.admits(&best.costs().unwrap()).map_err(|fault| format!("{rule}\n{fault}"))?;
        restricted = run.costs();
    }
    let known = runs.iter().filter_map(Run::costs).chain(restricted).min();
    if let Some(known) = &known {
        runs.iter().try_for_each(|run| run.admits(known))?;
    }
    counts.add("compared");
    let is_proved = runs.iter().any(|run| matches!(run.outcome.status, Status::Optimal | Status::Infeasible));
    counts.add(match (is_proved, known) {
        (true, Some(_)) => "proved optimal",
        (true, None) => "proved impossible",
        (false, Some(_)) => "bounded",
        (false, None) => "unknown",
    });
    Ok(())
}

fn refusal(text: &str) -> Option<&'static str> {
    match text.parse::<Model>() {
        Ok(model) => is_unbounded(&model).then_some("skipped as unbounded"),
        Err(error) if error.to_string().contains("limit") => Some("skipped as beyond the limits"),
        Err(error) => panic!("{error}\n{text}"),
    }
}

#[test]
fn every_engine_agrees_with_the_others() {
    let counts = run_seeds(large_seeds(200), |seed, counts| {
        let draw = |own: u64, scale: i64| match seed % 5 {
            0 | 1 => large_model(own, scale),
            2 | 3 => large_board(own),
            _ => spread_wiring(own, scale),
        };
        let (own, text) = draw_until(seed, counts, |own| draw(own, 1), refusal);
        let scale = Dice::new(seed).pick(&[2, 3, 10, 1000]);
        let scaled = Some(draw(own, scale)).filter(|scaled| *scaled != text && refusal(scaled).is_none());
        compare(&text, scaled.as_deref().map(|text| (text, scale)), seed, counts).map_err(|first| {
            let fault = |text: &str| {
                text.parse::<Model>().ok().filter(|model| !is_unbounded(model) && text.starts_with("grid"))?;
                compare(text, None, seed, &mut Counts::default()).err()
            };
            let small = shrink(&text, |text| fault(text).is_some());
            format!("{}\n{small}", fault(&small).unwrap_or(format!("{first}\nat a scale of {scale}")))
        })
    });
    let compared = counts.get("compared");
    if compared >= 100 {
        assert!(counts.get("proved optimal") > compared / 3 && counts.get("unknown") < compared / 10);
        assert!(counts.get("skipped as unbounded") + counts.get("skipped as beyond the limits") < compared / 4);
    }
}
