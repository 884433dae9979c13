//! Why faces that follow the shape will not do.

use g1_bezier::{Outcome as Fitted, Stop};

use super::search::rank;
use crate::Error;

/// How far a face may lean at creases that the user asked for, and at found ones, which may be only coarse facets.
/// A model that leans by more than the first gets a warning.
pub(super) const MOST_GIVEN_LEAN: f64 = 12.0_f64.to_radians();
const MOST_FOUND_LEAN: f64 = 45.0_f64.to_radians();

/// Why the fallback has to run, and the network that it has to beat.
pub(super) struct Shortfall {
    pub cause: String,
    pub fitted: Option<Box<Fitted>>,
}

impl Shortfall {
    pub fn of(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), fitted: None }
    }

    pub fn unless_cancelled(error: Error) -> Result<Self, Error> {
        if matches!(error, Error::Cancelled) { Err(error) } else { Ok(Self::of(error)) }
    }

    /// A sound network that misses the tolerance will do if it has taken `all_effort`, as none is left to beat it.
    pub fn judge(fitted: Fitted, has_given_creases: bool, all_effort: usize) -> Result<Fitted, Self> {
        let gave_up = matches!(fitted.stop, Stop::GaveUp | Stop::Cramped);
        let cause = if !fitted.folded.is_empty() {
            "faces that follow the shape were folded"
        } else if !fitted.crossed.is_empty() {
            "faces that follow the shape cut through each other"
        } else if gave_up || (fitted.stop != Stop::ToleranceMet && fitted.effort < all_effort) {
            "faces that follow the shape missed the tolerance"
        } else if fitted.lean > if has_given_creases { MOST_GIVEN_LEAN } else { MOST_FOUND_LEAN } {
            "faces that follow the shape gave a crease the wrong angle"
        } else {
            return Ok(fitted);
        };
        Err(Self { cause: cause.into(), fitted: (!gave_up).then(|| Box::new(fitted)) })
    }

    /// This one, unless the other has the better network.
    pub fn or_better(self, other: Self) -> Self {
        let merit = |fitted: &Fitted| {
            let (folded, crossed, misses, rms) = rank(fitted);
            (folded, crossed, misses, fitted.lean.max(MOST_GIVEN_LEAN), rms)
        };
        let is_beaten = |theirs: &Fitted| self.fitted.as_ref().is_none_or(|own| merit(theirs) < merit(own));
        if other.fitted.as_deref().is_some_and(is_beaten) { other } else { self }
    }
}
