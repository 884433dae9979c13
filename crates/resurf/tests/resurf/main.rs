//! Whole jobs on generated scans.

mod fit;
mod segment;
