//! What engines share while they run: the incumbent, the bounds and the deadline.
//!
//! Engines speak of costs: objective values with the sign turned so that less is better.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::check::check;
use crate::diagnostic::Diagnostic;
use crate::model::{BlockId, Layout, Model, Num};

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

/// A layout that has passed the checker.
#[derive(Debug)]
pub(crate) struct Incumbent {
    pub layout: Layout,
    /// One for each objective.
    pub costs: Vec<Num>,
    pub engine: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Offer {
    Improved,
    NotBetter,
    Illegal,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Standing {
    pub best: Option<Arc<Incumbent>>,
    /// For each objective, a cost that no layout beats among those that are optimal in the ones before.
    pub bounds: Vec<Option<Num>>,
    /// The engine that proved that no layout exists.
    pub refuted_by: Option<&'static str>,
    /// Blocks that have no layout even on their own, if that is the proof.
    pub culprits: Vec<BlockId>,
}

impl Standing {
    /// The first objective at which the incumbent is not proved optimal; their count if there is none.
    pub fn level(&self) -> usize {
        let Some(best) = &self.best else { return 0 };
        best.costs.iter().zip(&self.bounds).take_while(|(cost, bound)| Some(**cost) == **bound).count()
    }

    pub fn is_optimal(&self) -> bool {
        self.best.is_some() && self.level() == self.bounds.len()
    }
}

pub(crate) struct Race {
    pub model: Arc<Model>,
    cancel: Cancel,
    stop_at_first: bool,
    standing: Mutex<Standing>,
    /// Notes for the user, and what ended the race as an error.
    remarks: Mutex<(Vec<Diagnostic>, Option<Diagnostic>)>,
    changed: Condvar,
    version: AtomicU64,
    finished: AtomicBool,
    /// The race that this one is a part of, and ends with.
    parent: Option<Arc<Race>>,
    /// Whether its layouts are offered to the parent too.
    shares_layouts: bool,
}

impl Race {
    pub fn new(model: Arc<Model>, cancel: Cancel, stop_at_first: bool) -> Race {
        let standing = Mutex::new(Standing { bounds: vec![None; model.objectives.len()], ..Standing::default() });
        let (remarks, changed, version, finished) = Default::default();
        Race {
            model,
            cancel,
            stop_at_first,
            standing,
            remarks,
            changed,
            version,
            finished,
            parent: None,
            shares_layouts: false,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    pub fn best(&self) -> Option<Arc<Incumbent>> {
        self.lock().best.clone()
    }

    /// The incumbent's cost in the objective at `level`.
    pub fn cost(&self, level: usize) -> Option<Num> {
        self.lock().best.as_ref()?.costs.get(level).copied()
    }

    pub fn bound(&self, level: usize) -> Option<Num> {
        *self.lock().bounds.get(level)?
    }

    /// Grows whenever the standing changes; cheap enough to poll in a loop.
    pub fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    /// Checks a layout and keeps it if it is the best so far. A check costs about a microsecond a pin.
    pub fn offer(&self, layout: Layout, engine: &'static str) -> Offer {
        if let Some(parent) = self.parent.as_ref().filter(|_| self.shares_layouts) {
            parent.offer(layout.clone(), engine);
        }
        let verdict = check(&self.model, &layout);
        let (true, Some(values)) = (verdict.is_valid(), verdict.objective) else { return Offer::Illegal };
        let costs: Vec<Num> =
            self.model.objectives.iter().zip(values).map(|(goal, value)| goal.signed(value)).collect();
        let mut standing = self.lock();
        if standing.best.as_ref().is_some_and(|best| best.costs <= costs) {
            return Offer::NotBetter;
        }
        standing.best = Some(Arc::new(Incumbent { layout, costs, engine }));
        self.publish(standing);
        Offer::Improved
    }

    /// Records a proof that no layout costs less at `level`, given that the levels before are optimal.
    ///
    /// A proof may assume a cost below the incumbent's; its `bound` is then at most that cost.
    pub fn raise_bound(&self, level: usize, bound: Num) {
        let mut standing = self.lock();
        if standing.bounds.get(level).is_some_and(|known| *known < Some(bound)) {
            standing.bounds[level] = Some(bound);
            self.publish(standing);
        }
    }

    /// Records a proof that the model has no layout.
    pub fn refute(&self, engine: &'static str) {
        let mut standing = self.lock();
        standing.refuted_by.get_or_insert(engine);
        self.publish(standing);
    }

    /// Records a proof that these blocks alone have no layout.
    pub fn refute_by_part(&self, engine: &'static str, blocks: &[BlockId]) {
        self.lock().culprits = blocks.to_vec();
        self.refute(engine);
    }

    pub fn note(&self, note: Diagnostic) {
        let notes = &mut self.remarks.lock().unwrap_or_else(PoisonError::into_inner).0;
        if notes.iter().all(|known| known.message != note.message) {
            notes.push(note);
        }
    }

    /// Ends the race with an error.
    pub fn fail(&self, cause: Diagnostic) {
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner).1.get_or_insert(cause);
        self.finish();
    }

    pub fn remarks(&self) -> (Vec<Diagnostic>, Option<Diagnostic>) {
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn publish(&self, standing: MutexGuard<'_, Standing>) {
        let enough = self.stop_at_first && standing.best.is_some();
        if enough || standing.is_optimal() || standing.refuted_by.is_some() {
            self.finished.store(true, Ordering::Release);
        }
        self.version.fetch_add(1, Ordering::Release);
        self.changed.notify_all();
    }

    /// Tells every engine to stop.
    pub fn finish(&self) {
        self.finished.store(true, Ordering::Release);
        self.publish(self.lock());
    }

    pub fn is_finished(&self) -> bool {
        self.finished.load(Ordering::Acquire)
            || self.cancel.is_cancelled()
            || self.parent.as_ref().is_some_and(|parent| parent.is_finished())
    }

    /// Blocks until the standing is newer than `version`, for at most `timeout`.
    pub fn wait(&self, version: u64, timeout: Duration) {
        drop(self.changed.wait_timeout_while(self.lock(), timeout, |_| self.version() == version));
    }
}

/// An engine's share of a race: it runs until [`Turn::is_over`].
#[derive(Clone)]
pub(crate) struct Turn {
    pub race: Arc<Race>,
    pub until: Instant,
    pub seed: u64,
}

impl Turn {
    pub fn model(&self) -> &Model {
        &self.race.model
    }

    /// Reads the clock, so a hot loop should ask only now and then.
    pub fn is_over(&self) -> bool {
        self.race.is_finished() || Instant::now() >= self.until
    }

    pub fn remaining(&self) -> Duration {
        self.until.saturating_duration_since(Instant::now())
    }

    /// The next `length` of this turn.
    pub fn slice(&self, length: Duration) -> Turn {
        Turn { until: Instant::now() + length.min(self.remaining()), ..self.clone() }
    }

    /// The same turn with a seed of its own, for one of several threads or restarts.
    pub fn reseeded(&self, stream: u64) -> Turn {
        let seed = (self.seed ^ stream.wrapping_add(1)).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        Turn { seed, ..self.clone() }
    }

    /// A race of its own on another model, such as a window of this one, that ends with this turn.
    pub fn side_race(&self, model: Model) -> Turn {
        self.branch(model, false)
    }

    /// A side race on a model of the same blocks that asks less. Its layouts are tried on this one too.
    pub fn relaxed_race(&self, model: Model) -> Turn {
        self.branch(model, true)
    }

    fn branch(&self, model: Model, shares_layouts: bool) -> Turn {
        let parent = Some(self.race.clone());
        let race = Race { parent, shares_layouts, ..Race::new(Arc::new(model), Cancel::new(), false) };
        Turn { race: Arc::new(race), ..self.clone() }
    }

    /// Runs `lane` on `threads` threads, each with its index and its own seed, and waits for them.
    pub fn in_parallel(&self, threads: usize, lane: impl Fn(usize, &Turn) + Sync) {
        std::thread::scope(|scope| {
            for index in 1..threads {
                let lane = &lane;
                scope.spawn(move || lane(index, &self.reseeded(index as u64)));
            }
            lane(0, &self.reseeded(0));
        });
    }
}
