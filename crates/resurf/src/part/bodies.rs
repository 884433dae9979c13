//! A mesh taken apart into bodies, each with its cavities, and how they lie to each other.

use bspline_core::{Bounds, Point3, crossing_triangles};
use scan_mesh::{FaceId, FaceIndex, Mesh, VertexId};

use crate::Error;
use crate::piece::Piece;

/// The winding number above which a point is inside a body.
const INSIDE: f64 = 0.5;
/// Bodies touch within this share of the mesh's diagonal, which is above the rounding of a file.
const TOUCHING: f64 = 1e-5;
/// They overlap if one reaches this many times deeper into the other.
const DEPTH: f64 = 3.0;
/// A piece with more than this share of the largest one's area is no scrap, however thin.
const LARGEST_SCRAP: f64 = 0.01;
/// This many points of a cavity are asked which body they lie in.
const CAVITY_PROBES: usize = 32;
const MIDDLE: [f64; 3] = [1.0 / 3.0; 3];

/// How a body lies to the others, from the least in their way to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Contact {
    Free,
    Touching,
    Overlapping,
    /// Wholly inside another's material.
    Buried,
}

/// Some pieces of a mesh, as a mesh of their own with the very same coordinates.
pub(crate) struct Body {
    pub mesh: Mesh,
    /// The whole mesh's vertex for each of its own.
    pub vertices: Vec<VertexId>,
    /// The whole mesh's triangle for each of its own.
    pub faces: Vec<FaceId>,
    pub bounds: Bounds,
    pub area: f64,
    pub is_open: bool,
    pub contact: Contact,
}

impl Body {
    /// The bodies of a repaired mesh, in the order of their first triangles. Scraps of no thickness are in none.
    pub fn all(mesh: &Mesh) -> Result<Vec<Self>, Error> {
        let mut pieces = Piece::all(mesh);
        let largest = pieces.iter().map(|piece| piece.area).fold(0.0, f64::max);
        let size = mesh.diagonal();
        pieces.retain(|piece| piece.area > LARGEST_SCRAP * largest || !is_scrap(piece, mesh, TOUCHING * size));
        let (cavities, outsides): (Vec<_>, Vec<_>) = pieces.into_iter().partition(|piece| piece.is_cavity(mesh));
        let mut bodies: Vec<_> = outsides.into_iter().map(|it| Self::of(mesh, it.faces)).collect::<Result<_, _>>()?;
        let hosts: Vec<_> = cavities.iter().map(|cavity| host(&bodies, mesh, cavity)).collect();
        let mut faces: Vec<_> = bodies.iter().map(|body| body.faces.clone()).collect();
        for (cavity, host) in cavities.into_iter().zip(hosts) {
            match host {
                Some(host) => faces[host].extend(cavity.faces),
                None => bodies.push(Self::of(mesh, cavity.faces)?),
            }
        }
        for (body, faces) in bodies.iter_mut().zip(faces).filter(|(body, faces)| faces.len() > body.faces.len()) {
            *body = Self::of(mesh, faces)?;
        }
        find_contacts(mesh, &mut bodies);
        Ok(bodies)
    }

    /// `faces` are whole pieces of the mesh.
    pub fn of(whole: &Mesh, faces: Vec<FaceId>) -> Result<Self, Error> {
        let is_whole = faces.iter().copied().eq(whole.faces());
        let (mesh, vertices) =
            if is_whole { (whole.clone(), whole.vertices().collect()) } else { cut_out(whole, &faces)? };
        Ok(Self {
            bounds: Bounds::of(mesh.points()),
            area: crate::cloud::area(&mesh),
            is_open: !mesh.border_loops().is_empty(),
            contact: Contact::Free,
            mesh,
            vertices,
            faces,
        })
    }

    fn count_inside(&self, points: &[Point3<f64>]) -> usize {
        let near: Vec<_> = points.iter().copied().filter(|point| self.bounds.gap(point).norm() == 0.0).collect();
        if near.is_empty() {
            return 0;
        }
        self.mesh.winding_numbers(&near).iter().filter(|&&winding| winding > INSIDE).count()
    }

