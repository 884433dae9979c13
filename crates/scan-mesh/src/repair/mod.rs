//! From any triangles to a manifold mesh.

pub(crate) mod facing;
mod repeats;
mod report;
mod slivers;
mod stitch;
mod weld;

use bspline_core::Bounds;
use nalgebra::Point3;

use crate::BadOption;
use crate::edges::{check_indices, ends, for_each_edge, repeats_corner};
use crate::mesh::is_finite;
use crate::{Editor, Error, FaceId, Mesh, VertexId};
pub use report::RepairReport;
pub(crate) use report::write_counts;

/// Rounds of dropping triangles and stitching again; after these, tangled triangles are all dropped at once.
const GENTLE_ROUNDS: usize = 8;

/// Settings of [`repair`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct RepairOptions {
    /// Border vertices, and the ends of an edge, merge within this share of the bounding-box diagonal.
    /// The default is 1e-6, and `None` merges nothing.
    pub weld: Option<f64>,
}

impl Default for RepairOptions {
    fn default() -> Self {
        Self { weld: Some(1e-6) }
    }
}

/// A repaired mesh and how it relates to the input. Vertices and triangles keep their order, and nothing moves.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Repaired {
    /// The mesh. Closed pieces face out of the material, so that one inside another faces into its cavity. Open ones
    /// face the way that most of their triangles did.
    pub mesh: Mesh,
    /// What was changed.
    pub report: RepairReport,
    /// The input vertex of each vertex of the mesh.
    pub input_vertices: Vec<u32>,
    /// The input triangle of each triangle of the mesh; next to a removed sliver, one of the two that it came from.
    pub input_triangles: Vec<u32>,
    /// What became of each input vertex: `None` if it was dropped, and the first copy if it was split.
    pub vertex_of_input: Vec<Option<VertexId>>,
}

/// Triangles under repair.
struct Soup {
    /// The input vertex of each vertex.
    vertices: Vec<u32>,
    triangles: Vec<[u32; 3]>,
    /// The input triangle of each triangle, and whether it has been turned over.
    origins: Vec<(u32, bool)>,
}

/// Makes an oriented manifold mesh of any triangles, in nearly linear time.
///
/// It welds vertices, removes repeated and zero-area triangles, cuts non-manifold edges, splits non-manifold
/// vertices, orients each piece, and drops unused vertices. It neither fills holes nor looks for self-intersections.
///
/// ```
/// use scan_mesh::{Point3, repair};
///
/// let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Point3::from);
/// // One triangle is repeated, and one faces inwards.
/// let triangles = [[0, 2, 1], [0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 3, 2]];
/// let mesh = repair(&points, &triangles, &Default::default())?.mesh;
/// assert!(mesh.triangles().len() == 4 && mesh.border_loops().is_empty());
/// # Ok::<(), scan_mesh::Error>(())
/// ```
///
/// # Errors
///
/// If an index is out of range, no triangle with an area remains, or [`BadOption::Weld`].
pub fn repair(points: &[Point3<f64>], triangles: &[[u32; 3]], options: &RepairOptions) -> Result<Repaired, Error> {
    check_indices(points.len(), triangles)?;
    if options.weld.is_some_and(|share| share.is_nan() || share < 0.0) {
        return Err(BadOption::Weld.into());
    }
    let mut soup = Soup::new(points.len(), triangles.to_vec());
    let mut report = RepairReport::default();
    let at = |vertex: &u32| &points[*vertex as usize];

    report.degenerate_triangles = soup.remove(|_, triangle| !triangle.iter().map(at).all(is_finite));
    let welded = match options.weld {
        Some(share) => weld::weld(
            points,
            &soup.triangles,
            share * Bounds::of(soup.triangles.as_flattened().iter().map(at)).diagonal(),
        ),
        None => soup.vertices.clone(),
    };
    report.welded_vertices = welded.iter().zip(0..).filter(|&(&to, from)| to != from).count();
    soup.triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = welded[*corner as usize]);
    report.degenerate_triangles += soup.remove(|_, triangle| repeats_corner(triangle));
    report.repeated_triangles = soup.remove_repeats();
    let mesh = soup.make_manifold(points, &mut report)?;
    let mesh = soup.face_outwards(mesh)?;

    let mut vertex_of_input = vec![None; points.len()];
    soup.vertices
        .iter()
        .enumerate()
        .rev()
        .for_each(|(k, &input)| vertex_of_input[input as usize] = Some(VertexId(k as u32)));
    report.unused_vertices = vertex_of_input.iter().filter(|vertex| vertex.is_none()).count() - report.welded_vertices;
    report.turned_triangles = soup.origins.iter().filter(|origin| origin.1).count();
    Ok(Repaired {
        mesh,
        report,
        vertex_of_input: welded.iter().map(|&kept| vertex_of_input[kept as usize]).collect(),
        input_triangles: soup.origins.iter().map(|origin| origin.0).collect(),
        input_vertices: soup.vertices,
    })
}

