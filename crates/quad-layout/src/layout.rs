//! The result: quads, how they meet, and where they lie on the mesh.

use bspline_core::Point2;
use scan_mesh::{FaceId, Mesh, VertexId};

use crate::atlas::{Atlas, Placed};

/// The corners of the unit square, in the order of a quad's.
pub(crate) const SQUARE: [Point2<f64>; 4] =
    [Point2::new(0.0, 0.0), Point2::new(1.0, 0.0), Point2::new(1.0, 1.0), Point2::new(0.0, 1.0)];
/// The site of what is not on the mesh.
const NOWHERE: Site = Site { quad: usize::MAX, uv: Point2::new(0.0, 0.0) };

/// Side `k` of a quad, which runs from its corner `k` to the next with the quad on its left.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    /// The quad.
    pub quad: usize,
    /// Which of its sides, from 0 to 3. Larger numbers go on round the quad.
    pub k: usize,
}

impl Side {
    /// The side of the same quad that is `turns` further anticlockwise.
    #[must_use]
    pub fn turned(self, turns: usize) -> Self {
        Self { k: (self.k % 4 + turns % 4) % 4, ..self }
    }

    /// The point that lies `along` this side from its start, and `inward` from it.
    pub fn site(self, along: f64, inward: f64) -> Site {
        let [u, v] =
            [[along, inward], [1.0 - inward, along], [1.0 - along, 1.0 - inward], [inward, 1.0 - along]][self.k % 4];
        Site { quad: self.quad, uv: Point2::new(u, v) }
    }
}

/// A point of a layout.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Site {
    /// The quad.
    pub quad: usize,
    /// The parameters in its unit square.
    pub uv: Point2<f64>,
}

/// One four-sided patch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quad {
    /// The layout's corners at (0, 0), (1, 0), (1, 1) and (0, 1), anticlockwise seen from the mesh's front.
    pub corners: [u32; 4],
    /// What lies across each side; `None` on a border.
    pub across: [Option<Side>; 4],
    /// Whether each side follows a crease.
    pub creases: [bool; 4],
}

/// Quads that cover a mesh and meet along whole sides, with a continuous, flip-free map between the two.
///
/// As in a [`Mesh`], an index from beyond the layout or its mesh names nothing. It gives `None`, or a quad or triangle
/// that names nothing either, with parameters of zero.
#[derive(Debug, Clone)]
pub struct Layout {
    quads: Vec<Quad>,
    corner_count: usize,
    extents: Vec<[f64; 2]>,
    /// Its last steps are the quads' unit squares.
    atlas: Atlas,
}

/// A quad before it is joined to others.
pub(crate) struct Draft {
    /// In any numbering. No two edges may join the same corners.
    pub corners: [u32; 4],
    pub creases: [bool; 4],
    pub extent: [f64; 2],
    /// The triangles that cover its unit square.
    pub triangles: Vec<Placed>,
}

impl Layout {
    pub(crate) fn new(mut atlas: Atlas, drafts: Vec<Draft>) -> Self {
        let mut names: Vec<u32> = drafts.iter().flat_map(|draft| draft.corners).collect();
        names.sort_unstable();
        names.dedup();
        let ends = |side: Side| [side, side.turned(1)].map(|side| drafts[side.quad].corners[side.k]);
        let mut sides: Vec<_> = (0..4 * drafts.len()).map(|k| Side { quad: k / 4, k: k % 4 }).collect();
        sides.sort_by_key(|&side| ends(side));
        let across = |side: Side| {
            let [from, to] = ends(side);
            sides.binary_search_by_key(&[to, from], |&other| ends(other)).ok().map(|found| sides[found])
        };
        let joined = |(quad, draft): (usize, &Draft)| {
            let across = [0, 1, 2, 3].map(|k| across(Side { quad, k }));
            let corners = draft.corners.map(|name| names.partition_point(|&other| other < name) as u32);
            Quad { corners, across, creases: [0, 1, 2, 3].map(|k| draft.creases[k] && across[k].is_some()) }
        };
        let quads = drafts.iter().enumerate().map(joined).collect();
        let extents = drafts.iter().map(|draft| draft.extent).collect();
        drafts.into_iter().for_each(|draft| atlas.push(draft.triangles, []));
        Self { quads, corner_count: names.len(), extents, atlas }
    }

    /// The quads.
    pub fn quads(&self) -> &[Quad] {
        &self.quads
    }

    /// The lengths of a quad along u and along v, in a unit that all share. Scaled to these, the isolines of an
    /// [`aligned`](crate::aligned()) layout keep their speed across sides. The quads of other layouts are 1 by 1.
    pub fn extent(&self, quad: usize) -> [f64; 2] {
        self.extents.get(quad).copied().unwrap_or_default()
    }

    /// Whether a mesh has as many triangles as the one that the layout was made from.
    pub fn is_of(&self, mesh: &Mesh) -> bool {
        self.atlas.mesh_triangles == mesh.triangles().len()
    }

    /// The number of corners.
    pub fn corner_count(&self) -> usize {
        self.corner_count
    }

    /// The same edge in the neighbouring quad, where it runs the other way; `None` on a border.
    pub fn across(&self, side: Side) -> Option<Side> {
        self.quads.get(side.quad)?.across[side.k % 4]
    }

    /// As [`Self::across`], but `None` on a crease too.
    pub fn smoothly_across(&self, side: Side) -> Option<Side> {
        self.across(side).filter(|_| !self.quads[side.quad].creases[side.k % 4])
    }

    /// The number of corners away from borders at which other than four quads meet.
    pub fn irregular_corners(&self) -> usize {
        let mut valences = vec![Some(0); self.corner_count];
        for (quad, k) in self.quads.iter().flat_map(|quad| (0..4).map(move |k| (quad, k))) {
            let valence = &mut valences[quad.corners[k] as usize];
            *valence = quad.across[k].and(valence.map(|count| count + 1));
        }
        valences.iter().flatten().filter(|&&valence| valence != 4).count()
    }

    /// Where the point of a mesh triangle with these barycentric weights lies in the layout.
    pub fn site(&self, face: FaceId, weights: [f64; 3]) -> Site {
        if face.index() >= self.atlas.mesh_triangles {
            return NOWHERE;
        }
        let (step, uv) = self.atlas.forward((face.0, weights));
        Site { quad: step - self.first_square(), uv: uv.map(|t| t.clamp(0.0, 1.0)) }
    }

    /// Where a vertex of the layout's mesh lies in the layout.
    pub fn vertex_site(&self, mesh: &Mesh, vertex: VertexId) -> Site {
        if vertex.index() >= mesh.points().len() {
            return NOWHERE;
        }
        let face = mesh.outgoing(vertex).next().map_or(FaceId(0), |side| side.face());
        self.site(face, mesh.corners(face).map(|corner| f64::from(corner == vertex)))
    }

    /// The mesh triangle and barycentric weights at a site: the inverse of [`Self::site`].
    pub fn on_mesh(&self, site: Site) -> (FaceId, [f64; 3]) {
        if site.quad >= self.quads.len() || site.uv.iter().any(|t| t.is_nan()) {
            return (FaceId(u32::MAX), [0.0; 3]);
        }
        let (face, weights) = self.atlas.backward_from(self.first_square() + site.quad, site.uv);
        (FaceId(face), weights)
    }

    fn first_square(&self) -> usize {
        self.atlas.step_count() - self.quads.len()
    }
}
