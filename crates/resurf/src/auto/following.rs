//! The layout that follows the shape, unless it takes far more faces than another.

use bspline_core::Observer;
use quad_layout::Layout;
use scan_mesh::Mesh;

use super::search::unless_failed;
use super::shortfall::Shortfall;
use crate::Error;

/// A layout with more faces than the first may have the second times as many as a decimated one, whose faces are far
/// heavier.
const FEW_FACES: usize = 400;
const MOST_OVER_DECIMATED: usize = 2;
/// Beyond this share of the diagonal, a tolerance lets the faces pass over larger features, up to so many times.
const LOOSE: f64 = 5e-3;
const MOST_COARSENESS: f64 = 4.0;

pub(super) fn lay_out(
    mesh: &Mesh,
    cutting: &quad_layout::Options,
    tolerance: f64,
    observer: Option<&dyn Observer>,
) -> Result<Result<Layout, Shortfall>, Error> {
    let mut cutting = cutting.clone();
    cutting.coarseness = (tolerance / mesh.diagonal() / LOOSE).clamp(1.0, MOST_COARSENESS);
    Ok(match quad_layout::aligned(mesh, &cutting, observer) {
        Ok(layout) if is_crowded(mesh, &layout, &cutting, observer)? => {
            Err(Shortfall::of(format!("following the shape takes {} faces", layout.quads().len())))
        }
        Ok(layout) => Ok(layout),
        Err(quad_layout::Error::Unaligned(cause)) => {
            beyond_limit(mesh, &cutting, observer)?.ok_or(Shortfall::of(cause))
        }
        Err(error) => Err(Shortfall::unless_cancelled(error.into())?),
    })
}

/// The usual layout, if decimation can neither meet a limit on the faces nor come nearer to it.
fn beyond_limit(
    mesh: &Mesh,
    cutting: &quad_layout::Options,
    observer: Option<&dyn Observer>,
) -> Result<Option<Layout>, Error> {
    // Rounding found creases off may still come nearer.
    let Some(most) = cutting.most_quads.filter(|_| cutting.creases.is_empty()) else { return Ok(None) };
    let decimated = quad_layout::automatic(mesh, cutting, observer)?.quads().len();
    if decimated <= most {
        return Ok(None);
    }
    let mut unlimited = cutting.clone();
    unlimited.most_quads = None;
    let usual = unless_failed(quad_layout::aligned(mesh, &unlimited, observer).map_err(Error::from))?;
    Ok(usual.filter(|usual| usual.quads().len() <= decimated))
}

/// Whether decimation needs far fewer faces, as it does for a ragged border.
fn is_crowded(
    mesh: &Mesh,
    layout: &Layout,
    cutting: &quad_layout::Options,
    observer: Option<&dyn Observer>,
) -> Result<bool, Error> {
    let faces = layout.quads().len();
    if faces <= FEW_FACES || cutting.most_quads.is_some() {
        return Ok(false);
    }
    Ok(faces > MOST_OVER_DECIMATED * quad_layout::automatic(mesh, cutting, observer)?.quads().len())
}
