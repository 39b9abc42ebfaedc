//! The `fplan` command.

mod cli;

fn main() {
    cli::end(cli::run())
}
