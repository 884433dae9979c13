//! Adds points to the large triangles of a mesh, as CAD programs export them.

use std::collections::BTreeMap;

use bspline_core::Point3;
use scan_mesh::Mesh;

/// No edge stays longer than this share of the mesh's diagonal.
const LONGEST_EDGE: f64 = 1.0 / 24.0;

/// The same surface, with long edges halved until none is left.
pub(super) fn densified(mesh: &Mesh) -> (Vec<Point3<f64>>, Vec<[u32; 3]>) {
    let mut points = mesh.points().to_vec();
    let mut open = mesh.triangles().to_vec();
    let longest = LONGEST_EDGE * mesh.diagonal();
    let mut middles = BTreeMap::new();
    let mut triangles = Vec::new();
    while let Some([a, b, c]) = open.pop() {
        let length = |[from, to, _]: &[u32; 3]| (points[*from as usize] - points[*to as usize]).norm();
        let sides = [[a, b, c], [b, c, a], [c, a, b]].into_iter().filter(|side| length(side) > longest);
        let Some([from, to, apex]) = sides.max_by(|x, y| length(x).total_cmp(&length(y))) else {
            triangles.push([a, b, c]);
            continue;
        };
        let middle = points[from as usize].lerp(&points[to as usize], 0.5);
        if middle == points[from as usize] || middle == points[to as usize] {
            triangles.push([a, b, c]);
            continue;
        }
        let middle = *middles.entry([from.min(to), from.max(to)]).or_insert_with(|| {
            points.push(middle);
            points.len() as u32 - 1
        });
        open.extend([[from, middle, apex], [middle, to, apex]]);
    }
    (points, triangles)
}
