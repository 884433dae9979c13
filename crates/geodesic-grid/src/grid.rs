//! The method of Acosta et al. (2014), section 3.4.1, from end to end.

use std::f64::consts::FRAC_PI_2;

use bspline_core::{Observer, Parameterization, Point2, Point3, Vector3, report};
use scan_mesh::{FaceId, FaceIndex, Mesh};

use crate::family::{Arm, Tracer};
use crate::gap::Borders;
use crate::trace::{Ray, SurfacePoint};
use crate::{Error, coordinates, crossings, net};

/// The largest share of the area that may be mapped backwards.
const MOST_FLIPPED: f64 = 0.005;
/// The share of the geodesics that the rough first grid has.
const ROUGH: f64 = 0.4;

/// Settings of [`parameterize`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options {
    /// The grid starts at the point of the mesh closest to this. `None` takes the place furthest from the border.
    pub origin: Option<Point3<f64>>,
    /// The direction of u there. `None` takes the one that gives the least bounding box.
    pub direction: Option<Vector3<f64>>,
    /// The number of geodesics each way across a square of the mesh's area, from 4 to 500. Default 24.
    pub geodesics: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { origin: None, direction: None, geodesics: 24 }
    }
}

/// A mesh's parameters from a grid of geodesics.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The (u, v) of each vertex, and the surface through the grid's nodes.
    pub parameterization: Parameterization,
    /// The lengths that u and v span, in the mesh's units.
    pub size: [f64; 2],
    /// The number of crossings within a family that were repaired. A developable surface has none.
    pub crossings: usize,
}

/// Parameterizes a nearly developable mesh, which may have holes and any outline.
pub fn parameterize(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Grid, Error> {
    if !(4..=500).contains(&options.geodesics) {
        return Err(Error::Option("the number of geodesics must be from 4 to 500"));
    }
    match &mesh.components()[..] {
        [piece] if piece.borders > 0 && piece.genus == 0 => {}
        [_] => return Err(Error::NotASheet),
        pieces => return Err(Error::Pieces(pieces.len())),
    }
    report(observer, "geodesics", 0.0)?;
    let (borders, area) = (Borders::new(mesh), mesh.faces().map(|face| mesh.area(face)).sum::<f64>());
    let origin = origin(mesh, &borders, options)?;
    let distances = mesh.geodesic_distances(&mesh.corners(origin.face));
    let reach = 1.5 * distances.into_iter().fold(0.0, f64::max) + mesh.diagonal() / 10.0;
    let spacing = (area.sqrt() / options.geodesics as f64).max(reach / 2000.0);
    let tracer = Tracer { mesh, borders: &borders, spacing, reach };

    let ray = match options.direction {
        Some(direction) => Ray::new(mesh, origin, direction)?,
        None => {
            let any =
                Ray::new(mesh, origin, mesh.vector(origin.face.half_edges()[0])).map_err(|_| Error::Degenerate)?;
            let (_, flat, _) = flatten(&Tracer { spacing: spacing / ROUGH, ..tracer }, any)?;
            any.turned(-pointcloud::least_box_rotation(&flat).angle())
        }
    };
    report(observer, "geodesics", 0.5)?;
    let (families, flat, crossings) = flatten(&tracer, ray)?;

    let is_flipped = |face: &FaceId| {
        let [a, b, c] = mesh.corners(*face).map(|vertex| flat[vertex.index()]);
        (b - a).perp(&(c - a)) <= 0.0
    };
    let flipped = mesh.faces().filter(is_flipped).map(|face| mesh.area(face)).sum::<f64>() / area;
    if flipped > MOST_FLIPPED {
        return Err(Error::TooCurved(flipped));
    }
    let (low, high) = flat.iter().fold((flat[0], flat[0]), |(low, high), at| (low.inf(at), high.sup(at)));
    let size = (high - low) * spacing;
    if size.max() > 8.0 * reach {
        return Err(Error::Degenerate);
    }
    let surface = net::first_surface(mesh, &families, &flat, [low, high]);
    Ok(Grid {
        parameterization: Parameterization::new(Parameterization::from_layout(flat).uv, surface),
        size: size.into(),
        crossings,
    })
}

fn origin(mesh: &Mesh, borders: &Borders, options: &Options) -> Result<SurfacePoint, Error> {
    if let Some(point) = options.origin {
        let closest = point.iter().all(|x| x.is_finite()).then(|| FaceIndex::new(mesh).closest(&point));
        return closest
            .map(|it| SurfacePoint { face: it.face, weights: it.weights })
            .ok_or(Error::Option("the origin must be finite"));
    }
    let depths = mesh.geodesic_distances(&borders.outer().map(|side| mesh.tail(side)).collect::<Vec<_>>());
    let depth = |face: &FaceId| mesh.corners(*face).iter().map(|vertex| depths[vertex.index()]).sum::<f64>();
    let face = mesh.faces().filter(|&face| mesh.area(face) > 0.0).max_by(|a, b| depth(a).total_cmp(&depth(b)));
    Ok(SurfacePoint { face: face.ok_or(Error::Degenerate)?, weights: [0.31, 0.33, 0.36] })
}

type Flattened = ([Vec<Arm>; 2], Vec<Point2<f64>>, usize);

/// The families of constant u and of constant v, each vertex's coordinates in steps, and the crossings repaired.
fn flatten(tracer: &Tracer, origin: Ray) -> Result<Flattened, Error> {
    let coordinate = |spine: Ray| {
        let mut family = tracer.family(spine);
        let crossings = crossings::untangle(tracer.mesh, &mut family);
        coordinates::interpolate(tracer.mesh, &family).map(|values| (family, values, crossings))
    };
    let (u, v) = rayon::join(|| coordinate(origin), || coordinate(origin.turned(FRAC_PI_2)));
    let (u, v) = (u?, v?);
    Ok(([u.0, v.0], u.1.into_iter().zip(v.1).map(|(u, v)| Point2::new(u, v)).collect(), u.2 + v.2))
}
