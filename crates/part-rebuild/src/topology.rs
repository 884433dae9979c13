//! Faces, edges and vertices, read off the labelled mesh. A closed mesh so gives a closed shell by construction.

use scan_mesh::{FaceId, HalfEdgeId, Mesh, VertexId};

use crate::labels::{Labels, area_of};

const UNSET: usize = usize::MAX;

pub(crate) struct Face {
    pub label: usize,
    pub triangles: Vec<FaceId>,
    pub area: f64,
    /// Chains, each with whether the loop runs along it forwards. The face is on their left.
    pub loops: Vec<Vec<(usize, bool)>>,
}

/// The border between two faces, from one corner to the next, or all round.
pub(crate) struct Chain {
    /// With the first face on their left.
    pub sides: Vec<HalfEdgeId>,
    pub left: usize,
    /// `None` on the border of an open mesh.
    pub right: Option<usize>,
    /// `None` if it closes without a corner.
    pub ends: Option<[usize; 2]>,
}

pub(crate) struct Topology {
    pub faces: Vec<Face>,
    pub chains: Vec<Chain>,
    pub corners: Vec<VertexId>,
    pub face_of_triangle: Vec<u32>,
}

impl Chain {
    pub fn faces(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(self.left).chain(self.right)
    }

    pub fn length(&self, mesh: &Mesh) -> f64 {
        self.sides.iter().map(|&side| mesh.length(side)).sum()
    }

    /// Its vertices, with the first again at the end if it is closed.
    pub fn vertices(&self, mesh: &Mesh) -> Vec<VertexId> {
        std::iter::once(mesh.tail(self.sides[0])).chain(self.sides.iter().map(|&side| mesh.head(side))).collect()
    }
}

impl Topology {
    /// Corners are where three faces meet, and where `is_kink` holds of two sides that follow each other.
    pub fn of(mesh: &Mesh, labels: &Labels, is_kink: impl Fn([HalfEdgeId; 2]) -> bool) -> Self {
        let label = |side: HalfEdgeId| labels.of_triangle[side.face().index()];
        let is_border = |side: HalfEdgeId| mesh.twin(side).is_none_or(|twin| label(twin) != label(side));
        let regions = mesh.regions(is_border);
        let face_of = |side: HalfEdgeId| regions.of_face[side.face().index()] as usize;
        let mut members = vec![Vec::new(); regions.count];
        mesh.faces().for_each(|triangle| members[regions.of_face[triangle.index()] as usize].push(triangle));
        let face = |triangles: Vec<FaceId>| Face {
            label: labels.of_triangle[triangles[0].index()],
            area: area_of(mesh, triangles.iter().copied()),
            triangles,
            loops: Vec::new(),
        };
        let mut faces: Vec<_> = members.into_iter().map(face).collect();

        let rings = rings(mesh, is_border);
        let mut is_corner = vec![false; mesh.points().len()];
        for ring in &rings {
            for (&side, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let vertex = mesh.head(side);
                let meeting = mesh.outgoing(vertex).filter(|&out| is_border(out)).count()
                    + usize::from(mesh.is_on_border(vertex));
                is_corner[vertex.index()] |= meeting > 2 || is_kink([side, next]);
            }
        }
        let corners: Vec<_> = mesh.vertices().filter(|vertex| is_corner[vertex.index()]).collect();
        let mut chains: Vec<Chain> = Vec::new();
        let mut chain_of = vec![UNSET; 3 * mesh.triangles().len()];
        for mut ring in rings {
            let first = ring.iter().position(|&side| is_corner[mesh.tail(side).index()]);
            ring.rotate_left(first.unwrap_or(0));
            let mut uses = Vec::new();
            for sides in ring.chunk_by(|_, &next| !is_corner[mesh.tail(next).index()]) {
                let twin = mesh.twin(sides[0]);
                if let Some(known) = twin.map(|twin| chain_of[twin.index()]).filter(|&chain| chain != UNSET) {
                    uses.push((known, false));
                    continue;
                }
                sides.iter().for_each(|side| chain_of[side.index()] = chains.len());
                uses.push((chains.len(), true));
                let ends = [mesh.tail(sides[0]), mesh.head(sides[sides.len() - 1])];
                let ends = first.map(|_| ends.map(|end| corners.partition_point(|&corner| corner < end)));
                chains.push(Chain { sides: sides.to_vec(), left: face_of(sides[0]), right: twin.map(face_of), ends });
            }
            faces[face_of(ring[0])].loops.push(uses);
        }
        Self { faces, chains, corners, face_of_triangle: regions.of_face }
    }

    pub fn chains_of(&self, face: usize) -> impl Iterator<Item = usize> + Clone {
        self.faces[face].loops.iter().flatten().map(|used| used.0)
    }

    /// Twice a face's area over its perimeter.
    pub fn width(&self, mesh: &Mesh, face: usize) -> f64 {
        2.0 * self.faces[face].area / self.chains_of(face).map(|chain| self.chains[chain].length(mesh)).sum::<f64>()
    }

    /// The faces across a face's edges, once for each edge.
    pub fn neighbours(&self, face: usize) -> impl Iterator<Item = usize> {
        self.chains_of(face).flat_map(|chain| self.chains[chain].faces()).filter(move |&other| other != face)
    }

    /// Two triangles of a face that meet only at a vertex, where the face touches itself.
    pub fn pinch(&self, mesh: &Mesh, face: usize) -> Option<[FaceId; 2]> {
        let leaving = self.faces[face].loops.iter().flatten().filter_map(|&(chain, forwards)| {
            let sides = &self.chains[chain].sides;
            if forwards { Some(sides[0]) } else { mesh.twin(sides[sides.len() - 1]) }
        });
        let mut leaving: Vec<_> = leaving.map(|side| (mesh.tail(side), side.face())).collect();
        leaving.sort_unstable();
        leaving.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1, pair[1].1])
    }
}

/// The closed runs of border sides, each round one face.
fn rings(mesh: &Mesh, is_border: impl Fn(HalfEdgeId) -> bool) -> Vec<Vec<HalfEdgeId>> {
    let after = |side: HalfEdgeId| {
        let mut next = side.next();
        while let Some(twin) = mesh.twin(next).filter(|_| !is_border(next)) {
            next = twin.next();
        }
        next
    };
    let mut is_seen = vec![false; 3 * mesh.triangles().len()];
    let mut rings = Vec::new();
    for first in mesh.half_edges().filter(|&side| is_border(side)) {
        let unseen = |side: &HalfEdgeId| !std::mem::replace(&mut is_seen[side.index()], true);
        let ring: Vec<_> = std::iter::successors(Some(first), |&side| Some(after(side))).take_while(unseen).collect();
        rings.extend((!ring.is_empty()).then_some(ring));
    }
    rings
}
