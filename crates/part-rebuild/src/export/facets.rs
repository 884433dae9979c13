//! Facets: the flat pieces of an export. Each is a whole plane face, or one strip or tile of a curved face.

use nalgebra::{Point3, Vector3};
use scan_mesh::{FaceId, Mesh, VertexId};

use crate::labels::{centre_of, vertices_of};

const UNSET: usize = usize::MAX;
/// A triangle that turns further than this cosine from a facet is not part of it, however narrow it is,
const AGREEING: f64 = 0.9;
/// unless it is narrower than this many times the rounding, and has no normal to speak of.
const NEEDLE: f64 = 4.0;
/// A facet with more corners than this is a plane face, or rare among the strips of its own.
pub(super) const MOST_CORNERS: usize = 6;
/// A facet of several triangles with this many times the area of another is no tile of the same face.
pub(super) const OUTWEIGHING: f64 = 4.0;

pub(super) struct Facet {
    pub triangles: Vec<FaceId>,
    pub vertices: Vec<VertexId>,
    pub normal: Vector3<f64>,
    pub centre: Point3<f64>,
    pub area: f64,
    pub neighbours: Vec<Neighbour>,
}

impl Facet {
    pub fn outweighs(&self, other: &Self) -> bool {
        self.triangles.len() > 1 && self.area > OUTWEIGHING * other.area
    }
}

#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub facet: usize,
    /// The angle between the normals.
    pub bend: f64,
    /// Of the common border.
    pub length: f64,
}

/// Grows each facet from its largest triangle, over those whose corners lie within `snug` of its plane.
pub(super) fn facets(mesh: &Mesh, snug: f64) -> Vec<Facet> {
    let mut seeds: Vec<_> = mesh.faces().map(|triangle| (mesh.area(triangle), triangle)).collect();
    seeds.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut of_triangle = vec![UNSET; seeds.len()];
    let mut facets = Vec::new();
    for (_, seed) in seeds {
        if of_triangle[seed.index()] == UNSET {
            facets.push(grow(mesh, seed, snug, facets.len(), &mut of_triangle));
        }
    }
    for index in 0..facets.len() {
        let sides = facets[index].triangles.iter().flat_map(|triangle| triangle.half_edges());
        let across = sides.filter_map(|side| Some((of_triangle[mesh.twin(side)?.face().index()], mesh.length(side))));
        let mut borders: Vec<_> = across.filter(|border| border.0 != index).collect();
        borders.sort_by_key(|border| border.0);
        let neighbour = |run: &[(usize, f64)]| Neighbour {
            facet: run[0].0,
            bend: facets[index].normal.angle(&facets[run[0].0].normal),
            length: run.iter().map(|border| border.1).sum(),
        };
        facets[index].neighbours = borders.chunk_by(|a, b| a.0 == b.0).map(neighbour).collect();
    }
    facets
}

fn grow(mesh: &Mesh, seed: FaceId, snug: f64, number: usize, of_triangle: &mut [usize]) -> Facet {
    let base = centre_of(mesh, seed);
    let mut triangles = vec![seed];
    let mut area = mesh.area(seed);
    let mut normals = mesh.face_normal(seed) * area;
    let mut moment = Vector3::zeros();
    of_triangle[seed.index()] = number;
    let mut done = 0;
    while let Some(&triangle) = triangles.get(done) {
        done += 1;
        for side in triangle.half_edges().into_iter().filter_map(|side| mesh.twin(side)) {
            let other = side.face();
            if of_triangle[other.index()] != UNSET {
                continue;
            }
            let normal = normals.normalize();
            let height = (mesh.point(mesh.apex(side)) - base - moment / area).dot(&normal);
            let longest = other.half_edges().map(|side| mesh.length(side)).into_iter().fold(0.0, f64::max);
            let is_needle = 2.0 * mesh.area(other) < NEEDLE * snug * longest;
            if height.abs() <= snug && (is_needle || mesh.face_normal(other).dot(&normal) > AGREEING) {
                of_triangle[other.index()] = number;
                triangles.push(other);
                area += mesh.area(other);
                normals += mesh.face_normal(other) * mesh.area(other);
                moment += (centre_of(mesh, other) - base) * mesh.area(other);
            }
        }
    }
    Facet {
        vertices: vertices_of(mesh, &triangles),
        triangles,
        normal: normals.try_normalize(0.0).unwrap_or_else(Vector3::z),
        centre: base + moment / area.max(f64::MIN_POSITIVE),
        area,
        neighbours: Vec::new(),
    }
}
