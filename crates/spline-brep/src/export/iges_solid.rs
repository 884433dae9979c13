//! A sewn model as IGES vertices (502), edges (504), loops (508), faces (510), shells (514) and solids (186).

use super::Real;
use super::iges_file::{DEPENDENT, Entities, Entry, INDEPENDENT};
use crate::{Boundary, EdgeUse, Face, Model};

/// The one form of the lists, loops and faces, and the two of a shell.
const USUAL: usize = 1;
const CLOSED: usize = 1;
const OPEN: usize = 2;
/// The status of an edge list: a part, whose curves keep their own attributes.
const EDGE_LIST: &str = "00010001";
/// Flags: a member of a loop is an edge, a face's first loop is its outer one, and a shell is used as it faces.
const IS_EDGE: usize = 0;
const HAS_OUTER_LOOP: usize = 1;
const AS_IT_FACES: usize = 1;

impl Entities {
    /// Each solid with its voids, and each open shell. Members of lists are counted from 1.
    pub fn shells(&mut self, model: &Model, boundary: &Boundary) {
        let edges = self.edge_list(boundary);
        let faces: Vec<_> =
            model.faces().iter().zip(&boundary.loops).map(|(face, loops)| self.face(face, loops, edges)).collect();
        let mut shells = Vec::new();
        for shell in model.shells() {
            let (form, status) = if shell.closed { (CLOSED, DEPENDENT) } else { (OPEN, INDEPENDENT) };
            let member = |&face: &usize| [faces[face], usize::from(!model.faces()[face].is_reversed())];
            shells.push(self.add_entry(Entry { status, ..Entry::part(514, form) }, |record| {
                record.extend([shell.faces.len()]);
                record.extend(shell.faces.iter().flat_map(member));
            }));
        }
        for solid in model.solids() {
            self.add(186, INDEPENDENT, |record| {
                record.extend([shells[solid.outer], AS_IT_FACES, solid.voids.len()]);
                record.extend(solid.voids.iter().flat_map(|&void| [shells[void], AS_IT_FACES]));
            });
        }
    }

    fn edge_list(&mut self, boundary: &Boundary) -> usize {
        let vertices = self.add_entry(Entry::part(502, USUAL), |record| {
            record.extend([boundary.vertices.len()]);
            record.extend(boundary.vertices.iter().flat_map(|vertex| vertex.iter()).map(|&x| Real(x)));
        });
        let curves: Vec<_> = boundary.edges.iter().map(|edge| self.edge_curve(edge)).collect();
        self.add_entry(Entry { status: EDGE_LIST, ..Entry::part(504, USUAL) }, |record| {
            record.extend([curves.len()]);
            for (edge, curve) in boundary.edges.iter().zip(curves) {
                record.extend([curve, vertices, edge.ends[0] + 1, vertices, edge.ends[1] + 1]);
            }
        })
    }

    /// Edges have no curves in (u, v): those in space are exact, and close each loop at a pole too.
    fn face(&mut self, face: &Face, loops: &[Vec<EdgeUse>], edges: usize) -> usize {
        let surface = self.face_surface(face);
        let member = |used: &EdgeUse| [IS_EDGE, edges, used.edge + 1, usize::from(used.forwards), 0];
        let add_loop = |uses: &Vec<EdgeUse>| {
            self.add_entry(Entry::part(508, USUAL), |record| {
                record.extend([uses.len()]);
                record.extend(uses.iter().flat_map(member));
            })
        };
        let loops: Vec<_> = loops.iter().map(add_loop).collect();
        self.add_entry(Entry::part(510, USUAL), |record| {
            record.extend([surface, loops.len(), HAS_OUTER_LOOP].iter().chain(&loops));
        })
    }
}
