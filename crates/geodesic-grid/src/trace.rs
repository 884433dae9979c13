//! Straightest geodesics (Acosta et al., 2014, Eq. 8; Polthier and Schmies, 1998, at vertices).
//!
//! Eq. 8 reflects the direction in the mean of two triangles' normals, which keeps its angle to their common edge.
//! Carrying that angle instead needs no normals, so it is as accurate on coplanar triangles and slivers as elsewhere.

use std::f64::consts::PI;

use bspline_core::{Point2, Point3, Vector2, Vector3};
use scan_mesh::{FaceId, HalfEdgeId, Mesh};

use crate::unfold::{self, angle_between, face_weights, heading};
use crate::{BadOption, Error};

/// A path that passes within this share of an edge from its end goes through the vertex.
const VERTEX_HIT: f64 = 1e-9;
/// A path that has crossed the mesh's triangles this many times over is taken to be closed.
const MOST_PASSES: usize = 4;
/// For a path through the vertices of a tiny mesh.
const SPARE_STEPS: usize = 16;
/// How far below 0 a start's barycentric weight may be.
const WEIGHT_ROUNDING: f64 = 1e-9;
/// How far from 1 their sum may be, which admits single precision.
const SUM_ROUNDING: f64 = 1e-6;
/// A direction nearer than this to a triangle's normal has no heading in it.
const LEAST_SINE: f64 = 1e-9;
/// A ray runs along a side that it crosses by less than this share of the triangle's size.
const PARALLEL: f64 = 1e-12;

/// A point of a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SurfacePoint {
    /// A triangle that holds it.
    pub face: FaceId,
    /// Its barycentric weights for that triangle's corners.
    pub weights: [f64; 3],
}

impl SurfacePoint {
    /// Its position; the origin if the mesh has no such triangle.
    pub fn position(&self, mesh: &Mesh) -> Point3<f64> {
        mesh.point_at(self.face, self.weights)
    }
}

/// Why a geodesic ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It has the length asked for.
    Length,
    /// It left the mesh across this half-edge, or through the vertex at its tail.
    Border(HalfEdgeId),
    /// It crossed four times as many triangles as the mesh has, as a closed geodesic would.
    StepLimit,
}

/// A straightest geodesic.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// Its start, each point where it leaves a triangle, and its end.
    pub points: Vec<SurfacePoint>,
    /// Its length.
    pub length: f64,
    /// Why it ends.
    pub stop: Stop,
}

/// A place and direction, in the plane of [`unfold::corners`] for a half-edge.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ray {
    pub side: HalfEdgeId,
    pub at: Point2<f64>,
    pub angle: f64,
}

/// A geodesic's passage through one triangle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Segment {
    pub ray: Ray,
    /// The geodesic's length before it, and its own.
    pub start: f64,
    pub length: f64,
}

/// Follows the straightest geodesic from `start` for at most `length`, which may be infinite.
///
/// `direction` is projected into the start's triangle. At a vertex the path leaves equal angles on both sides.
///
/// # Errors
/// [`Error::Option`] if the start is in no triangle, the direction has no part along it, or the length is negative.
///
/// ```
/// use bspline_core::{Point3, Vector3};
/// use geodesic_grid::{SurfacePoint, trace};
/// use scan_mesh::{FaceId, Mesh};
///
/// // A floor and a wall, which meet along the y axis.
/// let corners = [[0.0, -1.0, 0.0], [0.0, 1.0, 0.0], [-2.0, 0.0, 0.0], [0.0, 0.0, 2.0]];
/// let mesh = Mesh::new(corners.map(Point3::from).to_vec(), vec![[0, 1, 2], [1, 0, 3]])?;
///
/// // One unit to the wall, and then half a unit up it.
/// let start = SurfacePoint { face: FaceId(0), weights: [0.25, 0.25, 0.5] };
/// let path = trace(&mesh, start, Vector3::x(), 1.5)?;
/// approx::assert_relative_eq!(path.points[2].position(&mesh), Point3::new(0.0, 0.0, 0.5), epsilon = 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn trace(mesh: &Mesh, start: SurfacePoint, direction: Vector3<f64>, length: f64) -> Result<Path, Error> {
    if length.is_nan() || length < 0.0 {
        return Err(BadOption::Length.into());
    }
    let mut segments = Vec::new();
    let (stop, _) = follow(mesh, Ray::new(mesh, start, direction)?, [0.0, length], &mut segments);
    let ends = segments.iter().filter(|segment| segment.length > 0.0).map(|segment| segment.point(mesh, 1.0));
    let length = segments.last().map_or(0.0, |last| last.start + last.length);
    Ok(Path { points: std::iter::once(start).chain(ends).collect(), length, stop })
}

/// Appends segments while the length runs through `lengths`. At a border, also returns the ray that leaves the mesh.
pub(crate) fn follow(mesh: &Mesh, mut ray: Ray, lengths: [f64; 2], segments: &mut Vec<Segment>) -> (Stop, Ray) {
    let [mut start, limit] = lengths;
    for _ in 0..MOST_PASSES * mesh.triangles().len() + SPARE_STEPS {
        let (side, share, length, angle) = ray.exit(mesh);
        segments.push(Segment { ray, start, length: length.min(limit - start) });
        start += length;
        if start >= limit {
            return (Stop::Length, ray);
        }
        let next = match mesh.twin(side) {
            _ if share <= VERTEX_HIT => through_vertex(mesh, side, angle + PI),
            _ if share >= 1.0 - VERTEX_HIT => through_vertex(mesh, side.next(), angle + mesh.corner_angle(side.next())),
            Some(twin) => {
                Ok(Ray { side: twin, at: Point2::new((1.0 - share) * mesh.length(side), 0.0), angle: angle + PI })
            }
            None => Err(Ray { side, at: Point2::new(share * mesh.length(side), 0.0), angle }),
        };
        match next {
            Ok(inside) => ray = inside,
            Err(outside) => return (Stop::Border(outside.side), outside),
        }
    }
    (Stop::StepLimit, ray)
}

