//! The fewest items that repay a parallel task, by the work that each takes.

/// A few arithmetic operations.
pub(crate) const LIGHT: usize = 4096;
/// One search of a tree.
pub(crate) const SEARCH: usize = 1024;
/// Several searches, or exact predicates.
pub(crate) const HEAVY: usize = 256;
