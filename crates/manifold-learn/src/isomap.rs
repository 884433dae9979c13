//! The steps of Acosta et al. (2014), section 3.4.2.

use bspline_core::{Frame, Observer, report};
use nalgebra::{Point2, Point3, Vector3};
use rayon::prelude::*;

use crate::convex::convex_embedding;
use crate::energy::Element;
use crate::extend::extend;
use crate::flip_free::flatten_disc;
use crate::geodesic::squared_distances;
use crate::graph::{Graph, bridges};
use crate::mds::{embed, spread};
use crate::mesh::Mesh;
use crate::relax::{count_flipped, face_up, is_crowded, untangle};
use crate::skeleton::Skeleton;
use crate::{Error, Flattening, FlipFreeOptions};

const STAGE: &str = "Isomap";
/// The limit on landmarks times nodes: 1 GB of distances.
const MOST_DISTANCES: usize = 1 << 28;
const MOST_LANDMARKS: usize = 8192;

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
            most_nodes: 4000,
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
pub fn isomap(
    points: &[Point3<f64>],
    options: &IsomapOptions,
    observer: Option<&dyn Observer>,
) -> Result<Flattening, Error> {
    if options.most_nodes < 16 || options.neighbours.is_some_and(|k| !(3..=1024).contains(&k)) {
        return Err(Error::Option("the graph needs at least 16 nodes, and 3 to 1024 neighbours"));
    }
    let (frame, points) = into_frame(points)?;
    report(observer, STAGE, 0.0)?;
    let skeleton = Skeleton::new(&points, options.most_nodes, options.neighbours)?;
    let Embedding { mut flat, pieces, mut bridges } =
        embedding(&skeleton.nodes, &skeleton.normals, skeleton.pairs(), options, observer)?;
    let triangles = skeleton.triangles();
    let elements = Element::all(&skeleton.nodes, &triangles);
    face_up(&elements, &mut flat);
    let mut relaxation_steps = 0;
    let is_strip = is_strip(&flat);
    if options.relax && (is_strip || is_crowded(&elements, &flat, 0.65)) {
        bridges.extend(skeleton.loose_pairs(&triangles));
        if let Some(start) = better_start(&skeleton.nodes, &elements, &bridges, &flat) {
            flat = start;
        }
        // Bending a strip costs little energy, so small gains still matter there.
        relaxation_steps = untangle(&elements, &bridges, &mut flat, if is_strip { 1e-5 } else { 0.01 }, observer)?;
    }
    let flattening = Flattening::new(&frame, &points, extend(&skeleton, &flat, &points))?;
    report(observer, STAGE, 1.0)?;
    Ok(Flattening { pieces, relaxation_steps, flipped_triangles: count_flipped(&elements, &flat), ..flattening })
}

/// Whether a map on its principal axes is so slender that small errors in the long distances may have bent it.
fn is_strip(flat: &[Point2<f64>]) -> bool {
    let (low, high) = flat.iter().fold((flat[0], flat[0]), |(low, high), point| (low.inf(point), high.sup(point)));
    high.x - low.x > 5.0 * (high.y - low.y)
}

/// Where Isomap has laid one side of a sock on the other, a convex embedding is a better map to relax.
fn better_start(
    nodes: &[Point3<f64>],
    elements: &[Element],
    links: &[[u32; 2]],
    flat: &[Point2<f64>],
) -> Option<Vec<Point2<f64>>> {
    let flipped = count_flipped(elements, flat);
    if 50 * flipped < elements.len() {
        return None;
    }
    let outline = pointcloud::outlines(nodes, &Default::default()).ok()?.into_iter().next()?;
    // A small hole would turn the surface inside out.
    if outline.length() < 0.7 * elements.iter().map(|element| element.area).sum::<f64>().sqrt() {
        return None;
    }
    let border: Vec<_> = outline.indices.iter().map(|&node| node as u32).collect();
    let mut start = convex_embedding(nodes, elements, links, &border, 1e5).ok()?;
    face_up(elements, &mut start);
    (count_flipped(elements, &start) < flipped).then_some(start)
}

/// Flattens a mesh by Isomap on its own edges, which never jump between sheets that lie close together.
///
/// If the map needs relaxing and the mesh is a disc, with or without holes, the result is that of
/// [`flip_free_map`](crate::flip_free_map).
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
    if options.relax && (is_crowded(&elements, &flat, 0.4) || count_flipped(&elements, &flat) > 0) {
        match flatten_disc(&mesh, &FlipFreeOptions::default(), observer) {
            Err(Error::NotADisc { .. } | Error::NotManifold(_) | Error::Collapsed) => {
                relaxation_steps = untangle(&elements, &bridges, &mut flat, 0.01, observer)?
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

/// Checks the points, and centres and scales them.
pub(crate) fn into_frame(points: &[Point3<f64>]) -> Result<(Frame, Vec<Point3<f64>>), Error> {
    pointcloud::check_surface(points)?;
    let frame = Frame::of(points)?;
    Ok((frame, points.iter().map(|point| frame.to_local(point)).collect()))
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
        return Err(Error::Option("there must be 3 to 8192 landmarks, and their distances must fit in 1 GB"));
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
    for batch in landmarks.chunks(16) {
        report(observer, STAGE, 0.2 + 0.6 * rows.len() as f64 / count as f64)?;
        rows.par_extend(batch.par_iter().map(|&landmark| squared_distances(&graph, nodes, normals, landmark)));
    }
    Ok(Embedding { flat: embed(&landmarks, &rows)?, pieces, bridges })
}
