//! From the candidates of a run to the layouts of the solve.

use super::polish::{Polished, by_flow, by_program};
use super::space::{Candidate, SearchSpace};
use crate::engines::{MILLI, Offer, Work, Worker};
use crate::model::Layout;

/// A linear program or legalizing is worth its time for a candidate within this share of the best cost.
const PROMISING: f64 = 0.02;
/// Resizing hardly ever mends overlaps and misses that add up to more than this share of a typical side for each block.
const MENDABLE: f64 = 0.03;
/// Linear programs get as much work as the run took, so that they do not starve the longer runs to come, or else this.
const LEAST_FOR_PROGRAM: Work = 30 * MILLI;

/// The best legal layout that is found with the same forms, and with each pair in the relation that it is nearest to.
/// The given one may overlap or break rules a little.
pub(crate) fn polish(worker: &Worker, layout: &Layout) -> Option<Layout> {
    let space = worker.prepared(SearchSpace::of);
    let space = space.as_ref().as_ref()?;
    let polished = by_program(space, by_flow(space, &space.read(worker.ir(), layout), worker), worker);
    polished.is_legal().then(|| space.layout(worker.ir(), &polished.candidate))
}

/// A candidate on its way to a layout.
pub(super) struct Ending {
    pub polished: Polished,
    /// Whether the checker has taken it.
    pub is_taken: bool,
    work: Work,
}

/// What one run has found.
pub(super) struct Results<'r> {
    space: &'r SearchSpace,
    worker: &'r Worker,
    /// The worker's meter at the start of the run.
    begun: Work,
    /// The least cost of a layout that the checker took.
    pub cost: f64,
    /// The work that checking and polishing took: in all, and at most at a time.
    pub spent: Work,
    pub longest: Work,
}

impl<'r> Results<'r> {
    pub fn new(space: &'r SearchSpace, worker: &'r Worker) -> Results<'r> {
        Results { space, worker, begun: worker.spent(), cost: f64::INFINITY, spent: 0, longest: 0 }
    }

    /// Whether the checker takes it.
    pub fn offer(&mut self, candidate: &Candidate) -> bool {
        let is_legal = self.worker.offer(self.space.layout(self.worker.ir(), candidate), "annealing") != Offer::Illegal;
        if is_legal {
            self.cost = self.cost.min(self.space.cost(candidate));
        }
        is_legal
    }

    /// Whether a cost is so near the incumbent's that polishing may make it the best.
    pub fn is_promising(&self, cost: f64) -> bool {
        let best = self.worker.best().map(|best| self.space.cost(&self.space.read(self.worker.ir(), &best.layout)));
        best.is_none_or(|best| cost - best <= PROMISING * best.abs())
    }

    /// Moves the blocks of a candidate to their best places, and offers it. That is quick, and often makes it legal.
    pub fn slide(&mut self, candidate: &Candidate) -> Ending {
        let begun = self.worker.spent();
        let polished = by_flow(self.space, candidate, self.worker);
        // Shapes count as their boxes here, so the checker may judge otherwise.
        let is_taken = (polished.is_legal() && self.offer(&polished.candidate)) || self.offer(candidate);
        Ending { polished, is_taken, work: self.worker.spent() - begun }
    }

    /// Goes on with a linear program where that may pay. Says whether the candidate has given a layout.
    pub fn finish(&mut self, Ending { mut polished, mut is_taken, work }: Ending) -> bool {
        let (space, worker, begun) = (self.space, self.worker, self.worker.spent());
        let is_mendable = polished.violation <= MENDABLE * space.typical * space.blocks as f64;
        if is_mendable && (self.is_promising(polished.cost) || space.items.iter().any(|item| item.is_flexible())) {
            let allowed = (begun - self.begun - self.spent).max(LEAST_FOR_PROGRAM);
            polished = by_program(space, polished, &worker.limited(allowed));
            is_taken |= polished.is_legal() && self.offer(&polished.candidate);
        }
        if !is_taken && worker.best().is_none() {
            worker.offer_near_miss(space.layout(worker.ir(), &polished.candidate));
        }
        let work = work + worker.spent() - begun;
        (self.spent, self.longest) = (self.spent + work, self.longest.max(work));
        is_taken
    }
}
