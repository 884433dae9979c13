//! The whole job.

use bspline_core::{Observer, report};
use pointcloud::KdTree;
use primitive_fit::Relation;
use scan_mesh::{FaceIndex, Mesh, VertexId};
use spline_brep::Model;

use crate::intent::Intent;
use crate::labels::{Labels, centre_of};
use crate::precision::{MOST_MISSED, Precision, Source};
use crate::sew::Sewing;
use crate::{Error, export, fill, scan};

/// The default tolerance, as a share of the mesh's diagonal.
const DEFAULT_TOLERANCE: f64 = 1e-3;
/// A figure is cut flat to stand on. Such a base is under this share of the area, and other primitives under the second.
const LARGEST_BASE: f64 = 0.45;
const BESIDE_BASE: f64 = 0.01;
/// A few primitives can cover much of any coarse scan. If its finer mesh shows no design, they must cover this share.
const CONVINCING: f64 = 0.6;

/// Settings of [`rebuild`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options {
    /// The distance that free-form faces keep within, in the mesh's unit. `None` is 0.1% of its diagonal. Faces are
    /// told apart by the mesh's own precision, whatever this is.
    pub tolerance: Option<f64>,
    /// A mesh is refused if primitives explain less than this share of its area. A flat base counts only if it is not
    /// alone. Default 0.15.
    pub least_analytic: f64,
    /// Whether a scan whose rounded edges are too narrow for its triangles is given finer ones, which can take several
    /// times as long. Default true.
    pub subdivide: bool,
    /// Whether the holes of an open mesh are closed, by extending the faces round them or else with a new face.
    /// Default false.
    pub fill_holes: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerance: None, least_analytic: 0.15, subdivide: true, fill_holes: false }
    }
}

/// A rebuilt part.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// A solid for each closed body, and a shell for each open one.
    pub model: Model,
    /// What holds exactly between its faces. A class of faces is listed as pairs with its largest one.
    pub relations: Vec<Relation>,
    /// The face that each triangle of the mesh has become part of.
    pub face_of_triangle: Vec<u32>,
    /// The share of the area that lies on primitives.
    pub analytic_share: f64,
    /// What the mesh was taken for.
    pub source: Source,
    /// How many holes were closed.
    pub holes_filled: usize,
}

/// Finds a part's faces and their relations, and sews them.
///
/// ```
/// use scan_mesh::{Mesh, Point3};
///
/// // The corner of a cube, cut off.
/// let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Point3::from);
/// let mesh = Mesh::new(points.to_vec(), vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
/// let part = part_rebuild::rebuild(&mesh, &Default::default(), None)?;
/// assert_eq!(part.model.solids().len(), 1);
/// assert_eq!(part.relations.len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::NotDesigned`] for a statue or the like, [`Error::Unsewn`], [`Error::Tolerance`] or [`Error::Cancelled`].
pub fn rebuild(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Part, Error> {
    let tolerance = options.tolerance.unwrap_or(DEFAULT_TOLERANCE * mesh.diagonal());
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        return Err(Error::Tolerance);
    }
    report(observer, "find faces", 0.0)?;
    let precision = Precision::of_export(mesh, tolerance);
    let all: Vec<_> = mesh.vertices().collect();
    if export::is_plausible(mesh, &precision) {
        return sewn(mesh, &all, precision, export::label(mesh, &precision), options, observer);
    }
    let samples = scan::Samples::of(mesh);
    let precision = Precision::of_scan(mesh.diagonal(), samples.spacing, samples.noise, tolerance);
    let precision = if samples.is_warped { precision.warped() } else { precision };
    let labels = scan::label(mesh, &samples, &precision, options.least_analytic);
    let is_close = |labels: &Labels| {
        (labels.off_primitives(mesh, &all, tolerance).len() as f64) < MOST_MISSED * mesh.points().len() as f64
    };
    if options.subdivide
        && scan::is_coarse(mesh)
        && !labels.as_ref().is_ok_and(is_close)
        && let Some(even) = scan::evened(mesh, &samples.normals)
    {
        match on_even_mesh(mesh, &even, &precision, options, observer) {
            Err(Error::Unsewn(_)) => {}
            Err(Error::NotDesigned(_)) if labels.as_ref().is_ok_and(|it| it.analytic_share(mesh) > CONVINCING) => {}
            other => return other,
        }
    }
    sewn(mesh, &all, precision, labels?, options, observer)
}

/// The share of the area that primitives explain, unless that is only a figure's base.
fn designed_share(mesh: &Mesh, labels: &Labels) -> f64 {
    let analytic = labels.analytic_share(mesh);
    let base = labels.share_of_base(mesh);
    if base < LARGEST_BASE && analytic - base < BESIDE_BASE { (analytic - base).max(0.0) } else { analytic }
}

fn on_even_mesh(
    mesh: &Mesh,
    even: &Mesh,
    coarse: &Precision,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Part, Error> {
    let samples = scan::Samples::of(even);
    let precision = coarse.refined(samples.spacing);
    let labels = scan::label(even, &samples, &precision, options.least_analytic)?;
    let tree = KdTree::new(even.points());
    let nearest = mesh.points().iter().filter_map(|point| tree.nearest(point));
    let measured: Vec<_> = nearest.map(|it| VertexId(it.index as u32)).collect();
    let part = sewn(even, &measured, precision, labels, options, observer)?;
    let centres: Vec<_> = mesh.faces().map(|triangle| centre_of(mesh, triangle)).collect();
    let feet = FaceIndex::new(even).closest_all(&centres);
    Ok(Part { face_of_triangle: feet.iter().map(|foot| part.face_of_triangle[foot.face.index()]).collect(), ..part })
}

/// The tolerance is kept at the `measured` vertices, which stand for the scan's own.
fn sewn(
    mesh: &Mesh,
    measured: &[VertexId],
    precision: Precision,
    labels: Labels,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Part, Error> {
    if designed_share(mesh, &labels) < options.least_analytic {
        return Err(Error::NotDesigned(labels.analytic_share(mesh)));
    }
    if options.fill_holes
        && !mesh.border_loops().is_empty()
        && let Some(closed) = fill::closed(mesh, &labels, &precision)
    {
        let mut part = sewn(
            &closed.mesh,
            measured,
            precision,
            closed.labels,
            &Options { fill_holes: false, ..*options },
            observer,
        )?;
        part.face_of_triangle.truncate(mesh.triangles().len());
        return Ok(Part { holes_filled: closed.holes, ..part });
    }
    report(observer, "find relations", 0.0)?;
    let mut sewing = Sewing::new(mesh, measured, precision, labels);
    let topology = sewing.topology();
    let mut intent = Intent::enforced(&mut sewing.labels, &topology, &precision);
    if precision.source == Source::Scan {
        scan::free_missed_places(mesh, measured, &mut sewing.labels, &precision);
    }
    let (model, topology) = sewing.finish(&mut intent, observer)?;

    let mut face_of_label = vec![None; sewing.labels.shapes.len()];
    topology.faces.iter().enumerate().rev().for_each(|(index, face)| face_of_label[face.label] = Some(index));
    let between_faces = |relation: Relation| {
        let [a, b] = relation.between.map(|label| face_of_label[label]);
        Some(Relation { between: [a?, b?], ..relation })
    };
    Ok(Part {
        model,
        relations: intent.relations().filter_map(between_faces).collect(),
        face_of_triangle: topology.face_of_triangle,
        analytic_share: sewing.labels.analytic_share(mesh),
        source: precision.source,
        holes_filled: 0,
    })
}
