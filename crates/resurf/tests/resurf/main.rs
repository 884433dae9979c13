//! Whole jobs on generated scans.

mod auto;
mod fit;
mod implicit;
mod segment;