/// Continues from the tail of `side`, having come from the direction at `back` to it. `Err` leaves the mesh.
fn through_vertex(mesh: &Mesh, side: HalfEdgeId, back: f64) -> Result<Ray, Ray> {
    let vertex = mesh.tail(side);
    let angles = || mesh.outgoing(vertex).map(|out| (out, mesh.corner_angle(out)));
    let total: f64 = angles().map(|(_, angle)| angle).sum();
    let before: f64 = angles().take_while(|&(out, _)| out != side).map(|(_, angle)| angle).sum();
    let back = before + angle_between(Vector2::x(), heading(back - PI / 2.0)) + PI / 2.0;
    // On a border there is no whole turn to halve, so the path keeps a straight angle on the side that has surface.
    let mut onward = match mesh.border_from(vertex) {
        None => (back + total / 2.0).rem_euclid(total),
        Some(_) if back + PI <= total + VERTEX_HIT => back + PI,
        Some(_) if back - PI >= -VERTEX_HIT => back - PI,
        Some(border) => return Err(Ray { side: border, at: Point2::origin(), angle: back - PI }),
    };
    let mut ray = Ray { side, at: Point2::origin(), angle: 0.0 };
    for (out, angle) in angles() {
        ray.side = out;
        ray.angle = onward.clamp(0.0, angle);
        onward -= angle;
        if onward <= 0.0 {
            break;
        }
    }
    Ok(ray)
}

impl Ray {
    pub fn new(mesh: &Mesh, start: SurfacePoint, direction: Vector3<f64>) -> Result<Self, Error> {
        let is_barycentric = start.weights.iter().all(|&w| w >= -WEIGHT_ROUNDING)
            && (start.weights.iter().sum::<f64>() - 1.0).abs() < SUM_ROUNDING;
        if start.face.index() >= mesh.triangles().len() || !is_barycentric {
            return Err(BadOption::Start.into());
        }
        let side = start.face.half_edges()[0];
        let along = mesh.vector(side).normalize();
        let flat = Vector2::new(direction.dot(&along), direction.dot(&mesh.face_normal(start.face).cross(&along)));
        if !flat.norm().is_normal() || flat.norm() < LEAST_SINE * direction.norm() {
            return Err(BadOption::Direction.into());
        }
        let [_, head, apex] = unfold::corners(mesh, side);
        Ok(Self { side, at: head * start.weights[1] + apex.coords * start.weights[2], angle: flat.y.atan2(flat.x) })
    }

    /// The side by which the ray leaves its triangle, how far along it, after what distance, and at what angle to it.
    fn exit(&self, mesh: &Mesh) -> (HalfEdgeId, f64, f64, f64) {
        let corners = unfold::corners(mesh, self.side);
        let direction = heading(self.angle);
        let left = corners.map(|corner| direction.perp(&(corner - self.at)));
        // The exit runs from the ray's right to its left. Rounding can put all corners on one side of a ray along an
        // edge; the least violated side then serves, so that slivers never stop a path.
        let size = mesh.length(self.side) + corners[2].coords.norm();
        let fitness = |k: usize| {
            let from = left[k];
            let to = left[(k + 1) % 3];
            if to - from > PARALLEL * size { (-from).min(to) } else { f64::NEG_INFINITY }
        };
        let ahead = |k: usize| direction.dot(&(corners[k] - self.at));
        let (k, share) =
            match (0..3).max_by(|&a, &b| fitness(a).total_cmp(&fitness(b))).filter(|&k| fitness(k).is_finite()) {
                Some(k) => (k, (left[k] / (left[k] - left[(k + 1) % 3])).clamp(0.0, 1.0)),
                None => ((0..3).max_by(|&a, &b| ahead(a).total_cmp(&ahead(b))).unwrap_or(0), 0.0),
            };
        let side = [self.side, self.side.next(), self.side.previous()][k];
        let distance = ahead(k) + share * (ahead((k + 1) % 3) - ahead(k));
        (side, share, distance.max(0.0), angle_between(corners[(k + 1) % 3] - corners[k], direction))
    }

    pub fn advanced(self, distance: f64) -> Self {
        Self { at: self.at + heading(self.angle) * distance, ..self }
    }

    pub fn turned(self, angle: f64) -> Self {
        Self { angle: self.angle + angle, ..self }
    }
}

impl Segment {
    /// The point at this share of the way along.
    pub fn point(&self, mesh: &Mesh, share: f64) -> SurfacePoint {
        let [_, head, apex] = unfold::corners(mesh, self.ray.side);
        let at = self.ray.advanced(share * self.length).at;
        let ratio = |part: f64, whole: f64, most: f64| if whole > 0.0 { (part / whole).clamp(0.0, most) } else { 0.0 };
        let of_apex = ratio(at.y, apex.y, 1.0);
        let of_head = ratio(at.x - of_apex * apex.x, head.x, 1.0 - of_apex);
        SurfacePoint {
            face: self.ray.side.face(),
            weights: face_weights(self.ray.side, [1.0 - of_head - of_apex, of_head, of_apex]),
        }
    }
}
