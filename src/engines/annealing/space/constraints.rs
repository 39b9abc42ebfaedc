//! The rules and objectives as one cost: weighted nets, and a list of constraints for all the rest.

use super::anchors::Anchors;
use super::candidate::Candidate;
use super::formula::{Input, Quantity, Test};
use super::geometry::NOISE;
use super::nets::Netlist;
use super::translate::Translator;
use crate::ir::{Sum, Term};

/// What an objective weighs against the one before it.
const NEXT_RANK: f64 = 0.03;
/// The share of its weight that a preference costs when it is barely broken. As much again is added with distance,
/// which leads the search to it.
const NEAR_MISS: f64 = 0.6;
/// A test of more blocks than this does not tie them to each other.
const MOST_TIED: usize = 6;

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Must hold. Its amount is a distance, which the annealer prices.
    Rule(Test),
    /// Costs `weight` when broken. `reach` is the miss that is neither near nor far.
    Preference { test: Test, weight: f64, reach: f64 },
    /// A part of the objective, which may be negative.
    Cost(f64, Quantity),
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub kind: Kind,
    /// The blocks that it reads, in order.
    pub blocks: Vec<usize>,
    pub reads_extent: bool,
    /// How many inputs an evaluation reads.
    pub size: usize,
}

impl Constraint {
    fn new(kind: Kind, anchors: &Anchors) -> Constraint {
        let (mut blocks, mut reads_extent, mut size) = (Vec::new(), false, 0);
        let mut note = |input: Input| {
            size += 1;
            match input {
                Input::Block(block) => blocks.push(block),
                Input::Point(point) => blocks.extend(anchors.list[point].block),
                Input::Extent => reads_extent = true,
            }
        };
        match &kind {
            Kind::Rule(test) | Kind::Preference { test, .. } => test.inputs(&mut note),
            Kind::Cost(_, quantity) => quantity.inputs(&mut note),
        }
        blocks.sort_unstable();
        blocks.dedup();
        Constraint { kind, blocks, reads_extent, size }
    }

    /// What the search sees of it.
    #[inline]
    pub fn amount(&self, candidate: &Candidate) -> f64 {
        match &self.kind {
            Kind::Rule(test) => test.miss(candidate),
            Kind::Cost(factor, quantity) => factor * quantity.value(candidate),
            Kind::Preference { test, weight, reach } => {
                let miss = test.miss(candidate);
                if miss > NOISE { weight * NEAR_MISS * (1.0 + miss / (miss + reach)) } else { 0.0 }
            }
        }
    }

    /// What it adds to the objective.
    pub fn cost(&self, candidate: &Candidate) -> f64 {
        match &self.kind {
            Kind::Rule(_) => 0.0,
            Kind::Cost(..) => self.amount(candidate),
            Kind::Preference { test, weight, .. } => weight * f64::from(!test.holds(candidate)),
        }
    }

    #[inline]
    pub fn test(&self) -> Option<&Test> {
        match &self.kind {
            Kind::Rule(test) | Kind::Preference { test, .. } => Some(test),
            Kind::Cost(..) => None,
        }
    }

    #[inline]
    pub fn is_rule(&self) -> bool {
        matches!(self.kind, Kind::Rule(_))
    }

    /// Whether it is a test that holds a few blocks together.
    pub fn ties_blocks(&self) -> bool {
        self.test().is_some_and(|test| !test.only_repels()) && (2..=MOST_TIED).contains(&self.blocks.len())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    pub list: Vec<Constraint>,
    /// Those that read each block.
    pub of_block: Vec<Vec<usize>>,
    pub of_extent: Vec<usize>,
    /// The nets as the objectives weigh them.
    pub nets: Netlist,
}

impl Constraints {
    pub(super) fn new(translator: &Translator, rules: Vec<Test>) -> Constraints {
        let (ir, anchors) = (translator.ir, translator.anchors);
        let mut kinds: Vec<Kind> = rules.into_iter().map(Kind::Rule).collect();
        let (mut nets, mut rank) = (Vec::new(), 1.0);
        for objective in &ir.objectives {
            let [local, extent] = scales(translator, &objective.cost);
            if local + extent <= 0.0 {
                continue;
            }
            for (factor, quantity) in translator.formula(&objective.cost).times(rank / (local + extent)).terms {
                match quantity {
                    Quantity::Span(points) if factor > 0.0 && points.iter().all(|(_, block)| block.is_none()) => {
                        nets.push((points.into_iter().map(|(point, _)| point).collect(), factor));
                    }
                    Quantity::Broken(test) if factor > 0.0 => {
                        kinds.push(Kind::Preference { test: *test, weight: factor, reach: translator.typical });
                    }
                    other => kinds.push(Kind::Cost(factor, other)),
                }
            }
            rank *= NEXT_RANK;
        }
        let list: Vec<Constraint> = kinds.into_iter().map(|kind| Constraint::new(kind, anchors)).collect();
        let mut of_block = vec![Vec::new(); ir.blocks.len()];
        for (number, constraint) in list.iter().enumerate() {
            for &block in &constraint.blocks {
                of_block[block].push(number);
            }
        }
        Constraints {
            of_extent: (0..list.len()).filter(|&number| list[number].reads_extent).collect(),
            list,
            of_block,
            nets: Netlist::new(anchors.list.len(), nets),
        }
    }
}

/// How much an objective changes as a block moves by its own size: through its own terms, and through the extent.
fn scales(translator: &Translator, cost: &Sum) -> [f64; 2] {
    let blocks = translator.ir.blocks.len().max(1);
    let (mut wires, mut extent, mut local, mut count) = (0.0, 0.0, 0.0, 0);
    for (term, factor) in &cost.terms {
        for (own, quantity) in translator.term(term, true).terms {
            let change = (own * factor.to_f64()).abs() * translator.slope(&quantity) * translator.typical;
            if *term == Term::Wirelength {
                wires += 2.0 * change / blocks as f64;
            } else if matches!(quantity, Quantity::Extent(_) | Quantity::Area) {
                extent += change / (blocks as f64).sqrt();
            } else {
                (local, count) = (local + change, count + 1);
            }
        }
    }
    [wires + local / count.clamp(1, blocks) as f64, extent]
}