    /// A point under the middle of each triangle.
    fn just_inside(&self, depth: f64) -> Vec<Point3<f64>> {
        self.mesh.faces().map(|face| self.mesh.point_at(face, MIDDLE) - self.mesh.face_normal(face) * depth).collect()
    }
}

/// Some pieces of a mesh, and the mesh's vertex for each of theirs.
fn cut_out(whole: &Mesh, faces: &[FaceId]) -> Result<(Mesh, Vec<VertexId>), Error> {
    let mut vertices: Vec<_> = faces.iter().flat_map(|&face| whole.corners(face)).collect();
    vertices.sort_unstable();
    vertices.dedup();
    let own = |vertex: VertexId| vertices.partition_point(|&other| other < vertex) as u32;
    let triangles = faces.iter().map(|&face| whole.corners(face).map(own)).collect();
    Ok((Mesh::new(vertices.iter().map(|&vertex| whole.point(vertex)).collect(), triangles)?, vertices))
}

/// Whether a piece is no thicker than `thin`, or if it is open, no wider.
fn is_scrap(piece: &Piece, mesh: &Mesh, thin: f64) -> bool {
    if piece.is_open {
        piece.area < thin * piece.bounds.diagonal()
    } else {
        piece.volume(mesh).abs() < thin * piece.area
    }
}

/// The smallest body around most of a cavity, which may reach the outside in places.
fn host(bodies: &[Body], mesh: &Mesh, cavity: &Piece) -> Option<usize> {
    let some = cavity.faces.iter().step_by(cavity.faces.len().div_ceil(CAVITY_PROBES));
    let probes: Vec<_> = some.map(|&face| mesh.point_at(face, MIDDLE)).collect();
    let around = (0..bodies.len()).filter(|&body| 2 * bodies[body].count_inside(&probes) > probes.len());
    around.min_by(|&a, &b| bodies[a].bounds.diagonal().total_cmp(&bodies[b].bounds.diagonal()))
}

fn find_contacts(mesh: &Mesh, bodies: &mut [Body]) {
    if bodies.len() < 2 {
        return;
    }
    let mut contacts = vec![Contact::Free; bodies.len()];
    let mut body_of = vec![None; mesh.triangles().len()];
    for (index, body) in bodies.iter().enumerate() {
        body.faces.iter().for_each(|face| body_of[face.index()] = Some(index));
    }
    for pair in crossing_triangles(mesh.points(), mesh.triangles()) {
        if let [Some(a), Some(b)] = pair.map(|triangle| body_of[triangle as usize])
            && a != b
        {
            contacts[a] = Contact::Overlapping;
            contacts[b] = Contact::Overlapping;
        }
    }
    let reach = TOUCHING * mesh.diagonal();
    for (index, body) in bodies.iter().enumerate() {
        let bounds = body.bounds.grown(reach);
        let surface = FaceIndex::new(&body.mesh);
        let is_close =
            |point: &Point3<f64>| bounds.gap(point).norm() == 0.0 && surface.closest(point).distance <= reach;
        for other in (0..bodies.len()).filter(|&other| other != index && bounds.meets(&bodies[other].bounds)) {
            let points = bodies[other].mesh.points();
            if points.iter().any(is_close) {
                // Where their sides are flush, bodies overlap without a crossing.
                let is_overlap = !body.is_open && body.count_inside(&bodies[other].just_inside(DEPTH * reach)) > 0;
                let contact = if is_overlap { Contact::Overlapping } else { Contact::Touching };
                contacts[index] = contacts[index].max(contact);
                contacts[other] = contacts[other].max(contact);
            } else if !body.is_open && body.count_inside(points) == points.len() {
                contacts[other] = Contact::Buried;
            }
        }
    }
    bodies.iter_mut().zip(contacts).for_each(|(body, contact)| body.contact = contact);
}
