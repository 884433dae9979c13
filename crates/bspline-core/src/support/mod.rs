//! Small tools that the crates of resurf share. They are not part of the public interface, and may change.

mod bad_options;
mod elimination;
mod quantile;
mod sets;

pub use crate::curve_fit::CurveFitter;
pub use elimination::{Elimination, Term};
pub use quantile::{quantile, quantile_rank};
pub use sets::DisjointSets;
