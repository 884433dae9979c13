//! The pieces that have an inside: closed ones, and leaky ones under temporary lids.

use rayon::prelude::*;

use crate::clean::{distinct, triangles_without, vertices_of};
use crate::repair::facing::wrongly_facing;
use crate::winding::Winding;
use crate::{Error, FaceId, HalfEdgeId, Mesh};

/// A piece leaks, and is no sheet, if its borders enclose at most this share of its area.
const LEAKY: f64 = 0.15;

pub(super) struct Bodies {
    /// The bodies' triangles, facing outwards, and then the lids.
    pub closed: Mesh,
    first_lid: u32,
    /// The other triangles, on the vertices of the whole mesh.
    pub sheets: Vec<[u32; 3]>,
}

impl Bodies {
    /// `None` if there are only sheets.
    pub fn of(mesh: &Mesh) -> Result<Option<Self>, Error> {
        let pieces = mesh.components();
        let of_face = mesh.regions(|_| false).of_face;
        let mut borders: Vec<Vec<Vec<HalfEdgeId>>> = vec![Vec::new(); pieces.len()];
        mesh.border_loops()
            .into_iter()
            .for_each(|border| borders[of_face[border[0].face().index()] as usize].push(border));
        let is_tight: Vec<bool> = (0..pieces.len())
            .map(|k| {
                let open: f64 = borders[k].iter().map(|border| mesh.enclosed_area(border)).sum();
                pieces[k].faces.len() > 1
                    && open <= LEAKY * pieces[k].faces.iter().map(|&face| mesh.area(face)).sum::<f64>()
            })
            .collect();
        let faces_where = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<FaceId> {
            mesh.faces().filter(|face| is_wanted(of_face[face.index()] as usize)).collect()
        };

        // A sheet whose borders are all sunk in a body, like the dome of an eye in a head, is a body too.
        let hosts = if is_tight.contains(&false) { faces_where(&|k| is_tight[k]) } else { Vec::new() };
        let winding = Winding::new(hosts.iter().map(|&face| mesh.corner_points(face)));
        let is_sunk =
            |k: usize| borders[k].iter().flatten().all(|&side| winding.at(&mesh.point(mesh.tail(side))).abs() > 0.5);
        let is_body: Vec<bool> =
            (0..pieces.len()).map(|k| is_tight[k] || (pieces[k].faces.len() > 1 && is_sunk(k))).collect();
        let faces = faces_where(&|k| is_body[k]);
        if faces.is_empty() {
            return Ok(None);
        }

        let mut number = vec![0; mesh.points.len()];
        let vertices = vertices_of(mesh, &faces);
        vertices.iter().zip(0..).for_each(|(vertex, k)| number[vertex.index()] = k);
        let triangles = faces.iter().map(|face| mesh.triangles[face.index()].map(|corner| number[corner as usize]));
        let open = Mesh::new(vertices.iter().map(|&vertex| mesh.point(vertex)).collect(), triangles.collect())?;
        let lids = open.border_loops().par_iter().map(|border| open.span(border)).collect::<Result<Vec<_>, _>>()?;
        let first_lid = faces.len() as u32;
        let closed = facing_outwards(open.with_patches(&lids)?.mesh, first_lid)?;
        Ok(Some(Self { closed, first_lid, sheets: triangles_without(mesh, &faces) }))
    }

    pub fn is_lid(&self, face: u32) -> bool {
        face >= self.first_lid
    }
}

/// Turns over the pieces with a lid that are inside out. The others face the right way already.
fn facing_outwards(mesh: Mesh, first_lid: u32) -> Result<Mesh, Error> {
    let mut wrong = wrongly_facing(&mesh);
    let of_face = mesh.regions(|_| false).of_face;
    let leaky = distinct(of_face[first_lid as usize..].iter().copied());
    wrong.retain(|face| leaky.binary_search(&of_face[face.index()]).is_ok());
    mesh.turned_over(&wrong)
}
