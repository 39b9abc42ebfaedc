//! Whether some blocks fit in one frame, decided a little at a time by any of the methods.

use super::bounds::{Reduced, best_scales, overflows};
use super::exact::{Decision, Schedule, Tiling};
use super::skyline::{MOST_KINDS, SequenceSearch};
use crate::engines::{MICRO, MILLI, Random, Work, Worker};
use crate::ir::packing::{Instance, Piece, Size, area, transposed};
use crate::model::{AXES, X, Y};

/// With more blocks than this, an exact search is all but hopeless.
pub(crate) const MOST_FOR_EXACT: usize = 64;
/// A scale that is cut short would weaken every later try on its frame, so it gets this much on top.
const WORK_FOR_SCALE: Work = 20 * MILLI;
/// What each search takes between two questions whether to stop.
const SKYLINE_POLL: Work = 50 * MICRO;
const EXACT_POLL: Work = 20 * MICRO;
pub(super) const CUTTING_POLL: Work = 50 * MICRO;
/// What it takes to reduce and bound a frame, for each block.
const FRAME_WORK: Work = 3 * MICRO;

/// One frame, and how far each search has come with it.
pub(super) struct Attempt {
    pub frame: Size,
    reduced: Reduced,
    sequence: Option<SequenceSearch>,
    /// From below and from the left.
    schedules: [Option<Schedule>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    Sequence,
    Schedule { sideways: bool },
    Tiling { sideways: bool },
}

impl Method {
    /// The exact methods in turn. Tiling gets two rounds in three.
    pub fn exact(round: usize, sideways: bool) -> Method {
        if round % 3 == 2 { Method::Schedule { sideways } } else { Method::Tiling { sideways } }
    }
}

impl Attempt {
    /// `None` if a bound shows that the blocks do not fit.
    pub fn new(instance: &Instance, frame: Size, worker: &Worker) -> Option<Attempt> {
        worker.spend(FRAME_WORK * instance.block_count() as Work);
        let reduced = Reduced::new(instance, frame)?;
        let rest = &reduced.instance;
        if !rest.kinds.is_empty() {
            let keep = if rest.kinds.len() <= MOST_FOR_EXACT { 6 } else { 0 };
            let scales = AXES
                .map(|axis| if keep == 0 { Vec::new() } else { best_scales(rest, axis, reduced.frame[axis], keep) });
            if rest.area() > area(reduced.frame) || overflows(rest, [&scales[X], &scales[Y]]) {
                return None;
            }
        }
        Some(Attempt { frame, reduced, sequence: None, schedules: [None, None] })
    }

    /// Goes on for `length`, or until there is a new layout or bound.
    pub fn advance(&mut self, method: Method, random: &mut Random, worker: &Worker, length: Work) -> Decision {
        match self.decide_reduced(method, random, worker, length) {
            Decision::Fits(pieces) => Decision::Fits(self.reduced.restore(&pieces)),
            other => other,
        }
    }

    fn decide_reduced(&mut self, method: Method, random: &mut Random, worker: &Worker, length: Work) -> Decision {
        let (limited, version) = (worker.limited(length), worker.version());
        let poll = if method == Method::Sequence { SKYLINE_POLL } else { EXACT_POLL };
        let stop = &mut || !limited.spend(poll) || worker.version() != version;
        let Reduced { instance, frame, .. } = &self.reduced;
        let sideways = match method {
            _ if instance.kinds.is_empty() => return Decision::Fits(Vec::new()),
            Method::Sequence if instance.kinds.len() > MOST_KINDS => return Decision::Open,
            Method::Sequence => {
                let search = self.sequence.get_or_insert_with(|| SequenceSearch::new(instance, *frame, random.seed()));
                return search.run(stop).map_or(Decision::Open, Decision::Fits);
            }
            Method::Schedule { sideways } | Method::Tiling { sideways } => sideways,
        };
        let (instance, frame) =
            if sideways { (instance.transposed(), transposed(*frame)) } else { (instance.clone(), *frame) };
        let tiling = if matches!(method, Method::Tiling { .. }) { Tiling::new(&instance, frame) } else { None };
        let decision = match tiling {
            Some(mut tiling) => tiling.run(random, stop),
            None => {
                let schedule = &mut self.schedules[usize::from(sideways)];
                if schedule.is_none() {
                    let limited = worker.limited(WORK_FOR_SCALE);
                    *schedule = Schedule::new(&instance, frame, &mut || !limited.spend(CUTTING_POLL));
                }
                schedule.as_mut().map_or(Decision::Open, |schedule| schedule.run(stop))
            }
        };
        match decision {
            Decision::Fits(pieces) if sideways => Decision::Fits(pieces.into_iter().map(Piece::transposed).collect()),
            other => other,
        }
    }
}
