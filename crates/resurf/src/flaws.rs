//! The check that every model gets before it is handed over.

use spline_brep::{Flaw, FlawKind, Model};

use crate::{Error, Outcome, Warning};

/// Flaws of one kind within this share of the model's size are one.
const SAME_PLACE: f64 = 0.04;
/// No more places of each kind are named.
const MOST_PLACES: usize = 3;
/// A flawed model that meets only this many times the tolerance is of no use.
const HOPELESS: f64 = 2.5;

/// A warning for each of the first few places at which the model folds, pleats or crosses itself.
pub(crate) fn warnings(model: &Model) -> Result<Vec<Warning>, Error> {
    Ok(named(&model.flaws()?, model.diagonal()))
}

/// As [`warnings`], for flaws that are known already.
pub(crate) fn named(flaws: &[Flaw], size: f64) -> Vec<Warning> {
    let mut named: Vec<&Flaw> = Vec::new();
    for flaw in flaws {
        let mut alike = named.iter().filter(|other| other.kind == flaw.kind);
        if alike.clone().count() < MOST_PLACES
            && alike.all(|other| (other.point - flaw.point).norm() > SAME_PLACE * size)
        {
            named.push(flaw);
        }
    }
    let warning = |flaw: &Flaw| match flaw.kind {
        FlawKind::Pleat => Warning::Pleat(flaw.point),
        FlawKind::Crossing => Warning::Crossing(flaw.point),
        _ => Warning::Fold(flaw.point),
    };
    named.into_iter().map(warning).collect()
}

impl Outcome {
    /// Whether the model is free of folds, pleats and crossings. If not, its warnings say where they are.
    pub fn is_sound(&self) -> bool {
        self.first_flaw().is_none()
    }

    /// Refuses a model that is flawed and far from the scan too, as no CAD system could use it.
    pub(crate) fn unless_hopeless(self) -> Result<Self, Error> {
        let misses_by = self.tolerance_reached / self.tolerance;
        match self.first_flaw().filter(|_| misses_by > HOPELESS) {
            Some(flaw) => {
                Err(Error::Intricate { faces: self.model.faces().len(), misses_by, flaw: flaw.clone().into() })
            }
            None => Ok(self),
        }
    }

    fn first_flaw(&self) -> Option<&Warning> {
        self.warnings.iter().find(|it| matches!(it, Warning::Fold(_) | Warning::Pleat(_) | Warning::Crossing(_)))
    }
}
