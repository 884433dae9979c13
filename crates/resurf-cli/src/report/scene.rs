//! What the viewer draws, packed as JSON that holds only numbers and base 64. `renderer.js` describes the layout.

use base64::prelude::{BASE64_STANDARD, Engine};
use resurf::bspline_core::support::quantile;
use resurf::bspline_core::{Error, Frame};
use resurf::pointcloud::{self, Plane};
use resurf::{Point2, Point3, Vector3};
use serde_json::{Value, json};

use super::Drawing;
use super::faces::{Faces, TYPE_COLOURS};
use crate::deviation_map::{Measured, OUTSIDE, RAMP, UNSCANNED};

/// At most about this many points are drawn evenly, and this many more of those outside the tolerance.
const MOST_POINTS: usize = 100_000;
const MOST_OUTSIDE: usize = 30_000;
/// The curvature colours span this share of the vertices, so that a few tight spots do not wash out the rest.
const CURVATURE_SHARE: f64 = 0.9;
/// From concave through flat to convex.
pub(super) const CURVATURE_RAMP: [[u8; 3]; 3] = [[44, 100, 196], [240, 240, 236], [214, 96, 32]];
/// Over the diagonal. On a flat model the colours would otherwise show its rounding errors.
const LEAST_CURVATURE: f64 = 0.1;
/// In tolerances. It is blended across triangles, so a far larger value would colour its neighbours as outside.
const MOST_DEVIATION: f64 = 2.0;

pub(super) struct Scene {
    pub json: Value,
    pub points_drawn: usize,
    /// The mean curvature at the ends of its colour scale.
    pub curvature_limit: f64,
}

impl Scene {
    pub fn new(drawing: &Drawing, measured: Measured, spots: &[usize], faces: Option<Faces>) -> Result<Self, Error> {
        let corners: Vec<_> = drawing.vertices.iter().map(|vertex| vertex.point).collect();
        let frame = Frame::of(&corners)?;
        let axes = view_axes(drawing, &frame, faces);
        let turned = |vector: Vector3<f64>| axes.map(|axis| axis.dot(&vector));
        let placed = |point: &Point3<f64>| turned(frame.to_local(point).coords);

        let mut sizes: Vec<_> = drawing.vertices.iter().map(|vertex| vertex.mean_curvature.abs()).collect();
        let curvature_limit = quantile(&mut sizes, CURVATURE_SHARE).max(LEAST_CURVATURE / frame.diagonal());
        let vertices = drawing.vertices.iter().zip(measured.at_vertices(&corners)).flat_map(|(vertex, at)| {
            let deviation = if at.is_scanned { at.distance / measured.tolerance } else { -1.0 };
            let values =
                [deviation.min(MOST_DEVIATION), vertex.mean_curvature / curvature_limit, f64::from(vertex.face)];
            let colour = faces.map_or(0, |faces| faces.colour_of(vertex.face as usize));
            [placed(&vertex.point), turned(vertex.normal), values].into_iter().flatten().chain([colour as f64])
        });

        let drawn = drawn_points(measured);
        let point = |&index: &usize| {
            placed(&measured.points[index])
                .into_iter()
                .chain([measured.deviation.distances[index] / measured.tolerance])
        };
        let spot = |&index: &usize| {
            let point = &measured.points[index];
            let nearest = drawing.vertices.iter().min_by_key(|vertex| (vertex.point - point).norm_squared().to_bits());
            [placed(point), turned(nearest.map_or(axes[2], |vertex| vertex.normal))].concat()
        };
        let json = json!({
            "vertices": floats(vertices),
            "triangles": indices(drawing.triangles.as_flattened()),
            "borders": indices(drawing.borders.as_flattened()),
            "isolines": floats(drawing.isolines.as_flattened().iter().flat_map(placed)),
            "points": floats(drawn.iter().flat_map(point)),
            "spots": spots.iter().map(spot).collect::<Vec<_>>(),
            "colours": ([&RAMP[..], &[OUTSIDE, UNSCANNED], &CURVATURE_RAMP, &TYPE_COLOURS].concat().as_flattened()),
        });
        Ok(Self { json, points_drawn: drawn.len(), curvature_limit })
    }
}

/// The first view faces the model's broad, convex side, or the side of a part that has more faces, with its length
/// across the screen.
fn view_axes(drawing: &Drawing, frame: &Frame, faces: Option<Faces>) -> [Vector3<f64>; 3] {
    let local = drawing.vertices.iter().map(|vertex| frame.to_local(&vertex.point));
    let plane = Plane::fit(local.clone());
    let mut counts = vec![0.0; faces.map_or(0, |faces| faces.design.faces.len())];
    drawing.vertices.iter().filter(|_| faces.is_some()).for_each(|vertex| counts[vertex.face as usize] += 1.0);
    let vote = |vertex: &super::drawing::Vertex| {
        let weight = counts.get(vertex.face as usize).map_or(vertex.mean_curvature, |count| 1.0 / count);
        vertex.normal.dot(&plane.normal) * weight
    };
    let towards = plane.normal * drawing.vertices.iter().map(vote).sum::<f64>().signum();
    let [s, t] = pointcloud::tangents(&towards);
    let flat: Vec<_> = local.map(|point| Point2::new(point.coords.dot(&s), point.coords.dot(&t))).collect();
    let turn = pointcloud::least_box_rotation(&flat);
    let [right, up] = [0, 1].map(|row| s * turn[(row, 0)] + t * turn[(row, 1)]);
    if up.y + up.z < 0.0 { [-right, -up, towards] } else { [right, up, towards] }
}

fn drawn_points(measured: Measured) -> Vec<usize> {
    let points = measured.points;
    let distances = &measured.deviation.distances;
    if points.len() <= MOST_POINTS {
        return (0..points.len()).collect();
    }
    let mut drawn: Vec<_> = (0..points.len()).filter(|&index| distances[index] > measured.tolerance).collect();
    drawn.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
    drawn.truncate(MOST_OUTSIDE);
    drawn.extend(pointcloud::thin(points, MOST_POINTS));
    drawn.sort_unstable();
    drawn.dedup();
    drawn
}

fn floats(values: impl Iterator<Item = f64>) -> String {
    BASE64_STANDARD.encode(values.flat_map(|value| (value as f32).to_le_bytes()).collect::<Vec<_>>())
}

fn indices(values: &[u32]) -> String {
    BASE64_STANDARD.encode(values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
}
