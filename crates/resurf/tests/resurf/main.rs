//! Whole jobs on generated scans.

mod auto;
mod clouds;
mod convert;
mod damage;
mod diagnosis;
mod fit;
mod implicit;
mod segment;
