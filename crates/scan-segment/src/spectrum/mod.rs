//! Limbs and necks of a mesh, from the spectrum of its graph Laplacian (Acosta et al., 2014, Fig. 1, box 3).

mod modes;
mod sweep;

use bspline_core::{Observer, report};
use scan_mesh::Mesh;

use crate::{Error, Region, Segmentation};

/// Settings of [`segment_by_spectrum`].
#[derive(Debug, Clone)]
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
pub fn segment_by_spectrum(
    mesh: &Mesh,
    options: &SpectrumOptions,
    observer: Option<&dyn Observer>,
) -> Result<Segmentation, Error> {
    if !(options.neck > 0.0 && (1e-4..0.5).contains(&options.least_share)) {
        return Err(Error::Option("the neck ratio must be positive, and the least share from 0.0001 to below 0.5"));
    }
    let (mut open, mut regions) = (Region::of_faces(mesh, &vec![0; mesh.triangles().len()])?, Vec::new());
    let (whole, mut done) = (open.iter().map(Region::area).sum::<f64>(), 0.0);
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
