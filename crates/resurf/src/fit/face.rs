//! Cuts the fitted surface back to the scan.

use std::sync::atomic::{AtomicBool, Ordering};

use bspline_core::{Bounds, Foot, Point2, Projector, Surface};
use rayon::prelude::*;
use spline_brep::{Face, Model, TrimLoop};

use super::FitOptions;
use super::prepare::Prepared;
use crate::{Error, Input};

/// A point further from the surface than this many tolerances, and times the fit's error, does not widen the face.
const STRAY_TOLERANCES: f64 = 3.0;
const STRAY_ERRORS: f64 = 10.0;

/// The model, and the parameters of each of the scan's points on its face.
pub(super) fn trimmed(
    scan: &Input,
    prepared: &Prepared,
    fitted: lsq_fit::Outcome,
    tolerance: f64,
    options: &FitOptions,
) -> Result<(Model, Vec<Point2<f64>>), Error> {
    let lsq_fit::Outcome { surface, uv: fitted_uv, rms, .. } = fitted;
    let is_whole_scan = options.uv.is_some()
        || (prepared.is_sample && fitted_uv.len() == scan.points.len())
        || *prepared.points == *scan.points;
    let projector = Projector::new(&surface);
    let reach = (STRAY_TOLERANCES * tolerance).max(STRAY_ERRORS * rms);
    // Most scans have none, which spares a second pass over the points.
    let may_have_strays = AtomicBool::new(is_whole_scan);
    let keep = |_, foot: Foot| {
        if foot.distance > reach {
            may_have_strays.store(true, Ordering::Relaxed);
        }
        foot.uv
    };
    let projected = (!is_whole_scan).then(|| projector.project_each_near(scan.points, tolerance, keep));
    let scan_uv = projected.as_ref().unwrap_or(&fitted_uv);

    let settings = &options.least_squares;
    let trim = lsq_fit::TrimOptions::default();
    let face = if !options.trim {
        cropped(&surface, &fitted_uv, settings).map(Face::new)
    } else if !prepared.is_sample {
        face_around(&surface, &fitted_uv, &prepared.triangles, settings, &trim)
    } else if !scan.triangles.is_empty() || !may_have_strays.into_inner() {
        face_around(&surface, scan_uv, scan.triangles, settings, &trim)
    } else {
        let near = scan_uv
            .par_iter()
            .zip(scan.points)
            .filter(|(uv, point)| (projector.derivatives_at(**uv).point - *point).norm() <= reach);
        face_around(&surface, &near.map(|(uv, _)| *uv).collect::<Vec<_>>(), &[], settings, &trim)
    };
    Ok((Model::new(vec![face?])?, projected.unwrap_or(fitted_uv)))
}

pub(crate) fn face_around(
    surface: &Surface,
    uv: &[Point2<f64>],
    triangles: &[[u32; 3]],
    settings: &lsq_fit::Options,
    trim: &lsq_fit::TrimOptions,
) -> Result<Face, Error> {
    let outline = lsq_fit::trim(surface, uv, triangles, trim)?;
    if outline.is_rectangle {
        return cropped(surface, uv, settings).map(Face::new);
    }
    let holes = outline.holes.iter().map(TrimLoop::new).collect::<Result<_, _>>()?;
    Ok(Face::trimmed(surface.clone(), TrimLoop::new(&outline.outer)?, holes)?)
}

/// The part of the surface over the parameters' bounding box. Borders and nets that were asked for are kept.
fn cropped(surface: &Surface, uv: &[Point2<f64>], settings: &lsq_fit::Options) -> Result<Surface, Error> {
    let Bounds { low, high } = Bounds::of(uv);
    let part = surface.restricted([low.x, high.x], [low.y, high.y])?;

    let loses_net = settings.net.is_some() && part.net_size() != surface.net_size();
    Ok(if loses_net || settings.border == lsq_fit::Border::Fixed { surface.clone() } else { part })
}
