//! The linear least-squares problem for a move of the control net.

mod assembly;
mod energy;
mod gram;
mod moments;
mod qr;
mod solve;

pub(crate) use assembly::{Equations, Observation};
pub(crate) use energy::Energy;
pub(crate) use solve::{Problem, Workspace};
