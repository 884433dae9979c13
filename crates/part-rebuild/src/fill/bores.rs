//! A scanner sees a deep bore only near its mouths. The two rims are joined, so that the bore stays open.

use std::f64::consts::{PI, TAU};

use analytic::Kind;
use scan_mesh::{HalfEdgeId, Mesh};

use crate::labels::Labels;

/// A rim belongs to the face that has this share of its sides.
const MOST_SIDES: f64 = 0.8;

/// A border that runs once round a cylinder or cone.
struct Rim {
    label: usize,
    height: f64,
    /// Whether the face is missing above it, and not below.
    opens_upwards: bool,
    /// Whether the mesh's border runs the way that the angle rises.
    is_rising: bool,
    /// Its vertices, with the first again at the end. Their angles start from the least, and mostly rise.
    vertices: Vec<(f64, u32)>,
}

impl Rim {
    fn of(mesh: &Mesh, labels: &Labels, sides: &[HalfEdgeId]) -> Option<Self> {
        let mut owners: Vec<_> = sides.iter().map(|side| labels.of_triangle[side.face().index()]).collect();
        owners.sort_unstable();
        let label = owners.chunk_by(|a, b| a == b).find(|run| run.len() as f64 > MOST_SIDES * sides.len() as f64)?[0];
        let surface = labels.shapes[label].primitive.filter(|it| matches!(it.kind(), Kind::Cylinder | Kind::Cone))?;
        let angle = |side: &HalfEdgeId| (surface.parameters_of(&mesh.point(mesh.tail(*side))).x, mesh.tail(*side).0);
        let mut vertices: Vec<_> = sides.iter().map(angle).collect();
        let turn = |from: f64, to: f64| (to - from + PI).rem_euclid(TAU) - PI;
        let sweep: f64 = vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(a, b)| turn(a.0, b.0)).sum();
        if sweep < 0.0 {
            vertices.reverse();
        }
        let least = (0..vertices.len()).min_by(|&a, &b| vertices[a].0.total_cmp(&vertices[b].0))?;
        vertices.rotate_left(least);
        vertices.push(vertices[0]);
        (1..vertices.len()).for_each(|k| vertices[k].0 = vertices[k - 1].0 + turn(vertices[k - 1].0, vertices[k].0));
        let height = |vertex| (mesh.point(vertex) - surface.origin()).dot(&surface.axis());
        let rise: f64 = sides.iter().map(|&side| height(mesh.tail(side)) - height(mesh.apex(side))).sum();
        (sweep.abs() > PI).then(|| Self {
            label,
            height: sides.iter().map(|&side| height(mesh.tail(side))).sum::<f64>() / sides.len() as f64,
            opens_upwards: rise > 0.0,
            is_rising: sweep > 0.0,
            vertices,
        })
    }
}

/// The mesh with a band between each two rims that face each other on one surface, and the number of bands.
pub(super) fn bridged(mesh: &Mesh, labels: &mut Labels) -> Option<(Mesh, usize)> {
    let mut rims: Vec<_> = mesh.border_loops().iter().filter_map(|sides| Rim::of(mesh, labels, sides)).collect();
    rims.sort_by(|a, b| a.label.cmp(&b.label).then(a.height.total_cmp(&b.height)));
    let mut triangles = mesh.triangles().to_vec();
    let mut bands = 0;
    for (low, high) in rims.iter().zip(rims.iter().skip(1)) {
        if low.label == high.label && low.opens_upwards && !high.opens_upwards && low.is_rising != high.is_rising {
            triangles.extend(if low.is_rising { band(low, high) } else { band(high, low) });
            labels.of_triangle.resize(triangles.len(), low.label);
            bands += 1;
        }
    }
    Some((Mesh::new(mesh.points().to_vec(), triangles).ok()?, bands))
}

/// Each triangle has one side of a rim, and the rim that lags behind goes on.
fn band(rising: &Rim, falling: &Rim) -> Vec<[u32; 3]> {
    let [mut first, mut second] = [&rising.vertices[..], &falling.vertices[..]];
    let mut triangles = Vec::new();
    while first.len() > 1 || second.len() > 1 {
        if second.len() == 1 || (first.len() > 1 && first[1].0 < second[1].0) {
            triangles.push([first[1].1, first[0].1, second[0].1]);
            first = &first[1..];
        } else {
            triangles.push([second[0].1, second[1].1, first[0].1]);
            second = &second[1..];
        }
    }
    triangles
}
