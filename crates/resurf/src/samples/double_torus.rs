//! A smooth solid with two handles, by subdividing a cage (Catmull and Clark, 1978).

use std::collections::BTreeMap;

use bspline_core::{Point3, Vector3};
use scan_mesh::Mesh;

use crate::Cage;

const SUBDIVISIONS: usize = 3;
/// The cage's top, in millimetres: its outline, and then its two holes.
#[rustfmt::skip]
const PLAN: [[f64; 2]; 14] = [
    [-54.0, -27.0], [0.0, -16.0], [54.0, -27.0], [54.0, 27.0], [0.0, 16.0], [-54.0, 27.0],
    [-39.0, -12.0], [-12.0, -9.0], [-12.0, 9.0], [-39.0, 12.0],
    [12.0, -9.0], [39.0, -12.0], [39.0, 12.0], [12.0, 9.0],
];
const HALF_HEIGHT: f64 = 11.0;
/// The corners around each hole, and those of the hole.
const RINGS: [[[u32; 4]; 2]; 2] = [[[0, 1, 4, 5], [6, 7, 8, 9]], [[1, 2, 3, 4], [10, 11, 12, 13]]];

/// A closed mesh of genus 2, about 100 mm long, and 30 quads over its vertices that cover it.
pub fn double_torus() -> (Mesh, Cage) {
    let level = |z: f64| PLAN.map(|[x, y]| Point3::new(x, y, z));
    let mut points = [level(HALF_HEIGHT), level(-HALF_HEIGHT)].concat();
    let below = PLAN.len() as u32;
    let wall = |a: u32, b: u32| [b, a, a + below, b + below];
    let mut quads: Vec<_> = (0..6).map(|k| wall(k, (k + 1) % 6)).collect();
    for ([outer, inner], k) in RINGS.into_iter().flat_map(|ring| (0..4).map(move |k| (ring, k))) {
        let [a, b, c, d] = [outer[k], outer[(k + 1) % 4], inner[(k + 1) % 4], inner[k]];
        quads.extend([[a, b, c, d], [d, c, b, a].map(|corner| corner + below), wall(c, d)]);
    }
    let cage = Cage::new(Vec::new(), quads.clone());
    for _ in 0..SUBDIVISIONS {
        quads = subdivide(&mut points, &quads);
    }
    let triangles = quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    (Mesh::new(points, triangles).expect("subdivision keeps the cage a manifold"), cage)
}

/// The old points keep their numbers.
fn subdivide(points: &mut Vec<Point3<f64>>, quads: &[[u32; 4]]) -> Vec<[u32; 4]> {
    let old: Vec<_> = points.iter().map(|point| point.coords).collect();
    let mut middles = BTreeMap::new();
    let mut sums = vec![(Vector3::zeros(), 0.0); old.len()];
    let mut finer = Vec::new();
    for quad in quads {
        let centre = points.len();
        let corners = quad.map(|corner| corner as usize);
        points.push((corners.iter().map(|&corner| old[corner]).sum::<Vector3<f64>>() / 4.0).into());
        let on_sides = [0, 1, 2, 3].map(|k| {
            let a = corners[k];
            let b = corners[(k + 1) % 4];
            let face = points[centre].coords;
            let middle = *middles.entry([a.min(b), a.max(b)]).or_insert(points.len());
            points.resize(points.len().max(middle + 1), Point3::origin());
            points[middle] += (old[a] + face) / 4.0;
            sums[a] = (sums[a].0 + old[b] + face, sums[a].1 + 1.0);
            middle as u32
        });
        finer.extend((0..4).map(|k| [quad[k], on_sides[k], centre as u32, on_sides[(k + 3) % 4]]));
    }
    for (k, (sum, valence)) in sums.into_iter().enumerate() {
        points[k] = ((old[k] * (valence - 2.0) + sum / valence) / valence).into();
    }
    finer
}
