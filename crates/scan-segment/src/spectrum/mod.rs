//! Limbs and necks of a mesh, from the spectrum of its graph Laplacian (Acosta et al., 2014, Fig. 1, box 3).

mod modes;
mod sweep;

use std::ops::Range;

use bspline_core::{Observer, report};
use scan_mesh::Mesh;

use crate::{BadOption, Error, Region, Segmentation};

/// The lower end bounds the number of cuts. From the upper one on, no cut could leave enough on both sides.
const LEAST_SHARES: Range<f64> = 1e-4..0.5;

/// Settings of [`segment_by_spectrum`].
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct SpectrumOptions {
    /// A cut is made if its length is less than this many times the root of the area that it cuts off. A sphere's
    /// equator has 2.5, and the base of a limb three diameters long has 1. Default 1.6.
    pub neck: f64,
    /// The least share of the whole area that a cut may leave on either side. Default 0.01.
    pub least_share: f64,
}

impl Default for SpectrumOptions {
    fn default() -> Self {
        Self { neck: 1.6, least_share: 0.01 }
    }
}

/// Cuts a mesh at its necks and where limbs leave the body, by recursive spectral bisection.
///
/// Each cut is the narrowest level line of one of the lowest eigenvectors. A shape without either stays whole.
///
/// ```
/// # use scan_mesh::{Mesh, Point3};
/// # let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Point3::from);
/// # let tetrahedron = Mesh::new(corners.to_vec(), vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
/// let found = scan_segment::segment_by_spectrum(&tetrahedron, &Default::default(), None)?;
/// assert_eq!(found.regions.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, the mesh has no area, its Laplacian cannot be factored, or the observer cancels.
pub fn segment_by_spectrum(
    mesh: &Mesh,
    options: &SpectrumOptions,
    observer: Option<&dyn Observer>,
) -> Result<Segmentation, Error> {
    if options.neck.is_nan() || options.neck <= 0.0 {
        return Err(BadOption::Neck.into());
    }
    if !LEAST_SHARES.contains(&options.least_share) {
        return Err(BadOption::SpectrumLeastShare.into());
    }
    let mut open = Region::of_faces(mesh, &vec![0; mesh.triangles().len()])?;
    let mut regions = Vec::new();
    let whole = open.iter().map(Region::area).sum::<f64>();
    let mut done = 0.0;
    let least_area = options.least_share * whole;
    while let Some(region) = open.pop() {
        report(observer, "segment", done / whole)?;
        let modes = if region.area() > 2.0 * least_area { modes::lowest(region.mesh())? } else { Vec::new() };
        let necks = modes.iter().filter_map(|mode| Some((mode, sweep::narrowest(region.mesh(), mode, least_area)?)));
        let best = necks.filter(|(_, neck)| neck.ratio < options.neck).min_by(|a, b| a.1.ratio.total_cmp(&b.1.ratio));
        let heights = best.map(|(mode, neck)| mode.iter().map(|value| value - neck.level).collect::<Vec<_>>());
        match heights.map(|heights| region.cut_at_zero(&heights)).transpose()? {
            // Every cut takes area away, which bounds their number.
            Some(parts) if parts.iter().all(|part| part.area() < region.area() - 0.5 * least_area) => {
                open.extend(parts)
            }
            _ => {
                done += region.area();
                regions.push(region);
            }
        }
    }
    Ok(Segmentation::new(mesh.points().len(), regions))
}
