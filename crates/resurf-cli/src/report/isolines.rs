//! Lines of constant u and of constant v, which show how a free-form face runs.

use resurf::spline_brep::Model;
use resurf::{Point2, Point3};

use super::drawing::Vertex;

/// Lines are about this share of the diagonal apart. Their number is a power of two, so that they go on in the next face.
const SPACING: f64 = 0.02;
const COUNTS: [usize; 2] = [2, 64];

/// The pieces of the lines, cut from the triangles so that they lie on them and end at trimmed edges.
pub(super) fn isolines(model: &Model, vertices: &[Vertex], triangles: &[[u32; 3]]) -> Vec<[Point3<f64>; 2]> {
    let spacing = SPACING * model.diagonal();
    let mut pieces = Vec::new();
    let corners: Vec<_> = triangles.iter().map(|corners| corners.map(|corner| &vertices[corner as usize])).collect();
    for own in corners.chunk_by(|a, b| a[0].face == b[0].face) {
        let face = &model.faces()[own[0][0].face as usize];
        if face.primitive().is_some() {
            continue;
        }
        let all = || own.as_flattened().iter().map(|vertex| vertex.uv);
        let low = all().fold(own[0][0].uv, |low, uv| low.inf(&uv));
        let size = all().fold(own[0][0].uv, |high, uv| high.sup(&uv)) - low;
        let middle: Point2<f64> = low + size / 2.0;
        let at = face.surface().derivatives_at(middle.x, middle.y);
        for (axis, speed) in [at.du.norm(), at.dv.norm()].into_iter().enumerate() {
            let count = ((speed * size[axis] / spacing) as usize).clamp(COUNTS[0], COUNTS[1]).next_power_of_two();
            for line in 1..count {
                let level = low[axis] + size[axis] * line as f64 / count as f64;
                pieces.extend(own.iter().filter_map(|corners| crossing(corners, axis, level)));
            }
        }
    }
    pieces
}

fn crossing(corners: &[&Vertex; 3], axis: usize, level: f64) -> Option<[Point3<f64>; 2]> {
    let mut ends = (0..3).filter_map(|k| {
        let [from, to] = [corners[k], corners[(k + 1) % 3]];
        let [start, end] = [from, to].map(|vertex| vertex.uv[axis] - level);
        ((start < 0.0) != (end < 0.0)).then(|| from.point.lerp(&to.point, start / (start - end)))
    });
    Some([ends.next()?, ends.next()?])
}