/// An oriented manifold of finite triangles, and the given vertex of each of its own. Nothing is welded, and pieces
/// face the way that most of their triangles do.
pub(crate) fn manifold(points: &[Point3<f64>], triangles: Vec<[u32; 3]>) -> Result<(Mesh, Vec<u32>), Error> {
    check_indices(points.len(), &triangles)?;
    let mut soup = Soup::new(points.len(), triangles);
    soup.remove(|_, triangle| repeats_corner(triangle));
    soup.remove_repeats();
    let mesh = soup.make_manifold(points, &mut RepairReport::default())?;
    Ok((mesh, soup.vertices))
}

impl Soup {
    fn new(vertices: usize, triangles: Vec<[u32; 3]>) -> Self {
        let origins = (0..triangles.len() as u32).map(|face| (face, false)).collect();
        Self { vertices: (0..vertices as u32).collect(), triangles, origins }
    }

    /// Returns how many triangles went.
    fn remove(&mut self, is_unwanted: impl Fn(usize, &[u32; 3]) -> bool) -> usize {
        let before = self.triangles.len();
        let mut kept = 0;
        for face in 0..before {
            if !is_unwanted(face, &self.triangles[face]) {
                self.triangles[kept] = self.triangles[face];
                self.origins[kept] = self.origins[face];
                kept += 1;
            }
        }
        self.triangles.truncate(kept);
        self.origins.truncate(kept);
        before - kept
    }

    fn remove_faces(&mut self, faces: impl IntoIterator<Item = FaceId>) -> usize {
        let mut unwanted = vec![false; self.triangles.len()];
        faces.into_iter().for_each(|face| unwanted[face.index()] = true);
        self.remove(|face, _| unwanted[face])
    }

    fn turn_over(&mut self, face: usize) {
        self.triangles[face].swap(1, 2);
        self.origins[face].1 ^= true;
    }

    fn remove_repeats(&mut self) -> usize {
        self.remove_faces(repeats::needless_repeats(self.vertices.len(), &self.triangles))
    }

    fn to_mesh(&self, points: &[Point3<f64>]) -> Result<Mesh, Error> {
        Mesh::new(self.vertices.iter().map(|&k| points[k as usize]).collect(), self.triangles.clone())
    }

    /// Each round but the last removes a triangle. Removing all tangled ones leaves no tangle.
    fn make_manifold(&mut self, points: &[Point3<f64>], report: &mut RepairReport) -> Result<Mesh, Error> {
        let mut round = 0;
        loop {
            round += 1;
            // Most meshes need no stitching, which takes longer than the try.
            let stitched = self.to_mesh(points).or_else(|_| {
                stitch::stitch(self, report);
                self.to_mesh(points)
            });
            let mesh = match stitched {
                Err(Error::NonManifoldEdge(..)) => {
                    report.tangled_triangles += self.remove_tangles(usize::from(round <= GENTLE_ROUNDS));
                    continue;
                }
                other => other?,
            };
            let mut editor = Editor::from(&mesh);
            let (found, left) = slivers::flip_slivers(&mut editor);
            let mesh = if found == 0 { mesh } else { editor.into_mesh()? };
            report.degenerate_triangles += found.saturating_sub(left.len());
            self.triangles.clone_from(&mesh.triangles);
            let on_border: Vec<_> =
                left.iter().filter(|&&side| mesh.twin(side).is_none()).map(|side| side.face()).collect();
            if left.len() == self.triangles.len() {
                return Err(Error::NoTriangles);
            } else if on_border.is_empty() || round > GENTLE_ROUNDS {
                report.slivers_left = left.len();
                return Ok(mesh);
            }
            report.degenerate_triangles += self.remove_faces(on_border);
        }
    }

    /// At each edge that is still not manifold, keeps the first `kept` triangles in each direction.
    fn remove_tangles(&mut self, kept: usize) -> usize {
        let mut tangled = Vec::new();
        for_each_edge(self.vertices.len(), &self.triangles, |sides| {
            for tail in ends(&self.triangles, sides[0]) {
                let same_way = || sides.iter().filter(|&&side| ends(&self.triangles, side)[0] == tail);
                if same_way().count() > 1 {
                    tangled.extend(same_way().skip(kept).map(|side| side.face()));
                }
            }
        });
        self.remove_faces(tangled)
    }

    fn face_outwards(&mut self, mesh: Mesh) -> Result<Mesh, Error> {
        let wrong = facing::wrongly_facing(&mesh);
        wrong.iter().for_each(|face| self.turn_over(face.index()));
        mesh.turned_over(&wrong)
    }
}

impl Mesh {
    /// These triangles as a mesh of their own, with maps to and from this one. A vertex at which the selection only
    /// touches itself is split.
    ///
    /// # Errors
    ///
    /// If the selection is empty, or names a triangle that does not exist.
    pub fn submesh(&self, faces: &[FaceId]) -> Result<Repaired, Error> {
        let corners =
            |face: &FaceId| self.triangles.get(face.index()).copied().ok_or(Error::NoSuchTriangle(face.index()));
        let triangles: Vec<_> = faces.iter().map(corners).collect::<Result<_, _>>()?;
        let mut part = repair(&self.points, &triangles, &RepairOptions { weld: None })?;
        part.input_triangles.iter_mut().for_each(|face| *face = faces[*face as usize].0);
        Ok(part)
    }
}
