//! The flaws of trimmed faces that stand alone, as `fit` and `segment` make them.

use bspline_core::{Point2, Surface, Vector2, Vector3};
use spline_brep::{Flaw, FlawKind, Model};

use crate::Error;

/// With a margin over what [`Model::flaws`] allows: the tightest bend as a share of the object's size, and the least
/// share of their usual area that the tangents may span.
const LEAST_RADIUS: f64 = 8e-5;
const LEAST_AREA: f64 = 2e-3;
/// Two places are on one sheet if, at this many steps between them, the normal keeps this cosine with the first's.
const STEPS: u32 = 16;
const SAME_SHEET: f64 = 0.5;

/// Where a surface folds or pleats, even if that is to be trimmed away.
pub(crate) fn kinks(surface: &Surface, size: f64) -> Vec<Point2<f64>> {
    surface.weak_spots(LEAST_RADIUS * size, LEAST_AREA).into_iter().map(|spot| spot.uv).collect()
}

/// As [`Model::flaws`], which is spared where the control nets prove that there are none. Slivers along a trim can
/// cross each other on a sheet that does not cross itself, and those are left out.
pub(crate) fn flaws(model: &Model) -> Result<Vec<Flaw>, Error> {
    let size = model.diagonal();
    let mut surfaces = model.faces().iter().map(|face| face.surface());
    if surfaces.all(|surface| is_one_to_one(surface) && kinks(surface, size).is_empty()) {
        return Ok(Vec::new());
    }
    let (crossings, mut flaws): (Vec<_>, Vec<_>) =
        model.flaws()?.into_iter().partition(|flaw| flaw.kind == FlawKind::Crossing);
    let is_real = |pair: &&[Flaw]| !are_on_one_sheet(model.faces()[pair[0].face].surface(), pair[0].uv, pair[1].uv);
    flaws.extend(crossings.chunks_exact(2).filter(is_real).flatten());
    Ok(flaws)
}

/// A proof that the surface's shadow on some plane does not overlap itself: every step of the net along u leads mostly
/// one way in that plane, and every step along v mostly another, so no mixture of the two comes back to its start.
fn is_one_to_one(surface: &Surface) -> bool {
    let net = surface.control_points();
    let width = surface.net_size()[1];
    let along_u = (width..net.len()).map(|k| net[k] - net[k - width]);
    let along_v = (0..net.len()).filter(|k| k % width > 0).map(|k| net[k] - net[k - 1]);
    let [u, v] = [along_u.clone().sum::<Vector3<f64>>(), along_v.clone().sum()].map(|sum| sum.normalize());
    let shadow = |step: Vector3<f64>| Vector2::new(step.dot(&(u - v * u.dot(&v))), step.dot(&(v - u * u.dot(&v))));
    along_u.map(shadow).all(|step| step.x > step.y.abs()) && along_v.map(shadow).all(|step| step.y > step.x.abs())
}

fn are_on_one_sheet(surface: &Surface, from: Point2<f64>, to: Point2<f64>) -> bool {
    let normal = |step: u32| {
        let at = from + (to - from) * (f64::from(step) / f64::from(STEPS));
        surface.normal_at(at.x, at.y).unwrap_or_default()
    };
    let first = normal(0);
    (1..=STEPS).all(|step| normal(step).dot(&first) > SAME_SHEET)
}
