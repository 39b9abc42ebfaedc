//! Tests of the `fplan` command and the public API. They share one binary, because each link is slow.

mod common;
