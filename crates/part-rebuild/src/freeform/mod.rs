//! A B-spline for a face that no primitive fits.
//!
//! A first surface follows the face's own points, and shows where its edges are. The last is fitted to those edges too.

mod flat;
mod lid;
mod net;

use bspline_core::{Projector, Surface};
use nalgebra::{Point2, Point3, Vector2};
use rustc_hash::FxHashMap;
use scan_mesh::{FaceId, Mesh};

use crate::labels::{spread, vertices_of};
use crate::precision::{Precision, Source};
pub(crate) use lid::{Outline, lid};
use net::{Parameters, Sample};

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
        let samples = match precision.source {
            Source::Export => export_samples(mesh, triangles, &points, &corners, precision),
            Source::Scan => {
                let is_inner = |vertex| mesh.outgoing(vertex).all(|side| wider.binary_search(&side.face()).is_ok());
                scan_samples(&points, &corners, |point| !is_inner(vertices[point]), precision)
            }
        }?;
        let mut samples = spread(&samples, MOST_POINTS);
        let mut surface = net::fitted(&mut samples, None, Parameters::Moving, precision)?;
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
            if let Some(reaching_further) = net::fitted(&mut more, Some(&surface), Parameters::Moving, precision) {
                surface = reaching_further;
                samples = more;
            }
        }
        Some(Self { projector: Projector::new(&surface), surface, samples })
    }

    /// The surface that also passes through the points of the face's edges.
    pub fn bounded(&self, border: &[Point3<f64>], precision: &Precision) -> Option<Surface> {
        let edges = border.iter().map(|point| on_edge(*point, reaching(&self.projector, point), precision));
        let mut samples: Vec<_> = edges.chain(self.samples.iter().copied()).collect();
        net::fitted(&mut samples, Some(&self.surface), Parameters::Moving, precision)
    }
}

fn on_face(point: Point3<f64>, uv: Point2<f64>, precision: &Precision) -> Sample {
    let allowed = (SHARE_OF_TOLERANCE * precision.tolerance).max(precision.snug);
    Sample { point, uv, weight: 1.0, allowed, is_strict: false }
}

fn scan_samples(
    points: &[Point3<f64>],
    corners: &[[u32; 3]],
    is_blunt: impl Fn(usize) -> bool,
    precision: &Precision,
) -> Option<Vec<Sample>> {
    let (kept, flat) = match flat::coarsened(points, corners) {
        Some((kept, coarse)) => {
            let flat = flat::laid_flat(&kept.iter().map(|&point| points[point]).collect::<Vec<_>>(), &coarse, false)?;
            (kept, flat)
        }
        None => (Vec::from_iter(0..points.len()), flat::laid_flat(points, corners, true)?),
    };
    let sample = |(point, uv): (usize, Point2<f64>)| {
        let sample = on_face(points[point], uv, precision);
        if is_blunt(point) { Sample { weight: BLUNT_WEIGHT, allowed: precision.tolerance, ..sample } } else { sample }
    };
    Some(kept.into_iter().zip(flat).map(sample).collect())
}

fn export_samples(
    mesh: &Mesh,
    triangles: &[FaceId],
    points: &[Point3<f64>],
    corners: &[[u32; 3]],
    precision: &Precision,
) -> Option<Vec<Sample>> {
    let flat = flat::laid_flat(points, corners, true)?;
    let mut samples: Vec<_> = points.iter().zip(&flat).map(|(&point, &uv)| on_face(point, uv, precision)).collect();
    // A strip whose corners are all on its edges shows its shape only by the sides that cross it.
    let is_strip = points.len() >= triangles.len();
    for (&triangle, corners) in triangles.iter().zip(corners) {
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
    Some(samples)
}

fn on_edge(point: Point3<f64>, uv: Point2<f64>, precision: &Precision) -> Sample {
    Sample { point, uv, weight: EDGE_WEIGHT, allowed: SHARE_OF_GAP * precision.gap, is_strict: true }
}

/// The parameters of a point's foot, continued along the tangent plane if it lies beyond the surface's border.
fn reaching(surface: &Projector, point: &Point3<f64>) -> Point2<f64> {
    let uv = surface.project(point).uv;
    let at = surface.derivatives_at(uv);
    let [e, f, g] = at.first_form();
    let pull = Vector2::new((point - at.point).dot(&at.du), (point - at.point).dot(&at.dv));
    uv + nalgebra::Matrix2::new(e, f, f, g).try_inverse().map_or(Vector2::zeros(), |inverse| inverse * pull)
}
