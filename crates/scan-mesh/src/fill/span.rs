//! A first triangulation of a hole, on its rim's vertices alone.

use nalgebra::{Point3, Vector3};

use super::Rim;
use crate::{Error, Mesh};

/// Longer rims are first cut at their narrowest place, since the search takes cubic time.
const MOST_CORNERS: usize = 200;

pub(super) fn span(rim: &Rim) -> Result<Mesh, Error> {
    let mut points: Vec<_> = rim.vertices.iter().map(|&vertex| rim.mesh.point(vertex)).collect();
    let mut pending = vec![(0..points.len()).collect::<Vec<_>>()];
    let mut triangles = Vec::new();
    while let Some(ring) = pending.pop() {
        if let Some((from, to)) = (ring.len() > MOST_CORNERS).then(|| narrowest(rim, &points, &ring)).flatten() {
            pending.extend([ring[from..=to].to_vec(), [&ring[to..], &ring[..=from]].concat()]);
        } else if let Some(found) = (ring.len() <= MOST_CORNERS).then(|| least_bent(rim, &points, &ring)).flatten() {
            triangles.extend(found);
        } else {
            // Where the mesh has taken the diagonals, a fan about a new vertex still fits.
            let first = points[ring[0]];
            let centre = points.len();
            points.push(first + ring.iter().map(|&k| points[k] - first).sum::<Vector3<f64>>() / ring.len() as f64);
            triangles.extend((0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()], centre]));
        }
    }
    Mesh::new(points, triangles.iter().map(|triangle| triangle.map(|k| k as u32)).collect())
}

/// The places in `ring` of a short chord that leaves at least a quarter of it on each side.
fn narrowest(rim: &Rim, points: &[Point3<f64>], ring: &[usize]) -> Option<(usize, usize)> {
    let count = ring.len();
    let stride = ring.len() / MOST_CORNERS;
    let ends =
        |from: usize| (from + count / 4..count.min(from + 3 * count / 4)).step_by(stride).map(move |to| (from, to));
    let cost = |&(from, to): &(usize, usize)| {
        (points[ring[from]] - points[ring[to]]).norm() / (to - from).min(count - (to - from)) as f64
    };
    let free = (0..count).step_by(stride).flat_map(ends).filter(|&(from, to)| !rim.joins(ring[from], ring[to]));
    free.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

/// The best triangulation of the part of a ring between two places.
#[derive(Clone, Copy)]
struct Part {
    cost: f64,
    apex: usize,
    /// Of the triangle on the chord; zero if unknown.
    normal: Vector3<f64>,
}

/// The triangulation, without edges that the mesh has, of least area plus a price on bends between triangles.
///
/// Liepa ranks by the sharpest bend first. One ragged spot on a scan's rim then leaves the rest unconstrained, so the
/// bends are summed here.
fn least_bent(rim: &Rim, points: &[Point3<f64>], ring: &[usize]) -> Option<Vec<[usize; 3]>> {
    let count = ring.len();
    let at = |k: usize| points[ring[k]];
    let outside = |from: usize, to: usize| {
        let side = rim.mesh.half_edge_between(rim.vertices[ring[to]], rim.vertices[ring[from]]);
        side.map_or_else(Vector3::zeros, |side| rim.mesh.face_normal(side.face()))
    };
    let bend = |from: usize, to: usize, a: &Vector3<f64>, b: &Vector3<f64>| {
        (1.0 - a.dot(b)) * (at(from) - at(to)).norm_squared()
    };
    let mut parts = vec![Part { cost: f64::INFINITY, apex: 0, normal: Vector3::zeros() }; count * count];
    (1..count).for_each(|to| parts[(to - 1) * count + to] = Part { cost: 0.0, apex: 0, normal: outside(to - 1, to) });
    let closing = outside(count - 1, 0);
    for (from, to) in (2..count).flat_map(|gap| (gap..count).map(move |to| (to - gap, to))) {
        let is_whole = to - from == count - 1;
        if !is_whole && rim.joins(ring[from], ring[to]) {
            continue;
        }
        for apex in from + 1..to {
            let left = parts[from * count + apex];
            let right = parts[apex * count + to];
            let doubled = (at(apex) - at(from)).cross(&(at(to) - at(from)));
            let normal = doubled.try_normalize(0.0).unwrap_or_default();
            let bends = bend(from, apex, &normal, &left.normal) + bend(apex, to, &normal, &right.normal);
            let last = if is_whole { bend(from, to, &normal, &closing) } else { 0.0 };
            let cost = left.cost + right.cost + doubled.norm() + bends + last;
            if cost < parts[from * count + to].cost {
                parts[from * count + to] = Part { cost, apex, normal };
            }
        }
    }
    let mut triangles = Vec::new();
    let mut pending = vec![(0, count - 1)];
    while let Some((from, to)) = pending.pop() {
        if to > from + 1 {
            let Part { apex, .. } = Some(parts[from * count + to]).filter(|part| part.cost.is_finite())?;
            triangles.push([ring[from], ring[apex], ring[to]]);
            pending.extend([(from, apex), (apex, to)]);
        }
    }
    Some(triangles)
}
