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
/// Points beyond a cut only guide the surface.
const OVERLAP_WEIGHT: f64 = 0.2;
const EDGE_WEIGHT: f64 = 4.0;
/// The surface keeps within this share of the tolerance of the face's points, and this share of the gap of its edges.
const SHARE_OF_TOLERANCE: f64 = 0.25;
const SHARE_OF_GAP: f64 = 0.6;
const MOST_POINTS: usize = 5000;
/// Such a side is sampled about this share of the part's size apart.
const CHORD_STEP: f64 = 0.02;
/// So few triangles have too few corners to hold a surface, and all their sides are sampled.
const FEW_TRIANGLES: usize = 8;
/// A face is a height field if all but this share of it is within this cosine of its mean normal.
const STEEP_SHARE: f64 = 0.02;
const STEEPEST_SHADOW: f64 = 0.7;
/// A map of more triangles than this is not relaxed to the end, which takes a factorization for each step.
const MOST_RELAXED: usize = 8000;
/// The points along a scanned face's border are blunted by its edges, and weigh little.
const BLUNT_WEIGHT: f64 = 0.05;

pub(crate) struct FreeForm {
    pub projector: Projector,
    surface: Surface,
    samples: Vec<Sample>,
}

impl FreeForm {
    /// `None` if the triangles cannot be laid flat, or no fair surface follows them. It follows the `wider` ones too.
    pub fn through(mesh: &Mesh, triangles: &[FaceId], wider: &[FaceId], precision: &Precision) -> Option<Self> {
        let vertices = vertices_of(mesh, triangles);
        let numbers: FxHashMap<_, _> = vertices.iter().copied().zip(0_u32..).collect();
        let points: Vec<_> = vertices.iter().map(|&vertex| mesh.point(vertex)).collect();
        let corners: Vec<_> =
            triangles.iter().map(|&triangle| mesh.corners(triangle).map(|corner| numbers[&corner])).collect();
        let flat = laid_flat(&points, &corners)?;
        let allowed = (SHARE_OF_TOLERANCE * precision.tolerance).max(precision.snug);
        let mut samples: Vec<_> = points
            .iter()
            .zip(&flat)
            .map(|(&point, &uv)| Sample { point, uv, weight: 1.0, allowed, is_strict: false })
            .collect();
        for side in
            triangles.iter().flat_map(|triangle| triangle.half_edges()).filter(|_| precision.source == Source::Scan)
        {
            if mesh.twin(side).is_some_and(|twin| wider.binary_search(&twin.face()).is_err()) {
                let blunt = &mut samples[numbers[&mesh.tail(side)] as usize];
                blunt.weight = BLUNT_WEIGHT;
                blunt.allowed = precision.tolerance.max(precision.blur);
            }
        }
        // A strip whose corners are all on its edges shows its shape only by the sides that cross it.
        let is_strip = vertices.len() >= triangles.len();
        for (&triangle, corners) in triangles.iter().zip(&corners).filter(|_| precision.source == Source::Export) {
            let is_inner = |side| mesh.twin(side).is_some_and(|twin| triangles.binary_search(&twin.face()).is_ok());
            for (k, side) in triangle.half_edges().into_iter().enumerate() {
                let is_long = mesh.length(side).powi(2) > LONG_SIDE * 2.0 * mesh.area(triangle)
                    || (is_strip && is_inner(side))
                    || triangles.len() < FEW_TRIANGLES;
                let [from, to] = [k, (k + 1) % 3].map(|end| corners[end] as usize);
                let along = |share: f64| Sample {
                    point: points[from].lerp(&points[to], share),
                    uv: flat[from].lerp(&flat[to], share),
                    weight: CHORD_WEIGHT,
                    allowed: precision.tolerance,
                    is_strict: false,
                };
                let count = if is_long { 2 + (mesh.length(side) / (CHORD_STEP * precision.size)) as usize } else { 0 };
                samples.extend((1..=count).map(|k| along((k as f64 - 0.25) / (count as f64 + 1.0))));
            }
        }
        let mut samples = spread(&samples, MOST_POINTS);
        let mut surface = net::fitted(&mut samples, None, precision.snug)?;
        let beyond: Vec<_> =
            vertices_of(mesh, wider).into_iter().filter(|vertex| !numbers.contains_key(vertex)).collect();
        if !beyond.is_empty() {
            let projector = Projector::new(&surface);
            let points = spread(&beyond, MOST_POINTS / 4).into_iter().map(|vertex| mesh.point(vertex));
            let mut more = samples.clone();
            more.extend(points.map(|point| Sample {
                point,
                uv: reaching(&projector, &point),
                weight: OVERLAP_WEIGHT,
                allowed: f64::INFINITY,
                is_strict: false,
            }));
            if let Some(reaching_further) = net::fitted(&mut more, Some(&surface), precision.snug) {
                surface = reaching_further;
                samples = more;
            }
        }
        Some(Self { projector: Projector::new(&surface), surface, samples })
    }

    /// The surface that also passes through the points of the face's edges.
    pub fn bounded(&self, border: &[Point3<f64>], precision: &Precision) -> Option<Surface> {
        let allowed = SHARE_OF_GAP * precision.gap;
        let on_edge = |&point: &Point3<f64>| Sample {
            point,
            uv: reaching(&self.projector, &point),
            weight: EDGE_WEIGHT,
            allowed,
            is_strict: true,
        };
        let mut samples: Vec<_> = border.iter().map(on_edge).chain(self.samples.iter().copied()).collect();
        net::fitted(&mut samples, Some(&self.surface), precision.snug)
    }
}

/// The parameters of a point's foot, continued along the tangent plane if it lies beyond the surface's border.
fn reaching(surface: &Projector, point: &Point3<f64>) -> Point2<f64> {
    let uv = surface.project(point).uv;
    let at = surface.derivatives_at(uv);
    let [e, f, g] = at.first_form();
    let pull = Vector2::new((point - at.point).dot(&at.du), (point - at.point).dot(&at.dv));
    uv + nalgebra::Matrix2::new(e, f, f, g).try_inverse().map_or(Vector2::zeros(), |inverse| inverse * pull)
}

/// Places in a plane at about the same distances.
fn laid_flat(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Option<Vec<Point2<f64>>> {
    if let Some(shadow) = shadow(points, triangles) {
        return Some(shadow);
    }
    let flattening = if triangles.len() <= MOST_RELAXED {
        manifold_learn::flip_free_map(points, triangles, &Default::default(), None)
    } else {
        manifold_learn::isomap_mesh(points, triangles, &Default::default(), None)
    };
    let flattening = flattening.ok()?;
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

/// The points seen along the mean normal, if nearly all the triangles face that way.
fn shadow(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Option<Vec<Point2<f64>>> {
    let areas = || {
        triangles
            .iter()
            .map(|triangle| triangle.map(|corner| points[corner as usize]))
            .map(|[a, b, c]| (b - a).cross(&(c - a)))
    };
    let up = areas().sum::<nalgebra::Vector3<f64>>().try_normalize(0.0)?;
    let steep: f64 = areas().filter(|area| area.dot(&up) < STEEPEST_SHADOW * area.norm()).map(|area| area.norm()).sum();
    let [x, y] = analytic::across(&up);
    let flat: Vec<_> =
        points.iter().map(|point| Point2::new((point - points[0]).dot(&x), (point - points[0]).dot(&y))).collect();
    let turn = pointcloud::least_box_rotation(&flat);
    (steep < STEEP_SHARE * areas().map(|area| area.norm()).sum::<f64>())
        .then(|| flat.iter().map(|place| turn * place).collect())
}
