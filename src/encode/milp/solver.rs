//! HiGHS, with the callbacks that the `highs` crate does not wrap.

use std::any::Any;
use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use highs::{HighsModelStatus, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::accuracy::{EPSILON, OPTIMALITY_TOLERANCE};
use super::program::Program;
use crate::encode::meter::{MICRO, Meter, Work};

/// What it takes to set up a linear program, and what integers add to that: once, and for each entry.
const WORK_TO_START: [Work; 2] = [200 * MICRO, 400];
const WORK_TO_START_BRANCHING: [Work; 2] = [2000 * MICRO, 10 * MICRO];
/// What a simplex iteration takes, with its part of cuts and propagation: once, and for each row.
const WORK_PER_ITERATION: [Work; 2] = [10 * MICRO, 40];

pub(crate) enum Event<'a> {
    Solution(&'a [f64]),
    /// No solution costs less, up to the solver's tolerances.
    Bound(f64),
}

pub(crate) enum End {
    Optimal(Vec<f64>),
    Infeasible,
    Stopped,
}

impl End {
    pub fn solution(self) -> Option<Vec<f64>> {
        match self {
            End::Optimal(values) => Some(values),
            End::Infeasible | End::Stopped => None,
        }
    }
}

struct Listener<'a> {
    meter: &'a dyn Meter,
    /// Returns whether to go on.
    on_event: &'a mut dyn FnMut(Event) -> bool,
    stopping: bool,
    work_per_iteration: Work,
    /// The iterations of branch and bound that have been charged.
    iterations: i64,
    /// A panic cannot unwind through HiGHS, so it waits here until the solve has stopped.
    panic: Option<Box<dyn Any + Send>>,
}

impl Listener<'_> {
    fn goes_on(&mut self, event: Option<Event>, iterations: i64) -> bool {
        let new = (iterations - std::mem::replace(&mut self.iterations, iterations)).max(0) as Work;
        let is_wanted = event.is_none_or(|event| (self.on_event)(event));
        self.meter.spend((1 + new) * self.work_per_iteration) && is_wanted
    }
}

unsafe extern "C" fn callback(
    kind: c_int,
    _: *const c_char,
    state: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: HiGHS passes back the listener that `Program::solve` keeps alive, on the thread that called it, with
    // pointers that are null or valid for this call.
    let (listener, state, reply) = unsafe { (&mut *listener.cast::<Listener>(), state.as_ref(), reply.as_mut()) };
    let has_solution = kind == highs_sys::kHighsCallbackMipImprovingSolution;
    let (event, iterations) = match state {
        Some(state) if has_solution && !state.mip_solution.is_null() => {
            // SAFETY: the solution has the length that is stated beside it.
            let columns = unsafe { std::slice::from_raw_parts(state.mip_solution, state.mip_solution_size as usize) };
            (Some(Event::Solution(columns)), listener.iterations)
        }
        Some(state) if kind == highs_sys::kHighsCallbackMipInterrupt => {
            (Some(Event::Bound(state.mip_dual_bound)), state.mip_total_lp_iterations)
        }
        _ => (None, listener.iterations),
    };
    if listener.panic.is_none() {
        match catch_unwind(AssertUnwindSafe(|| listener.goes_on(event, iterations))) {
            Ok(goes_on) => listener.stopping |= !goes_on,
            Err(panic) => (listener.stopping, listener.panic) = (true, Some(panic)),
        }
    }
    if !has_solution && let Some(reply) = reply {
        reply.user_interrupt = listener.stopping.into();
    }
}

impl Program {
    pub fn solve_linear(&self, meter: &dyn Meter) -> Option<Vec<f64>> {
        self.solve(meter, &[], &mut |_| true).solution()
    }

    /// Solves to a gap of zero. `start` is empty or has every column: HiGHS would complete a partial one in a solve
    /// of its own, whose bounds the callback cannot tell from true ones.
    pub fn solve(&self, meter: &dyn Meter, start: &[f64], on_event: &mut dyn FnMut(Event) -> bool) -> End {
        let has_integers = self.columns.iter().any(|column| column.is_integer);
        let [once, each] = if has_integers { WORK_TO_START_BRANCHING } else { WORK_TO_START };
        if meter.is_over() {
            return End::Stopped;
        }
        let mut problem = RowProblem::default();
        let add = |column: &super::program::Column| {
            problem.add_column_with_integrality(column.cost, column.limits[0]..=column.limits[1], column.is_integer)
        };
        let columns: Vec<_> = self.columns.iter().map(add).collect();
        for (terms, [low, high]) in self.rows() {
            problem.add_row(low..=high, terms.iter().map(|&(column, factor)| (columns[column], factor)));
        }
        let Ok(mut model) = problem.try_optimise(Sense::Minimise) else { return End::Stopped };
        model.make_quiet();
        model.set_option("threads", 1);
        model.set_option("mip_rel_gap", 0.0);
        model.set_option("mip_abs_gap", 0.0);
        if let Some(left) = meter.time_left() {
            model.set_option("time_limit", left.as_secs_f64().max(1e-3));
        }
        model.set_option("random_seed", (meter.seed() % (1 << 31)) as i32);
        // Presolve calls some feasible programs infeasible, and saves no time on these.
        model.set_option("presolve", "off");
        // This heuristic cannot be interrupted or charged for, and takes longer than the whole search of a small program.
        model.set_option("mip_heuristic_run_feasibility_jump", false);
        let work_per_iteration = WORK_PER_ITERATION[0] + WORK_PER_ITERATION[1] * self.rows().len() as Work;
        let mut listener =
            Listener { meter, on_event, stopping: false, work_per_iteration, iterations: 0, panic: None };
        if !start.is_empty() {
            let _ = model.try_set_solution(Some(start), None, None, None);
        }
        // SAFETY: the pointer is that of a live model, and the listener outlives the solve.
        unsafe {
            use highs_sys::{
                kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt, kHighsCallbackSimplexInterrupt,
            };
            highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(callback), (&raw mut listener).cast());
            for kind in [kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt, kHighsCallbackSimplexInterrupt]
            {
                highs_sys::Highs_startCallback(model.as_mut_ptr(), kind);
            }
        }
        let solved = model.try_solve();
        if let Some(panic) = listener.panic.take() {
            resume_unwind(panic);
        }
        meter.spend(once + each * self.nonzeros() as Work);
        match solved.map(|solved| (solved.status(), solved)) {
            Ok(_) if listener.stopping => End::Stopped,
            Ok((HighsModelStatus::Optimal, solved)) => {
                let values = solved.get_solution().columns().to_vec();
                let cost: f64 = self.columns.iter().zip(&values).map(|(column, value)| column.cost * value).sum();
                let bound = solved.double_info_value(c"mip_dual_bound").unwrap_or(cost);
                // Given a start, HiGHS can report a better cost beside the start's values.
                match has_integers && cost - bound > OPTIMALITY_TOLERANCE + EPSILON * cost.abs() {
                    false => End::Optimal(values),
                    true if start.is_empty() => End::Stopped,
                    true => self.solve(meter, &[], listener.on_event),
                }
            }
            Ok((HighsModelStatus::Infeasible, _)) => End::Infeasible,
            _ => End::Stopped,
        }
    }
}
