//! A floorplanning compiler.
#![allow(dead_code)]

mod analyze;
mod branch;
mod check;
mod cnf;
mod diagnostic;
mod editor;
mod elaborate;
mod formats;
mod load;
mod milp;
mod model;
mod race;
mod report;
mod search;
mod solve;
mod syntax;

pub use check::{Verdict, Violation};
pub use cnf::{AtMostOne, Encoding};
pub use diagnostic::{Diagnostic, Error};
#[allow(unused_imports)]
pub use editor::*;
#[allow(unused_imports)]
pub use load::*;
pub use milp::Formulation;
pub use model::{Layout, Model, Num, ParseNumError};
pub use race::Cancel;
#[allow(unused_imports)]
pub use report::*;
pub use solve::*;
