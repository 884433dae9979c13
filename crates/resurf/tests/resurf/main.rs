//! Whole jobs on generated scans.

mod auto;
mod clouds;
mod convert;
mod damage;
mod diagnosis;
mod fit;
mod heavy;
mod implicit;
mod part;
mod refusals;
#[cfg(feature = "serde")]
mod saved_options;
mod scanned_parts;
mod segment;
mod warnings;
