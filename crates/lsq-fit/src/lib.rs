#![doc = include_str!("../README.md")]

mod correction;
mod data;
mod dual;
mod error;
mod fit;
mod folds;
mod grid;
mod knots;
mod levels;
mod options;
mod residuals;
mod sheet;
mod system;
mod trim;

pub use error::Error;
pub use fit::{Outcome, Stop, fit, refine};
pub use options::{Border, Fairing, Options, Solver};
pub use trim::{Outline, TrimOptions, trim};
