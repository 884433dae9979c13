//! Lays the mesh out and fits it, and again with smaller quads where that failed.

use bspline_core::{Observer, Point3};
use g1_bezier::{Outcome as Fitted, Stop};

use super::AutoOptions;
use super::prepare::Prepared;
use crate::outcome::Stopwatch;
use crate::{Error, Input};

const MOST_ATTEMPTS: usize = 3;
/// A patch this many times further away than allowed has too large a quad, even if its points pass as outliers.
const FAR_OUT: f64 = 3.0;
const FEW_PLEATS: usize = 4;
/// Troubles closer together than this share of the diagonal are one.
const SAME_PLACE: f64 = 0.04;
/// With more troubles than this the cause is not the layout but the tolerance or the noise.
const MOST_TROUBLES: usize = 40;

/// The best of the attempts.
pub(super) fn best_fit(
    scan: &Input,
    prepared: &Prepared,
    options: &AutoOptions,
    clock: &mut Stopwatch,
    observer: Option<&dyn Observer>,
) -> Result<Fitted, Error> {
    let (mesh, mut cutting, mut settings) =
        (&prepared.mesh, quad_layout::Options::default(), g1_bezier::Options::default());
    (cutting.crease_angle, cutting.most_quads) = (options.crease_angle, options.max_faces);
    (settings.construction, settings.outliers) = (options.construction, prepared.outliers);
    (settings.tolerance, settings.points) = (Some(options.tolerance.resolve(scan.points)?), prepared.points.as_deref());
    if options.find_creases && options.crease_angle.is_none() {
        cutting.creases = mesh.clear_creases(settings.tolerance.unwrap_or_default());
    }
    let mut attempt = |cutting: &quad_layout::Options| -> Result<Fitted, Error> {
        let layout = match &options.layout {
            Some(cage) => quad_layout::given(mesh, &cage.on_mesh(scan.points, mesh)?, options.crease_angle, observer)?,
            None => quad_layout::automatic(mesh, cutting, observer)?,
        };
        clock.seconds.parameterize += clock.lap();
        let fitted = g1_bezier::fit(mesh, &layout, &settings, observer)?;
        clock.seconds.fit += clock.lap();
        Ok(fitted)
    };
    let mut best = attempt(&cutting)?;
    let mut places = troubles(&best, SAME_PLACE * mesh.diagonal());
    for _ in 1..MOST_ATTEMPTS {
        if places.is_empty() || places.len() > MOST_TROUBLES || options.layout.is_some() {
            break;
        }
        cutting.finer_near.append(&mut places);
        let next = attempt(&cutting)?;
        places = troubles(&next, SAME_PLACE * mesh.diagonal());
        // Folds that smaller quads only multiply belong to the mesh.
        if !best.folded.is_empty() && next.folded.len() >= best.folded.len() {
            break;
        }
        best = if rank(&next) < rank(&best) { next } else { best };
    }
    Ok(best)
}

/// The middle of a patch.
pub(super) fn centre(fitted: &Fitted, patch: usize) -> Point3<f64> {
    fitted.network.patches()[patch].surface.point_at(0.5, 0.5)
}

/// Places at least `apart` where the fit folded or stayed far away.
fn troubles(fitted: &Fitted, apart: f64) -> Vec<Point3<f64>> {
    let limit = if fitted.stop == Stop::ToleranceMet { FAR_OUT } else { 1.0 };
    let far = (0..fitted.errors.len()).filter(|&patch| fitted.errors[patch] > limit);
    let mut places: Vec<Point3<f64>> = Vec::new();
    for place in fitted.folded.iter().chain(pleats(fitted)).copied().chain(far).map(|patch| centre(fitted, patch)) {
        if places.iter().all(|other| (other - place).norm() >= apart) {
            places.push(place);
        }
    }
    places
}

/// The pleated patches, unless they are so few that the mesh is the likelier cause.
pub(super) fn pleats(fitted: &Fitted) -> &[usize] {
    if fitted.pleated.len() > FEW_PLEATS { &fitted.pleated } else { &[] }
}

/// Lower is better.
fn rank(fitted: &Fitted) -> (usize, bool, bool, usize, f64) {
    let worst = fitted.errors.iter().copied().fold(0.0, f64::max);
    (fitted.folded.len(), fitted.stop != Stop::ToleranceMet, worst > FAR_OUT, pleats(fitted).len(), worst)
}
