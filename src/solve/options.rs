//! What a caller can choose about a solve.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::diagnostic::Diagnostic;
use crate::encode::export::{EncodingOptions, FormulaFormat};
use crate::engines::{UNIT, Work};
use crate::model::Layout;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
/// Stands for no limit, and still fits in a count of nanoseconds.
const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 86_400);

/// Stops a running call from another thread or a signal handler. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Makes the call end as it would at its time limit.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Which solvers run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whatever suits the model, side by side.
    #[default]
    Auto,
    /// CaDiCaL alone, after a greedy start.
    Sat,
    /// HiGHS alone, after a greedy start.
    Milp,
    /// Heuristics alone.
    Search,
}

impl Engine {
    pub(super) fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Sat => "sat",
            Engine::Milp => "milp",
            Engine::Search => "search",
        }
    }
}

/// The settings of [`solve`](crate::solve()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Which solvers run.
    pub engine: Engine,
    /// How the exact engines state the model.
    pub encodings: EncodingOptions,
    /// Counted from the call; 60 s by default. With `work`, that default is lifted, and any other limit holds.
    pub time_limit: Duration,
    /// A budget in counted work, of which a unit takes roughly a second on each thread. With the same model and options,
    /// the thread count included, the outcome is then the same but for its times.
    pub work: Option<f64>,
    /// Stops when the best layout is within this share of the bound, in the first objective that is not proved.
    pub gap: Option<f64>,
    /// The machine's cores by default.
    pub threads: Option<NonZeroUsize>,
    /// Seeds every random choice.
    pub seed: u64,
    /// Stops at the first legal layout.
    pub first: bool,
    /// A layout to begin from.
    pub start: Option<Layout>,
    /// An outside solver's command line, with `{input}` and perhaps `{output}`.
    pub solver_command: Option<String>,
    /// The format that the outside solver reads. By default it follows from the solver's name.
    pub solver_format: Option<FormulaFormat>,
    /// Ends the solve early, with the best layout so far.
    pub cancel: Cancel,
}

impl Default for SolveOptions {
    fn default() -> SolveOptions {
        SolveOptions {
            engine: Engine::Auto,
            encodings: EncodingOptions::default(),
            time_limit: DEFAULT_TIME_LIMIT,
            work: None,
            gap: None,
            threads: None,
            seed: 0,
            first: false,
            start: None,
            solver_command: None,
            solver_format: None,
            cancel: Cancel::new(),
        }
    }
}

impl SolveOptions {
    pub(super) fn validate(&self) -> Result<(), Diagnostic> {
        for (name, value) in [("work", self.work), ("gap", self.gap)] {
            if let Some(value) = value.filter(|value| value.is_nan() || *value < 0.0) {
                return Err(Diagnostic::error(format!(
                    "`{name}` is {value}, but must be a number that is not negative"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn effective_time_limit(&self) -> Duration {
        if self.work.is_some() && self.time_limit == DEFAULT_TIME_LIMIT {
            TEN_YEARS
        } else {
            self.time_limit.min(TEN_YEARS)
        }
    }

    /// The work of each thread. Without `work`, that is the time limit.
    pub(super) fn budget(&self) -> Work {
        let most = TEN_YEARS.as_nanos() as Work;
        self.work
            .map_or(self.effective_time_limit().as_nanos() as Work, |units| ((units * UNIT as f64) as Work).min(most))
    }

    pub(super) fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}
