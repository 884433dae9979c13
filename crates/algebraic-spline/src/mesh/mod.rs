//! The zero set as a triangle mesh.

mod contour;
mod cube;
mod remesh;
mod shape;

use bspline_core::{Observer, report};
use nalgebra::Vector3;
use scan_mesh::{Editor, Mesh, VertexId};

use crate::{BadOption, Error, Spline};
pub(crate) use contour::{Contour, Placing};
use remesh::Remesher;
use shape::Vertex;

/// The middle of a triangle is up to 4/3 as far from the surface as its edges are.
const EDGE_SHARE: f64 = 0.75;
/// Rounds that thin the mesh, and the most that then refine it.
const COARSENINGS: usize = 3;
const MOST_REFINEMENTS: usize = 6;
/// Refinement ends when fewer than this share of the vertices would be added.
const FEW: f64 = 0.002;
/// Vertices are moved for triangles below this quality.
const POOR: f64 = 0.65;

impl Spline {
    /// The surface as a closed manifold mesh that faces outwards, with its vertices on the surface.
    ///
    /// Triangles are sized to stay within about `chord` of the surface, but edges are at most two cells long and are
    /// not split below a twelfth of one. Walls and gaps thinner than half a cell may be lost.
    ///
    /// # Errors
    /// [`Error::Option`] unless the chord error is positive; [`Error::NoSurface`] if the spline has no zero set;
    /// [`Error::Open`] if that leaves the cells, as only a spline from an edited file can; [`Error::Cancelled`].
    ///
    /// ```
    #[doc = include_str!("../doc_sphere.txt")]
    /// // `spline` is fitted to the unit sphere.
    /// let mesh = spline.mesh(0.005, None)?;
    /// let area: f64 = mesh.faces().map(|face| mesh.area(face)).sum();
    /// approx::assert_relative_eq!(area, 4.0 * std::f64::consts::PI, max_relative = 0.02);
    /// # Ok::<(), algebraic_spline::Error>(())
    /// ```
    pub fn mesh(&self, chord: f64, observer: Option<&dyn Observer>) -> Result<Mesh, Error> {
        if !(chord > 0.0 && chord.is_finite()) {
            return Err(BadOption::Chord.into());
        }
        report(observer, "mesh", 0.0)?;
        let mut remesher = Remesher { field: &self.field, mesh: self.marched()?, sag: EDGE_SHARE * chord / self.cell };
        for round in 0..COARSENINGS + MOST_REFINEMENTS {
            report(observer, "mesh", (round + 1) as f64 / (COARSENINGS + MOST_REFINEMENTS) as f64)?;
            if round == 0 {
                remesher.collapse_all();
            } else if round < COARSENINGS {
                remesher.collapse();
            } else if (remesher.split() as f64) < FEW * remesher.mesh.values().len() as f64 {
                break;
            }
            remesher.flip();
            if round > 0 {
                remesher.relax(POOR);
            }
        }
        remesher.collapse();
        remesher.flip();
        remesher.relax(POOR);
        let points = remesher.mesh.values().iter().map(|vertex| self.to_world(&vertex.point)).collect();
        Ok(Mesh::new(points, remesher.mesh.triangles().to_vec())?)
    }

    fn marched(&self) -> Result<Editor<Vertex>, Error> {
        let Contour { points, gradients, triangles, .. } = Contour::of(&self.field, Placing::Exact)?;
        if triangles.is_empty() {
            return Err(Error::NoSurface);
        }
        let vertex = |index: VertexId| {
            let point = points[index.index()];
            match gradients.get(index.index()) {
                Some(gradient) => Vertex::new(point, gradient.try_normalize(0.0).unwrap_or_default()),
                // The centre of a polygon is not on the surface yet.
                None => {
                    let (point, normal) = self.field.descend(point).unwrap_or((point, Vector3::zeros()));
                    Vertex::new(point, normal)
                }
            }
        };
        let mesh = Mesh::new(points.iter().map(|&point| point.into()).collect(), triangles)?;
        if mesh.half_edges().any(|side| mesh.twin(side).is_none()) {
            return Err(Error::Open);
        }
        Ok(Editor::new(&mesh, vertex))
    }
}
