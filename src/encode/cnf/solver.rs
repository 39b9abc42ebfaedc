//! CaDiCaL, through rustsat.

use std::path::Path;

use rustsat::solvers::{ControlSignal, PhaseLit, Solve, SolveIncremental, SolveStats, SolverResult, Terminate};
use rustsat::types::{Cl, TernaryVal};
use rustsat_cadical::{CaDiCaL, Limit, ProofFormat};

use super::Sink;
use crate::encode::lower::Lit;
use crate::encode::meter::{MICRO, Meter, Work};

/// What it takes to make a solver and to drop it, to state a clause, and to begin a solve.
const WORK_TO_START: Work = 100 * MICRO;
const WORK_PER_CLAUSE: Work = 300;
const WORK_PER_SOLVE: Work = 20 * MICRO;
/// CaDiCaL asks whether to stop every few decisions. They take this long, and longer in a large formula.
const WORK_PER_POLL: f64 = 150.0;
/// Clauses are charged in batches of this many.
const BATCH: usize = 256;

pub(crate) struct Solver<'t> {
    cadical: CaDiCaL<'t, 't>,
    meter: &'t dyn Meter,
    clause: Vec<rustsat::types::Lit>,
    clauses: usize,
    /// Set if a clause could not be added, after which no answer can be trusted.
    has_failed: bool,
}

fn foreign(lit: Lit) -> rustsat::types::Lit {
    rustsat::types::Lit::new(lit.variable() as u32 - 1, !lit.is_positive())
}

impl<'t> Solver<'t> {
    /// It stops when the meter says so.
    pub fn new(meter: &'t dyn Meter) -> Solver<'t> {
        meter.spend(WORK_TO_START);
        let mut solver =
            Solver { cadical: CaDiCaL::default(), meter, clause: Vec::new(), clauses: 0, has_failed: false };
        // Variables that the solver adds by itself would take the numbers of later ones.
        solver.set("factor", 0);
        // On a large formula this pass runs for a second without asking whether to stop.
        solver.set("congruence", 0);
        solver.set("seed", (meter.seed() % 2_000_000_000) as i32);
        solver
    }

    /// An option that this version lacks is of no concern.
    pub fn set(&mut self, option: &str, value: i32) {
        let _ = self.cadical.set_option(option, value);
    }

    /// Writes a DRAT proof, which is complete once the solver is dropped. Call this before adding clauses.
    pub fn trace(&mut self, path: &Path) -> bool {
        self.cadical.trace_proof(path, ProofFormat::Drat { binary: false }).is_ok()
    }

    /// Has the solver try this value first.
    pub fn prefer(&mut self, lit: Lit) {
        if self.cadical.max_var().is_some_and(|last| lit.variable() <= last.idx() + 1) {
            let _ = self.cadical.phase_lit(foreign(lit));
        }
    }

    /// Whether the clauses and `assumed` can all hold; `None` if that is not found within `conflicts`.
    pub fn solve(&mut self, assumed: &[Lit], conflicts: Option<i32>) -> Option<bool> {
        self.solve_until(assumed, conflicts, || false)
    }

    /// The same, but it also gives up when `is_moot` says so.
    pub fn solve_until(
        &mut self,
        assumed: &[Lit],
        conflicts: Option<i32>,
        mut is_moot: impl FnMut() -> bool + 't,
    ) -> Option<bool> {
        if self.has_failed || !self.meter.spend(WORK_PER_SOLVE) {
            return None;
        }
        let (meter, work) = (self.meter, (WORK_PER_POLL * (self.clauses as f64).sqrt()) as Work);
        self.cadical.attach_terminator(move || {
            if !meter.spend(work) || is_moot() { ControlSignal::Terminate } else { ControlSignal::Continue }
        });
        self.cadical.set_limit(Limit::Conflicts(conflicts.unwrap_or(-1))).ok()?;
        match self.cadical.solve_assumps(&assumed.iter().copied().map(foreign).collect::<Vec<_>>()).ok()? {
            SolverResult::Sat => Some(true),
            SolverResult::Unsat => Some(false),
            SolverResult::Interrupted => None,
        }
    }

    /// After a solve that succeeded.
    pub fn is_true(&self, variable: usize) -> bool {
        let is_known = self.cadical.max_var().is_some_and(|last| variable <= last.idx() + 1);
        is_known && self.cadical.lit_val(foreign(Lit(variable as i32))).is_ok_and(|value| value == TernaryVal::True)
    }
}

impl Sink for Solver<'_> {
    fn add(&mut self, clause: &[Lit]) {
        self.clause.clear();
        self.clause.extend(clause.iter().copied().map(foreign));
        self.has_failed |= self.cadical.add_clause_ref(Cl::new(&self.clause)).is_err();
        self.clauses += 1;
        if self.clauses.is_multiple_of(BATCH) {
            self.meter.spend(BATCH as Work * WORK_PER_CLAUSE);
        }
    }

    fn is_closed(&mut self) -> bool {
        self.has_failed || self.meter.is_over()
    }
}
