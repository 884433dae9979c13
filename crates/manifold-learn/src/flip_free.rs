use bspline_core::{Observer, report};
use nalgebra::{Point2, Point3, Vector3};

use crate::convex::convex_embedding;
use crate::energy::{Element, Energy};
use crate::mesh::{Mesh, closed_pairs};
use crate::relax::{Relaxation, count_flipped};
use crate::{BadOption, Error, Flattening};

const STAGE: &str = "flip-free map";
/// One step may gain little because the border held it back, so it takes this many running to stop.
const IDLE_STEPS: usize = 2;

/// Settings of [`flip_free_map`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct FlipFreeOptions {
    /// How much even area counts against even lengths; 0 or more. Default 2.
    pub area_weight: f64,
    /// The limit on Newton steps, each of which is one sparse factorization. Default 40.
    pub most_steps: usize,
    /// Stops when two steps running each lower the distortion by less than this share. Default 0.003.
    pub least_gain: f64,
}

impl Default for FlipFreeOptions {
    fn default() -> Self {
        Self { area_weight: 2.0, most_steps: 40, least_gain: 0.003 }
    }
}

/// A one-to-one map of a disc-shaped mesh, with or without holes, whose area is close to even.
///
/// A convex embedding is relaxed with a free border. No step flips a triangle or lets the border cross itself.
/// The triangles must be consistently oriented.
///
/// # Errors
/// [`Error::Option`] for a bad option; [`Error::Cloud`], [`Error::VertexIndex`] or [`Error::NoArea`] for an unusable
/// mesh; [`Error::NotManifold`] or [`Error::NotADisc`] for its topology; [`Error::Collapsed`] if it is too long and
/// thin; [`Error::Cancelled`].
///
/// ```
/// use bspline_core::Point3;
///
/// // The four sides of a steep pyramid.
/// let points = [[0.0, 0.0, 3.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]];
/// let triangles = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]];
/// let flat = manifold_learn::flip_free_map(&points.map(Point3::from), &triangles, &Default::default(), None)?;
/// assert_eq!(flat.flipped_triangles, 0);
/// # Ok::<(), manifold_learn::Error>(())
/// ```
pub fn flip_free_map(
    points: &[Point3<f64>],
    triangles: &[[u32; 3]],
    options: &FlipFreeOptions,
    observer: Option<&dyn Observer>,
) -> Result<Flattening, Error> {
    let mesh = Mesh::new(points, triangles)?;
    Ok(mesh.restore(points, flatten_disc(&mesh, options, observer)?))
}

pub(crate) fn flatten_disc(
    mesh: &Mesh,
    options: &FlipFreeOptions,
    observer: Option<&dyn Observer>,
) -> Result<Flattening, Error> {
    if !(0.0..f64::INFINITY).contains(&options.area_weight) {
        return Err(BadOption::AreaWeight.into());
    }
    if options.least_gain.is_nan() {
        return Err(BadOption::LeastGain.into());
    }
    report(observer, STAGE, 0.0)?;
    let borders = mesh.disc_borders()?;
    let (nodes, elements) = with_holes_capped(mesh, &borders[1..]);
    let mut flat = convex_embedding(&nodes, &elements, &[], &borders[0], f64::INFINITY)?;
    let mut relaxation = Relaxation::new(nodes.len(), &elements, &[])?;
    let energy = Energy { area_weight: options.area_weight, softness: 0.0 };
    let mut steps = 0;
    let mut idle = 0;
    while steps < options.most_steps && idle < IDLE_STEPS {
        report(observer, STAGE, (steps + 1) as f64 / (options.most_steps as f64 + 1.0))?;
        let gain = relaxation.step(energy, &mut flat, |flat| is_simple(&borders[0], flat));
        idle = if gain < options.least_gain { idle + 1 } else { 0 };
        steps += 1;
    }
    let flipped_triangles = count_flipped(&elements, &flat);
    flat.truncate(mesh.points.len());
    report(observer, STAGE, 1.0)?;
    Ok(Flattening { relaxation_steps: steps, flipped_triangles, ..Flattening::new(&mesh.frame, &mesh.points, flat)? })
}

/// The nodes and the elements, with a fan over each hole so that its rim cannot overlap.
fn with_holes_capped(mesh: &Mesh, holes: &[Vec<u32>]) -> (Vec<Point3<f64>>, Vec<Element>) {
    let mut points = mesh.points.clone();
    let mut triangles = mesh.triangles.clone();
    for hole in holes {
        triangles.extend(closed_pairs(hole).map(|[a, b]| [b, a, points.len() as u32]));
        let sum: Vector3<f64> = hole.iter().map(|&vertex| points[vertex as usize].coords).sum();
        points.push((sum / hole.len() as f64).into());
    }
    let elements = Element::all(&points, &triangles);
    (points, elements)
}

/// Whether no two sides of the border cross, by a sweep along x.
fn is_simple(border: &[u32], flat: &[Point2<f64>]) -> bool {
    let ends = closed_pairs(border).map(|side| side.map(|vertex| flat[vertex as usize]));
    let mut sides: Vec<_> = ends.map(|[a, b]| if a.x <= b.x { [a, b] } else { [b, a] }).collect();
    sides.sort_unstable_by(|a, b| a[0].x.total_cmp(&b[0].x));
    let separates =
        |[a, b]: &[Point2<f64>; 2], [c, d]: &[Point2<f64>; 2]| (b - a).perp(&(c - a)) * (b - a).perp(&(d - a)) < 0.0;
    sides.iter().enumerate().all(|(i, side)| {
        let mut later = sides[i + 1..].iter().take_while(|other| other[0].x <= side[1].x);
        !later.any(|other| separates(side, other) && separates(other, side))
    })
}
