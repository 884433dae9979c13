//! The steps of Acosta et al. (2014), section 3.4.2.

use bspline_core::{Bounds, Frame, Observer, report};
use nalgebra::{Point2, Point3, Vector3};
use rayon::prelude::*;

use crate::convex::convex_embedding;
use crate::energy::Element;
use crate::extend::extend;
use crate::flip_free::flatten_disc;
use crate::frame::into_frame;
use crate::geodesic::squared_distances;
use crate::graph::{Graph, bridges};
use crate::mds::{embed, spread};
use crate::mesh::Mesh;
use crate::relax::{count_flipped, face_up, is_crowded, untangle};
use crate::skeleton::{Skeleton, USUAL_NODES};
use crate::{BadOption, Error, Flattening, FlipFreeOptions};

const STAGE: &str = "Isomap";
/// The limit on landmarks times nodes: 1 GB of distances.
const MOST_DISTANCES: usize = 1 << 28;
/// Their own distances are one dense matrix, here of 0.5 GB.
const MOST_LANDMARKS: usize = 8192;
/// Enough to keep the threads busy between two calls of the observer.
const LANDMARKS_PER_REPORT: usize = 16;
/// Fewer have no neighbourhoods to give normals.
const FEWEST_NODES: usize = 16;
/// More would join every node to most of the others.
const MOST_NEIGHBOURS: usize = 1024;
/// A cloud's map is relaxed where it keeps less than this share of the area.
const CROWDED_CLOUD: f64 = 0.65;
/// A mesh's is left longer, as all its triangles would take part.
const CROWDED_MESH: f64 = 0.4;
/// Relaxation ends when a step lowers the energy by less than this share.
const LEAST_GAIN: f64 = 0.01;
/// Bending a strip costs little energy, so small gains still matter there.
const LEAST_GAIN_OF_STRIP: f64 = 1e-5;
/// A map this many times as long as it is wide is a strip.
const STRIP_ASPECT: f64 = 5.0;
/// With more to each flipped one, the flips are local and relaxation undoes them.
const TRIANGLES_PER_FLIP: usize = 50;
/// In roots of the area. A shorter loop is a small hole, which would turn the surface inside out.
const SHORTEST_OUTLINE: f64 = 0.7;
/// The squared stretch that a flipped triangle of a cloud counts as; it is finite, as a few always are.
const FLIP_PENALTY: f64 = 1e5;

/// How distances along the surface are estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Geodesics {
    /// Shortest paths, unrolled into the plane and straightened. Exact in the limit on developable surfaces, even
    /// across holes.
    #[default]
    Unrolled,
    /// The lengths of shortest edge paths, as in the paper. On regular meshes they shear the map at any resolution.
    EdgePaths,
}

/// Settings of [`isomap`] and [`isomap_mesh`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct IsomapOptions {
    /// The number of nodes that distances are measured from. `None` is the full form, quadratic in time and memory
    /// and limited to 8,192 nodes. Default 32.
    pub landmarks: Option<usize>,
    /// How distances are estimated.
    pub geodesics: Geodesics,
    /// Clouds only: the graph is built on an even subsample of about this many points, and the map is interpolated
    /// between them. Default 4,000.
    pub most_nodes: usize,
    /// Clouds only: the k of the k-nearest graph. The default, `None`, is [`pointcloud::neighbour_count`].
    pub neighbours: Option<usize>,
    /// Whether to join separate pieces where they come closest, rather than fail. Default `true`.
    pub bridge: bool,
    /// Whether to relax the map if it is flipped or badly squeezed anywhere, or is a long strip of cloud. Default `true`.
    pub relax: bool,
}

impl Default for IsomapOptions {
    fn default() -> Self {
        Self {
            landmarks: Some(32),
            geodesics: Geodesics::default(),
            most_nodes: USUAL_NODES,
            neighbours: None,
            bridge: true,
            relax: true,
        }
    }
}

