//! The `fplan` command.

mod cli;

fn main() {
    let exit = cli::run();
    // Solver threads may still be running, so the C++ libraries' destructors must not.
    // SAFETY: `_exit` has no preconditions, and every output has been flushed.
    unsafe { libc::_exit(exit as i32) }
}
