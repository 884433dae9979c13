#![doc = include_str!("../README.md")]

mod bad_option;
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
mod outcome;
mod residuals;
mod sheet;
mod system;
mod trim;

pub use bad_option::BadOption;
pub use error::Error;
pub use fit::{fit, fit_over, refine};
pub use options::{Border, Fairing, Options, Solver};
pub use outcome::{Outcome, Stop};
pub use trim::{Outline, TrimOptions, trim};

/// What the crates of resurf share. It is not part of the public interface, and may change.
#[doc(hidden)]
pub mod support {
    pub use crate::fit::fit_for;
    pub use crate::levels::Purpose;
}