/// Flattens a point cloud by Isomap on its k-nearest graph.
///
/// Time and memory are linear in the points. A closed surface has no one-to-one map, which shows in
/// [`Flattening::flipped_triangles`].
///
/// # Errors
/// [`Error::Option`] for a bad option; [`Error::Cloud`] or [`Error::NoArea`] if the points sample no surface;
/// [`Error::Disconnected`] if they are in pieces and bridging is off; [`Error::Cancelled`].
///
/// ```
/// use bspline_core::Point3;
///
/// // Half a cylinder, which unrolls to 3.1 by 1.
/// let grid = (0..352).map(|k| [k / 11, k % 11].map(|step| f64::from(step) / 10.0));
/// let points: Vec<_> = grid.map(|[angle, z]| Point3::new(angle.cos(), angle.sin(), z)).collect();
/// let flat = manifold_learn::isomap(&points, &Default::default(), None)?;
/// approx::assert_relative_eq!(flat.size[..], [3.1, 1.0][..], max_relative = 0.02);
/// # Ok::<(), manifold_learn::Error>(())
/// ```
pub fn isomap(
    points: &[Point3<f64>],
    options: &IsomapOptions,
    observer: Option<&dyn Observer>,
) -> Result<Flattening, Error> {
    if options.most_nodes < FEWEST_NODES {
        return Err(BadOption::MostNodes.into());
    }
    if options.neighbours.is_some_and(|k| !(3..=MOST_NEIGHBOURS).contains(&k)) {
        return Err(BadOption::Neighbours.into());
    }
    let (frame, points) = into_frame(points)?;
    report(observer, STAGE, 0.0)?;
    let skeleton = Skeleton::new(&points, options.most_nodes, options.neighbours)?;
    flatten_skeleton(&frame, &points, &skeleton, options, observer)
}

/// Isomap on the skeleton of points that are in `frame`, extended to them all.
pub(crate) fn flatten_skeleton(
    frame: &Frame,
    points: &[Point3<f64>],
    skeleton: &Skeleton,
    options: &IsomapOptions,
    observer: Option<&dyn Observer>,
) -> Result<Flattening, Error> {
    let Embedding { mut flat, pieces, mut bridges } =
        embedding(&skeleton.nodes, &skeleton.normals, skeleton.pairs(), options, observer)?;
    let elements = Element::all(&skeleton.nodes, &skeleton.triangles);
    face_up(&elements, &mut flat);
    let mut relaxation_steps = 0;
    let is_strip = is_strip(&flat);
    if options.relax && (is_strip || is_crowded(&elements, &flat, CROWDED_CLOUD)) {
        bridges.extend(skeleton.loose_pairs());
        if let Some(start) = better_start(&skeleton.nodes, &elements, &bridges, &flat) {
            flat = start;
        }
        let least_gain = if is_strip { LEAST_GAIN_OF_STRIP } else { LEAST_GAIN };
        relaxation_steps = untangle(&elements, &bridges, &mut flat, least_gain, observer)?;
    }
    let flattening = Flattening::new(frame, points, extend(skeleton, &flat, points))?;
    report(observer, STAGE, 1.0)?;
    Ok(Flattening { pieces, relaxation_steps, flipped_triangles: count_flipped(&elements, &flat), ..flattening })
}

/// Whether a map on its principal axes is so slender that small errors in the long distances may have bent it.
fn is_strip(flat: &[Point2<f64>]) -> bool {
    let extent = Bounds::of(flat).extent();
    extent.x > STRIP_ASPECT * extent.y
}

/// Where Isomap has laid one side of a sock on the other, a convex embedding is a better map to relax.
fn better_start(
    nodes: &[Point3<f64>],
    elements: &[Element],
    links: &[[u32; 2]],
    flat: &[Point2<f64>],
) -> Option<Vec<Point2<f64>>> {
    let flipped = count_flipped(elements, flat);
    if TRIANGLES_PER_FLIP * flipped < elements.len() {
        return None;
    }
    let outline = pointcloud::outlines(nodes, &Default::default()).ok()?.into_iter().next()?;
    if outline.length() < SHORTEST_OUTLINE * elements.iter().map(|element| element.area).sum::<f64>().sqrt() {
        return None;
    }
    let border: Vec<_> = outline.indices.iter().map(|&node| node as u32).collect();
    let mut start = convex_embedding(nodes, elements, links, &border, FLIP_PENALTY).ok()?;
    face_up(elements, &mut start);
    (count_flipped(elements, &start) < flipped).then_some(start)
}

