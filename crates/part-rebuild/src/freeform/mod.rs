//! A B-spline for a face that no primitive fits.
//!
//! A first surface follows the face's own points, and shows where its edges are. The last is fitted to those edges too.

mod net;

use bspline_core::{Projector, Surface};
use nalgebra::{Point2, Point3, Vector2};
use rustc_hash::FxHashMap;
use scan_mesh::{FaceId, Mesh};

use crate::labels::{spread, vertices_of};
use crate::precision::{Precision, Source};
use net::Sample;

/// A face is not laid flat if a map of it would stretch some of its area more than this.
const MOST_STRETCH: f64 = 2.0;
const STRETCHED_SHARE: f64 = 0.05;
/// A side this many times as long as its triangle is wide runs where the surface is straight, and is sampled too.
const LONG_SIDE: f64 = 4.0;
/// But it is only a chord, and weighs little.
const CHORD_WEIGHT: f64 = 0.02;
const EDGE_WEIGHT: f64 = 4.0;
/// The surface keeps within this share of the tolerance of the face's points, and this share of the gap of its edges.
const SHARE_OF_TOLERANCE: f64 = 0.25;
const SHARE_OF_GAP: f64 = 0.6;
const MOST_POINTS: usize = 5000;

pub(crate) struct FreeForm {
    pub projector: Projector,
    surface: Surface,
    samples: Vec<Sample>,
}

impl FreeForm {
    /// `None` if the triangles cannot be laid flat, or no fair surface follows them.
    pub fn through(mesh: &Mesh, triangles: &[FaceId], precision: &Precision) -> Option<Self> {
        let vertices = vertices_of(mesh, triangles);
        let numbers: FxHashMap<_, _> = vertices.iter().copied().zip(0_u32..).collect();
        let points: Vec<_> = vertices.iter().map(|&vertex| mesh.point(vertex)).collect();
        let corners: Vec<_> =
            triangles.iter().map(|&triangle| mesh.corners(triangle).map(|corner| numbers[&corner])).collect();
        let flat = laid_flat(&points, &corners)?;
        let allowed = (SHARE_OF_TOLERANCE * precision.tolerance).max(precision.snug);
        let mut samples: Vec<_> =
            points.iter().zip(&flat).map(|(&point, &uv)| Sample { point, uv, weight: 1.0, allowed, is_strict: false }).collect();
        for (&triangle, corners) in triangles.iter().zip(&corners).filter(|_| precision.source == Source::Export) {
            for (k, side) in triangle.half_edges().into_iter().enumerate() {
                let is_long = mesh.length(side).powi(2) > LONG_SIDE * 2.0 * mesh.area(triangle) || triangles.len() < 8;
                let [from, to] = [k, (k + 1) % 3].map(|end| corners[end] as usize);
                let along = |share: f64| Sample {
                    point: points[from].lerp(&points[to], share),
                    uv: flat[from].lerp(&flat[to], share),
                    weight: CHORD_WEIGHT,
                    allowed: precision.tolerance,
is_strict: false,
                };
                samples.extend([0.25, 0.5].map(along).into_iter().filter(|_| is_long));
            }
        }
        let mut samples = spread(&samples, MOST_POINTS);
        let surface = net::fitted(&mut samples, None, precision.snug)?;
        Some(Self { projector: Projector::new(&surface), surface, samples })
    }

    /// The surface that also passes through the points of the face's edges.
    pub fn bounded(&self, border: &[Point3<f64>], precision: &Precision) -> Option<Surface> {
        let allowed = SHARE_OF_GAP * precision.gap;
        let on_edge = |&point: &Point3<f64>| Sample {
            point,
            uv: self.projector.project(&point).uv,
            weight: EDGE_WEIGHT, allowed, is_strict: true
        };
        let mut samples: Vec<_> = border.iter().map(on_edge).chain(self.samples.iter().copied()).collect();
        net::fitted(&mut samples, Some(&self.surface), precision.snug)
    }
}

/// Places in a plane at about the same distances.
fn laid_flat(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Option<Vec<Point2<f64>>> {
    let flattening = manifold_learn::flip_free_map(points, triangles, &Default::default(), None).ok()?;
    let size = Vector2::from(flattening.size);
    let flat: Vec<Point2<f64>> =
        flattening.parameterization.uv.iter().map(|uv| uv.coords.component_mul(&size).into()).collect();
    let mut whole = 0.0;
    let mut stretched = 0.0;
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| corner as usize);
        let area = (points[b] - points[a]).cross(&(points[c] - points[a])).norm();
        let ratios = [[a, b], [b, c], [c, a]]
            .map(|[from, to]| (flat[to] - flat[from]).norm() / (points[to] - points[from]).norm());
        whole += area;
        stretched +=
            if ratios.iter().all(|ratio| (1.0 / MOST_STRETCH..MOST_STRETCH).contains(ratio)) { 0.0 } else { area };
    }
    (stretched <= STRETCHED_SHARE * whole).then_some(flat)
}
