//! Pieces, borders and genus.

use crate::{FaceId, HalfEdgeId, Mesh};

/// A division of the triangles into connected sets.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Regions {
    /// The region of each triangle. Regions are numbered in the order of their first triangles.
    pub of_face: Vec<u32>,
    /// The number of regions.
    pub count: usize,
}

/// A connected piece of a mesh.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Component {
    /// Its triangles, rising.
    pub faces: Vec<FaceId>,
    /// The number of its border loops: 0 if it is closed.
    pub borders: usize,
    /// The number of its handles.
    pub genus: usize,
}

impl Component {
    /// Whether it has one border and no handle, and so can be flattened without cuts.
    pub fn is_disc(&self) -> bool {
        self.borders == 1 && self.genus == 0
    }
}

impl Mesh {
    /// The connected sets of triangles when the edges for which `is_cut` holds are not crossed.
    /// It should give the same answer for both halves of an edge.
    pub fn regions(&self, is_cut: impl Fn(HalfEdgeId) -> bool) -> Regions {
        let mut regions = Regions { of_face: vec![u32::MAX; self.triangles.len()], count: 0 };
        let mut pending = Vec::new();
        for first in self.faces() {
            if regions.of_face[first.index()] != u32::MAX {
                continue;
            }
            regions.of_face[first.index()] = regions.count as u32;
            pending.push(first);
            while let Some(face) = pending.pop() {
                for twin in face.half_edges().into_iter().filter_map(|side| self.twin(side)) {
                    if regions.of_face[twin.face().index()] == u32::MAX && !is_cut(twin) {
                        regions.of_face[twin.face().index()] = regions.count as u32;
                        pending.push(twin.face());
                    }
                }
            }
            regions.count += 1;
        }
        regions
    }

    /// The connected pieces, in the order of their first triangles.
    pub fn components(&self) -> Vec<Component> {
        let Regions { of_face, count } = self.regions(|_| false);
        let of = |side: &HalfEdgeId| of_face[side.face().index()] as usize;
        let mut components = vec![Component::default(); count];
        let mut euler = vec![0_isize; count];
        self.faces().for_each(|face| components[of_face[face.index()] as usize].faces.push(face));
        self.border_loops().iter().for_each(|border| components[of(&border[0])].borders += 1);
        self.first_out.iter().for_each(|side| euler[of(side)] += 1);
        self.edges().for_each(|side| euler[of(&side)] -= 1);
        for (component, euler) in components.iter_mut().zip(euler) {
            component.genus = (2 - euler - (component.faces.len() + component.borders) as isize) as usize / 2;
        }
        components
    }

    /// The half-edges of each border in order, with the mesh on their left. The longest border comes first.
    pub fn border_loops(&self) -> Vec<Vec<HalfEdgeId>> {
        let mut loops = Vec::new();
        let mut seen = vec![false; self.points.len()];
        for first in self.vertices().filter_map(|vertex| self.border_from(vertex)) {
            let walk = std::iter::successors(Some(first), |&side| self.border_from(self.head(side)));
            let border: Vec<_> =
                walk.take_while(|&side| !std::mem::replace(&mut seen[self.tail(side).index()], true)).collect();
            if !border.is_empty() {
                loops.push((self.perimeter(&border), border));
            }
        }
        loops.sort_by(|a, b| b.0.total_cmp(&a.0));
        loops.into_iter().map(|(_, border)| border).collect()
    }

    pub(crate) fn perimeter(&self, border: &[HalfEdgeId]) -> f64 {
        border.iter().map(|&side| self.length(side)).sum()
    }
}
