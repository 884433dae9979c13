//! The method of Acosta et al. (2014), section 3.4.1, from end to end.

use std::f64::consts::FRAC_PI_2;

use bspline_core::{Bounds, Observer, Parameterization, Point2, Point3, Vector3, report};
use scan_mesh::{FaceId, FaceIndex, Mesh};

use crate::family::{Arm, Tracer};
use crate::gap::Borders;
use crate::trace::{Ray, SurfacePoint};
use crate::{BadOption, Error, coordinates, crossings, net};

/// The largest share of the area that may be mapped backwards.
const MOST_FLIPPED: f64 = 0.005;
/// The share of the geodesics that the rough first grid has.
const ROUGH: f64 = 0.4;
/// A cubic needs four, and the cost of finding crossings grows with the square.
const GEODESICS: std::ops::RangeInclusive<usize> = 4..=500;
/// A geodesic is followed for this many times the greatest distance from the origin, as straight is not shortest.
const DETOUR: f64 = 1.5;
/// And for one of this many parts of the diagonal more, for the origin's own triangle.
const SPARE_PARTS: f64 = 10.0;
/// Along a spine, which bounds the work on a long, thin strip.
const MOST_STEPS: f64 = 2000.0;
/// A map wider than this many reaches was extrapolated from too few geodesics.
const MOST_SPREAD: f64 = 8.0;
/// The origin's place in its triangle: from the very centre, geodesics would run into a regular mesh's vertices.
const OFF_CENTRE: [f64; 3] = [0.31, 0.33, 0.36];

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
///
/// # Errors
/// [`Error::Option`] for a bad option; [`Error::Pieces`] or [`Error::NotASheet`] unless the mesh is one open sheet;
/// [`Error::TooCurved`] if the map would fold; [`Error::Degenerate`] if it has no area; [`Error::Cancelled`].
///
/// ```
/// use scan_mesh::{Mesh, Point3};
///
/// // A sheet of 8 by 3, folded along its middle.
/// let at = |k: u32| (f64::from(k / 4) - 4.0, f64::from(k % 4));
/// let points = (0..36).map(at).map(|(along, y)| Point3::new(along.max(0.0), y, along.min(0.0))).collect();
/// let squares = (0..32).filter(|k| k % 4 != 3);
/// let mesh = Mesh::new(points, squares.flat_map(|k| [[k, k + 4, k + 5], [k, k + 5, k + 1]]).collect())?;
///
/// let grid = geodesic_grid::parameterize(&mesh, &Default::default(), None)?;
/// approx::assert_relative_eq!(grid.size[..], [8.0, 3.0][..], max_relative = 0.02);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn parameterize(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Grid, Error> {
    if !GEODESICS.contains(&options.geodesics) {
        return Err(BadOption::Geodesics.into());
    }
    match &mesh.components()[..] {
        [piece] if piece.borders > 0 && piece.genus == 0 => {}
        [_] => return Err(Error::NotASheet),
        pieces => return Err(Error::Pieces(pieces.len())),
    }
    report(observer, "geodesics", 0.0)?;
    let borders = Borders::new(mesh);
    let area = mesh.faces().map(|face| mesh.area(face)).sum::<f64>();
    let origin = origin(mesh, &borders, options)?;
    let distances = mesh.geodesic_distances(&mesh.corners(origin.face));
    let reach = DETOUR * distances.into_iter().fold(0.0, f64::max) + mesh.diagonal() / SPARE_PARTS;
    let spacing = (area.sqrt() / options.geodesics as f64).max(reach / MOST_STEPS);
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
    let bounds = Bounds::of(&flat);
    let size = bounds.extent() * spacing;
    if size.max() > MOST_SPREAD * reach {
        return Err(Error::Degenerate);
    }
    let surface = net::first_surface(mesh, &families, &flat, bounds);
    Ok(Grid {
        parameterization: Parameterization::new(Parameterization::from_layout(flat).uv, surface),
        size: size.into(),
        crossings,
    })
}

fn origin(mesh: &Mesh, borders: &Borders, options: &Options) -> Result<SurfacePoint, Error> {
    if let Some(point) = options.origin {
        let closest = point.iter().all(|x| x.is_finite()).then(|| FaceIndex::new(mesh).closest(&point));
        return closest.map(|it| SurfacePoint { face: it.face, weights: it.weights }).ok_or(BadOption::Origin.into());
    }
    let depths = mesh.geodesic_distances(&borders.outer().map(|side| mesh.tail(side)).collect::<Vec<_>>());
    let depth = |face: &FaceId| mesh.corners(*face).iter().map(|vertex| depths[vertex.index()]).sum::<f64>();
    let face = mesh.faces().filter(|&face| mesh.area(face) > 0.0).max_by(|a, b| depth(a).total_cmp(&depth(b)));
    Ok(SurfacePoint { face: face.ok_or(Error::Degenerate)?, weights: OFF_CENTRE })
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
    let (u_family, us, u_crossings) = u?;
    let (v_family, vs, v_crossings) = v?;
    let flat = us.into_iter().zip(vs).map(|(u, v)| Point2::new(u, v)).collect();
    Ok(([u_family, v_family], flat, u_crossings + v_crossings))
}
