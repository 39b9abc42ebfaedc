//! The engines that find layouts and proofs, each in a folder with its own bounds and tests.

pub(crate) mod analytic;
pub(crate) mod annealing;
pub(crate) mod decomposition;
mod electrostatic;
mod milp;
pub(crate) mod outside;
pub(crate) mod packing;
pub(crate) mod parts;
pub(crate) mod prover;
mod random;
pub(crate) mod relations;
pub(crate) mod routing;
pub(crate) mod sat;
pub(crate) mod schedule;
pub(crate) mod slicing;
pub(crate) mod structured;
mod subproblem;
pub(crate) mod tree;
pub(crate) mod windows;
pub(crate) mod worker;

pub(crate) use random::Random;
pub(crate) use worker::{Offer, Worker};

pub(crate) use crate::encode::meter::{MICRO, MILLI, UNIT, Work};
