//! The check that every model gets before it is handed over.

use spline_brep::{Flaw, FlawKind, Model};

use crate::{Error, Warning};

/// Flaws of one kind within this share of the model's size are one.
const SAME_PLACE: f64 = 0.04;
/// No more places of each kind are named.
const MOST_PLACES: usize = 3;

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

#[cfg(test)]
mod tests {
    use bspline_core::{Point3, Surface};
    use spline_brep::Face;

    use super::*;

    /// The warnings for a cubic in x and z, swept along y.
    fn of_profile(profile: [[f64; 2]; 4]) -> Vec<Warning> {
        let net = profile.iter().flat_map(|&[x, z]| [0.0, 1.0].map(|y| Point3::new(x, y, z))).collect();
        warnings(&Model::new(vec![Face::new(Surface::bezier([3, 1], net).unwrap())]).unwrap()).unwrap()
    }

    #[test]
    fn each_flaw_raises_its_own_warning() {
        let arch = |width: f64| [[-width, 0.0], [-width, 1.0], [width, 1.0], [width, 0.0]];
        assert_eq!(of_profile(arch(0.5)), []);

        let hairpin = of_profile(arch(0.003));
        assert!(matches!(hairpin[..], [Warning::Pleat(near), ..] if near.z > 0.74), "{hairpin:?}");
        let doubled_back = of_profile([[0.0, 0.0], [2.0, 0.0], [-1.0, 0.0], [1.0, 0.0]]);
        assert!(doubled_back.iter().any(|warning| matches!(warning, Warning::Fold(_))), "{doubled_back:?}");
        let looped = of_profile([[-0.5, 0.0], [2.0, 2.0], [-2.0, 2.0], [0.5, 0.0]]);
        assert!(matches!(looped[..], [Warning::Crossing(near), ..] if near.x.abs() < 0.1), "{looped:?}");
    }
}
