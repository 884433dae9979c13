//! A mesh whose corners are a cloud's own points, so that nothing blunts its edges or thins its walls.

mod delaunay;
mod manifold;
mod sides;
mod spans;

use std::f64::consts::PI;

use bspline_core::support::quantile;
use bspline_core::{Bounds, Observer, report};
use nalgebra::{Point3, Vector3};
use pointcloud::KdTree;
use rayon::prelude::*;
use scan_mesh::{Mesh, RepairOptions};

use crate::Error;
use delaunay::Delaunay;

/// A larger cloud is thinned evenly to about this many points.
const MOST_POINTS: usize = 300_000;
/// The step between points is measured to this neighbour.
const NEIGHBOUR: usize = 12;
/// A point is left out if it is nearer to another than this share of that step, or this many deviations of the noise.
const CROWDED: f64 = 0.4;
const NOISY: f64 = 6.0;
/// Points are shaken by this share of the step, so that those of a grid make no flat tetrahedra.
const SHAKE: f64 = 1e-3;
/// Mending the skin where it touches itself can leave new fins, so both are done this often.
const TIDYINGS: usize = 2;
/// The mesh must have this share of the points.
const LEAST_USED: f64 = 0.85;

/// Triangles between the points of a cloud that was scanned all round, or nearly, for [`rebuild`](crate::rebuild()).
///
/// It needs no normals. Walls and bores must be about two steps between points wide. The mesh is open where a stretch
/// of over some eight steps was not seen. A cloud of over 300,000 points is thinned evenly to that many.
///
/// ```
/// use scan_mesh::Point3;
///
/// let on_ball = |k: u32| {
///     let (z, angle) = ((f64::from(k) + 0.5) / 1000.0 - 1.0, 2.4 * f64::from(k));
///     Point3::new((1.0 - z * z).sqrt() * angle.cos(), (1.0 - z * z).sqrt() * angle.sin(), z)
/// };
/// let mesh = part_rebuild::enclose(&Vec::from_iter((0..2000).map(on_ball)), None)?;
/// assert_eq!(mesh.triangles().len(), 2 * 2000 - 4);
/// # Ok::<(), part_rebuild::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::NoBody`], as for a view from one side, or [`Error::Cancelled`].
pub fn enclose(points: &[Point3<f64>], observer: Option<&dyn Observer>) -> Result<Mesh, Error> {
    report(observer, "triangulate", 0.0)?;
    let (points, spacing) = evenly_spread(points).ok_or(Error::NoBody)?;
    let bounds = Bounds::of(&points);
    let mut random = fastrand::Rng::with_seed(0);
    let mut shake = || Vector3::from_fn(|_, _| (random.f64() - 0.5) * SHAKE * spacing);
    let scaled = points.iter().map(|point| Point3::from((point - bounds.centre() + shake()) / bounds.diagonal()));
    let delaunay = Delaunay::of(scaled.collect());
    report(observer, "triangulate", 0.5)?;
    let mut is_inside = sides::insides(&delaunay, spacing / bounds.diagonal());
    for _ in 0..TIDYINGS {
        manifold::shave(&delaunay, &mut is_inside);
        manifold::untouch(&delaunay, &mut is_inside);
    }
    let mut unwelded = RepairOptions::default();
    unwelded.weld = None;
    let skin = scan_mesh::repair(&points, &manifold::skin(&delaunay, &is_inside), &unwelded);
    let mesh = skin.ok().and_then(|skin| spans::without(skin.mesh));
    mesh.filter(|mesh| mesh.points().len() as f64 > LEAST_USED * points.len() as f64).ok_or(Error::NoBody)
}

/// The points to join, and the step between them.
fn evenly_spread(points: &[Point3<f64>]) -> Option<(Vec<Point3<f64>>, f64)> {
    let pick = |from: &[Point3<f64>], chosen: Vec<usize>| chosen.into_iter().map(|k| from[k]).collect::<Vec<_>>();
    let points = Some(pick(points, pointcloud::thin(points, MOST_POINTS))).filter(|it| it.len() > NEIGHBOUR)?;
    let tree = KdTree::new(&points);
    // Neighbours in space become neighbours in memory.
    let points = pick(&points, tree.order().collect());
    let spacing = Some(quantile(&mut steps_at(&points, &tree), 0.5)).filter(|spacing| spacing.is_normal())?;
    let least = (NOISY * pointcloud::noise(&tree)).clamp(CROWDED * spacing, spacing);
    Some((pick(&points, pointcloud::thin_to_spacing(&points, least)), spacing))
}

/// The side of the square that a point stands for, at each of these places.
fn steps_at(places: &[Point3<f64>], tree: &KdTree) -> Vec<f64> {
    let step = |found: &mut Vec<_>, place: &Point3<f64>| {
        tree.k_nearest(place, NEIGHBOUR + 1, found);
        (PI * found.iter().map(|near| near.distance_squared).fold(0.0, f64::max) / NEIGHBOUR as f64).sqrt()
    };
    places.par_iter().map_init(Vec::new, step).collect()
}