/// Flattens a mesh by Isomap on its own edges, which never jump between sheets that lie close together.
///
/// If the map needs relaxing and the mesh is a disc, with or without holes, the result is that of
/// [`flip_free_map`](crate::flip_free_map).
///
/// # Errors
/// As [`isomap`], and [`Error::VertexIndex`] if a triangle names a point that does not exist.
///
/// ```
/// use bspline_core::Point3;
///
/// // A strip of 20 squares, bent nearly into a ring.
/// let at = |k: u32| (0.3 * f64::from(k / 2), 0.3 * f64::from(k % 2));
/// let points: Vec<_> = (0..42).map(at).map(|(angle, z)| Point3::new(angle.cos(), angle.sin(), z)).collect();
/// let triangles: Vec<_> = (0..40).step_by(2).flat_map(|k| [[k, k + 2, k + 3], [k, k + 3, k + 1]]).collect();
/// let flat = manifold_learn::isomap_mesh(&points, &triangles, &Default::default(), None)?;
/// approx::assert_relative_eq!(flat.size[0], 6.0, max_relative = 0.02);
/// # Ok::<(), manifold_learn::Error>(())
/// ```
pub fn isomap_mesh(
    points: &[Point3<f64>],
    triangles: &[[u32; 3]],
    options: &IsomapOptions,
    observer: Option<&dyn Observer>,
) -> Result<Flattening, Error> {
    let mesh = Mesh::new(points, triangles)?;
    report(observer, STAGE, 0.0)?;
    let Embedding { mut flat, pieces, bridges } =
        embedding(&mesh.points, &mesh.normals(), mesh.sides(), options, observer)?;
    let elements = Element::all(&mesh.points, &mesh.triangles);
    face_up(&elements, &mut flat);
    let mut relaxation_steps = 0;
    if options.relax && (is_crowded(&elements, &flat, CROWDED_MESH) || count_flipped(&elements, &flat) > 0) {
        match flatten_disc(&mesh, &FlipFreeOptions::default(), observer) {
            Err(Error::NotADisc { .. } | Error::NotManifold(_) | Error::Collapsed) => {
                relaxation_steps = untangle(&elements, &bridges, &mut flat, LEAST_GAIN, observer)?
            }
            result => return Ok(mesh.restore(points, result?)),
        }
    }
    let flipped_triangles = count_flipped(&elements, &flat);
    let flattening =
        Flattening { pieces, relaxation_steps, flipped_triangles, ..Flattening::new(&mesh.frame, &mesh.points, flat)? };
    report(observer, STAGE, 1.0)?;
    Ok(mesh.restore(points, flattening))
}

struct Embedding {
    flat: Vec<Point2<f64>>,
    pieces: usize,
    bridges: Vec<[u32; 2]>,
}

/// Steps 2 to 6: the graph, its geodesic distances, and the flat map that keeps them best.
fn embedding(
    nodes: &[Point3<f64>],
    normals: &[Vector3<f64>],
    pairs: impl Iterator<Item = [u32; 2]> + Clone,
    options: &IsomapOptions,
    observer: Option<&dyn Observer>,
) -> Result<Embedding, Error> {
    let count = options.landmarks.unwrap_or(usize::MAX).min(nodes.len());
    if !(3..=MOST_LANDMARKS).contains(&count) || count * nodes.len() > MOST_DISTANCES {
        return Err(BadOption::Landmarks.into());
    }
    let mut graph = Graph::new(nodes, pairs.clone());
    let parts = graph.pieces();
    let pieces = parts.len();
    if pieces > 1 && !options.bridge {
        return Err(Error::Disconnected(pieces));
    }
    let bridges = bridges(nodes, parts);
    if pieces > 1 {
        graph = Graph::new(nodes, pairs.chain(bridges.iter().copied()));
    }
    let landmarks = spread(nodes, count);
    let normals = (options.geodesics == Geodesics::Unrolled).then_some(normals);
    let mut rows = Vec::new();
    for batch in landmarks.chunks(LANDMARKS_PER_REPORT) {
        report(observer, STAGE, 0.2 + 0.6 * rows.len() as f64 / count as f64)?;
        rows.par_extend(batch.par_iter().map(|&landmark| squared_distances(&graph, nodes, normals, landmark)));
    }
    Ok(Embedding { flat: embed(&landmarks, &rows)?, pieces, bridges })
}
