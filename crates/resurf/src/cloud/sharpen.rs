//! Restores the edges that triangles through sampled points cut off (after Attene et al., 2005).

use std::collections::BTreeMap;

use bspline_core::{Point3, Vector3};
use nalgebra::Matrix3;
use scan_mesh::{Mesh, VertexId};

use super::sites::{EDGE_COSINE, Site};
use crate::Error;

/// The edge is taken to lie no further than this many side lengths from the side's middle.
const FURTHEST: f64 = 2.5;
/// The pull towards that middle, against one for each plane. It decides only along the edge.
const PULL: f64 = 1e-3;
/// A new vertex keeps this share of the side's length from both ends, so that no triangle collapses.
const CLEARANCE: f64 = 0.05;
/// Rounds in which a new vertex moves halfway to the middle of its neighbours on the edge.
const EVENINGS: usize = 4;

/// Splits each side that crosses an edge where its ends' tangent planes meet, and joins the new vertices along it.
pub(super) fn edges(mesh: &Mesh, sites: &[Site]) -> Result<Mesh, Error> {
    let mut points = mesh.points().to_vec();
    let mut splits = vec![None; 3 * mesh.triangles().len()];
    for side in mesh.edges() {
        let ends = [mesh.tail(side), mesh.head(side)];
        let [from, to] = ends.map(|end| sites[end.index()]);
        let turns = from.normal.zip(to.normal).is_some_and(|(from, to)| from.dot(&to).abs() < EDGE_COSINE);
        if !(turns && (from.is_beside_edge || to.is_beside_edge)) {
            continue;
        }
        let Some(point) = meeting(mesh, sites, &ends, mesh.length(side)) else { continue };
        for half in [Some(side), mesh.twin(side)].into_iter().flatten() {
            splits[half.index()] = Some(points.len() as u32);
        }
        points.push(point);
    }

    let mut triangles = Vec::new();
    let mut links = Vec::new();
    for face in mesh.faces() {
        let sides = face.half_edges();
        let cuts = sides.map(|side| splits[side.index()]);
        // Turned so that the cut sides come first.
        let first = (0..3).find(|&k| cuts[k].is_some() && cuts[(k + 2) % 3].is_none()).unwrap_or(0);
        let [a, b, c] = [0, 1, 2].map(|k| mesh.tail(sides[(first + k) % 3]).0);
        match [0, 1, 2].map(|k| cuts[(first + k) % 3]) {
            [Some(ab), Some(bc), Some(ca)] => {
                let longest = sides.iter().map(|&side| mesh.length(side)).fold(0.0, f64::max);
                if let Some(corner) = meeting(mesh, sites, &mesh.corners(face), longest) {
                    let tip = points.len() as u32;
                    points.push(corner);
                    let ring = [a, ab, b, bc, c, ca];
                    triangles.extend((0..6).map(|k| [ring[k], ring[(k + 1) % 6], tip]));
                } else {
                    triangles.extend([[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]);
                }
            }
            [Some(ab), Some(bc), None] => {
                triangles.extend([[ab, b, bc], [a, ab, bc], [a, bc, c]]);
                links.push([ab, bc]);
            }
            [Some(ab), ..] => triangles.extend([[a, ab, c], [ab, b, c]]),
            _ => triangles.push([a, b, c]),
        }
    }
    even_out(&mut points, &links);
    Ok(Mesh::new(points, triangles)?)
}

/// Spaces the new vertices along their edges, and takes out the wobble that they have from the tangent planes.
fn even_out(points: &mut [Point3<f64>], links: &[[u32; 2]]) {
    let mut neighbours = BTreeMap::<usize, Vec<usize>>::new();
    for [from, to] in links.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
        neighbours.entry(from as usize).or_default().push(to as usize);
    }
    for (&vertex, beside) in (0..EVENINGS).flat_map(|_| &neighbours) {
        if let [before, after] = beside[..] {
            points[vertex] += ((points[before] - points[vertex]) + (points[after] - points[vertex])) / 4.0;
        }
    }
}

/// Where the tangent planes of some vertices meet, if that is near them.
fn meeting(mesh: &Mesh, sites: &[Site], vertices: &[VertexId], length: f64) -> Option<Point3<f64>> {
    let origin = mesh.point(vertices[0]);
    let offsets = vertices.iter().map(|&vertex| mesh.point(vertex) - origin);
    let middle = origin + offsets.sum::<Vector3<f64>>() / vertices.len() as f64;
    let mut matrix = Matrix3::from_diagonal_element(PULL);
    let mut pull = Vector3::zeros();
    for &vertex in vertices {
        let normal = sites[vertex.index()].normal?;
        matrix += normal * normal.transpose();
        pull += normal * normal.dot(&(mesh.point(vertex) - middle));
    }
    let offset = matrix.cholesky()?.solve(&pull);
    let is_clear = vertices.iter().all(|&vertex| (middle + offset - mesh.point(vertex)).norm() > CLEARANCE * length);
    (is_clear && offset.norm() <= FURTHEST * length).then(|| middle + offset)
}
