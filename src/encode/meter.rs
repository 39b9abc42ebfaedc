//! How a solver's work is counted, and how it is stopped.

use std::time::Duration;

/// An amount of computing: a nanosecond of one thread under a time limit, and else what an engine counts for one.
pub(crate) type Work = u64;

pub(crate) const MICRO: Work = 1_000;
pub(crate) const MILLI: Work = 1_000_000;
/// What `--work 1` gives each thread, which should take about a second. Engines count their steps at their fastest, and
/// threads wait for each other between rounds, so a counted nanosecond takes about three.
pub(crate) const UNIT: Work = 1000 * MILLI / 3;

pub(crate) trait Meter {
    /// Charges work, and says whether to go on.
    fn spend(&self, work: Work) -> bool;

    fn seed(&self) -> u64;

    /// The time until the deadline, for a library that does not ask often enough whether to go on.
    fn time_left(&self) -> Option<Duration>;

    /// Whether to stop. Asking has a small price, so that a loop that only asks still ends.
    fn is_over(&self) -> bool {
        !self.spend(MICRO / 10)
    }
}
