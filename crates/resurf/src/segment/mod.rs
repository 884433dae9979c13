//! A part cut at its edges, with one trimmed face for each region.

mod densify;
mod face;
mod regions;

use std::sync::atomic::{AtomicUsize, Ordering};

use bspline_core::{Observer, report};
use rayon::prelude::*;
use scan_segment::Region;
use spline_brep::{Face, Model};

use crate::diagnosis::Screened;
use crate::outcome::Stopwatch;
use crate::tolerance::outliers_left;
use crate::{Error, Input, Outcome, Tolerance, Warning};
use face::{Attempt, Quality};
pub use regions::{Cut, Regions, regions};

/// A region is halved at most this many times over.
const MOST_SPLITS: usize = 6;
/// The halves of a region with fewer scanned points could hardly shape a face each.
const FEWEST_TO_SPLIT: usize = 40;

/// Settings of [`segment`] and [`regions`](regions()).
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct SegmentOptions {
    /// How close the faces must lie.
    pub tolerance: Tolerance,
    /// Where the scan is cut.
    pub cut: Cut,
    /// Thresholds of [`Cut::Normals`].
    pub normals: scan_segment::CloudOptions,
    /// Thresholds of [`Cut::Dihedral`].
    pub dihedral: scan_segment::DihedralOptions,
    /// Thresholds of [`Cut::Spectrum`].
    pub spectrum: scan_segment::SpectrumOptions,
}

/// Cuts a scan into [regions](regions()), fits a trimmed face to each in parallel, and measures them.
///
/// A region that one face cannot follow, such as a whole cylinder, is split again. Neighbouring faces overlap
/// slightly and share no edges. A region that gets no face is named in a [`Warning::Unfitted`]. For a sewn solid of
/// exact faces, use [`part`](crate::part()).
///
/// ```
/// let points = resurf::to_points(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
/// let tetrahedron = resurf::Input::mesh(&points, &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
/// assert_eq!(resurf::segment(tetrahedron, &Default::default(), None)?.model.faces().len(), 4);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the scan is no surface, if no region gets a face, or if the observer cancels.
pub fn segment<'a>(
    scan: impl Into<Input<'a>>,
    options: &SegmentOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    segment_screened(&Screened::of_surface(scan.into())?, options, observer)
}

/// As [`segment`], for a scan whose junk has been found.
pub(crate) fn segment_screened(
    screened: &Screened,
    options: &SegmentOptions,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let mut clock = Stopwatch::start();
    let Regions { segmentation, method, mut warnings } = regions::of_object(screened, options, observer)?;
    let tolerance = screened.resolve(options.tolerance.distance)?;
    let regions = segmentation.regions;
    clock.seconds.parameterize = clock.lap();

    let is_faceted = !screened.scan.triangles.is_empty() && options.cut != Cut::Normals;
    let fitter = Fitter {
        tolerance,
        size: screened.bounds.diagonal(),
        is_faceted,
        outliers: outliers_left(options.tolerance.outliers, 0.0),
        observer,
    };
    let done = AtomicUsize::new(0);
    let fit_one = |region: &Region| {
        report(observer, "fit", done.load(Ordering::Relaxed) as f64 / regions.len() as f64)?;
        let attempts = fitter.faces_of(region, MOST_SPLITS);
        done.fetch_add(1, Ordering::Relaxed);
        attempts
    };
    let attempts: Vec<_> = regions.par_iter().with_max_len(1).map(fit_one).collect::<Result<_, Error>>()?;
    let (faces, miss) = gather(attempts, &mut warnings)?;
    clock.seconds.fit = clock.lap();

    report(observer, "measure", 0.0)?;
    let mut outcome = Outcome::checked(screened, Model::new(faces)?, &|_| None, &options.tolerance, method, warnings)?;
    outcome.blame(miss);
    clock.seconds.measure = clock.lap();
    outcome.seconds = clock.seconds;
    Ok(outcome)
}

/// The faces of all regions, and what to blame if they miss the tolerance. A part without a face gets a warning.
fn gather(attempts: Vec<Vec<Attempt>>, warnings: &mut Vec<Warning>) -> Result<(Vec<Face>, Warning), Error> {
    let mut faces = Vec::new();
    let mut miss = Warning::Strays;
    let mut first_error = None;
    for (region, attempt) in
        attempts.into_iter().enumerate().flat_map(|(k, all)| all.into_iter().map(move |it| (k, it)))
    {
        match attempt.face {
            Ok((face, quality)) => {
                faces.push(face);
                miss = quality.warning().unwrap_or(miss);
            }
            Err(error) => {
                warnings.push(Warning::Unfitted { region, near: attempt.near, cause: error.to_string() });
                first_error.get_or_insert(error);
            }
        }
    }
    if let Some(error) = first_error.filter(|_| faces.is_empty()) {
        return Err(error);
    }
    Ok((faces, miss))
}

struct Fitter<'a> {
    tolerance: f64,
    /// The object's diagonal.
    size: f64,
    outliers: f64,
    /// Whether the triangles are the user's. Otherwise only the scanned points count, and the rest mark the border.
    is_faceted: bool,
    observer: Option<&'a dyn Observer>,
}

impl Fitter<'_> {
    /// The loop of Acosta et al. (2014), Fig. 1: fit, judge, and split again what fails.
    fn faces_of(&self, region: &Region, splits_left: usize) -> Result<Vec<Attempt>, Error> {
        let has_points = self.is_faceted || region.input_points().iter().flatten().count() >= FEWEST_TO_SPLIT;
        let may_split = splits_left > 0 && has_points;
        let attempt = self.attempt(region, may_split);
        match attempt.face {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Ok((_, Quality::Met | Quality::Noise)) => return Ok(vec![attempt]),
            _ if !may_split => return Ok(vec![attempt]),
            _ => {}
        }
        let Ok(parts) = region.halves() else { return Ok(vec![attempt]) };
        let of_parts = parts.par_iter().map(|part| self.faces_of(part, splits_left - 1));
        let of_parts: Vec<_> = of_parts.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        let loses_area = attempt.face.is_ok() && of_parts.iter().any(|part| part.face.is_err());
        Ok(if loses_area { vec![attempt] } else { of_parts })
    }
}

#[cfg(test)]
mod tests {
    use scan_mesh::Mesh;

    use super::*;

    #[test]
    fn a_region_that_cannot_be_laid_flat_is_named() {
        let corners = crate::to_points(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
        let mesh = Mesh::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]).unwrap();
        let side = &scan_segment::segment_by_dihedral(&mesh, &Default::default()).unwrap().regions[0];
        let closed = &scan_segment::segment_by_spectrum(&mesh, &Default::default(), None).unwrap().regions[0];
        let fitter = Fitter { tolerance: 1e-3, size: mesh.diagonal(), outliers: 0.0, is_faceted: true, observer: None };
        let warnings_of = |regions: [&Region; 2]| {
            let mut warnings = Vec::new();
            gather(regions.map(|region| vec![fitter.attempt(region, true)]).into(), &mut warnings).map(|_| warnings)
        };
        assert_eq!(warnings_of([side, side]).unwrap(), []);
        assert!(matches!(warnings_of([side, closed]).unwrap()[..], [Warning::Unfitted { region: 1, .. }]));
        assert!(warnings_of([closed, closed]).is_err());
    }
}
