//! Whole jobs on generated scans.

mod fit;
mod implicit;
mod segment;
