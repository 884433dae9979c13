//! The linear least-squares problem for a move of the control net.

mod assembly;
mod energy;
mod gram;
mod moments;
mod observation;
mod problem;
mod qr;
mod solve;
mod tables;

pub(crate) use assembly::Equations;
pub(crate) use energy::Energy;
pub(crate) use observation::Observation;
pub(crate) use problem::Problem;
pub(crate) use solve::Workspace;
