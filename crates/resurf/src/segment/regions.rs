//! Chooses and runs a segmentation.

use bspline_core::{Observer, report};
use scan_mesh::Mesh;
use scan_segment::Segmentation;

use super::SegmentOptions;
use crate::diagnosis::Screened;
use crate::{Error, Input, Warning};

/// Where a scan is cut.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Cut {
    /// `Normals` for a cloud, and `Dihedral` for a mesh.
    #[default]
    Auto,
    /// Where the points' normals vary. It suits clouds, and dense meshes whose edges the scanner has rounded.
    Normals,
    /// Between triangles that meet at an angle.
    Dihedral,
    /// At necks, and where limbs leave the body.
    Spectrum,
}

/// A scan cut into regions.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Regions {
    /// The regions, with a label for each of the scan's points.
    pub segmentation: Segmentation,
    /// The name of the method that found them.
    pub method: &'static str,
    /// What was repaired.
    pub warnings: Vec<Warning>,
}

/// Cuts a scan into regions, without fitting them. A scan with no edges is one region.
///
/// A cloud is triangulated first where the method needs a mesh. The regions then number the vertices of that mesh,
/// as they do those of a repaired one; the labels always follow the scan's own points. Junk gets no label, and where
/// there is some, the regions number the points that remain.
///
/// ```
/// let points = resurf::to_points(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
/// let tetrahedron = resurf::Input::mesh(&points, &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
/// assert_eq!(resurf::regions(tetrahedron, &Default::default(), None)?.segmentation.regions.len(), 4);
/// # Ok::<(), resurf::Error>(())
/// ```
///
/// # Errors
///
/// If the scan is no surface, an option is out of range, or the observer cancels.
pub fn regions<'a>(
    scan: impl Into<Input<'a>>,
    options: &SegmentOptions,
    observer: Option<&dyn Observer>,
) -> Result<Regions, Error> {
    let screened = Screened::of_surface(scan.into())?;
    let mut found = of_object(&screened, options, observer)?;
    let labels = &mut found.segmentation.labels;
    *labels = (0..screened.scan.points.len()).map(|index| labels[screened.in_object(index)?]).collect();
    Ok(found)
}

/// The regions of a scan without its junk.
pub(super) fn of_object(
    screened: &Screened,
    options: &SegmentOptions,
    observer: Option<&dyn Observer>,
) -> Result<Regions, Error> {
    let scan = screened.object();
    let mut warnings = screened.warnings();
    screened.for_object(&options.tolerance)?;
    if options.cut == Cut::Normals || (options.cut == Cut::Auto && scan.triangles.is_empty()) {
        let segmentation = scan_segment::segment_cloud(scan.points, &options.normals, observer)?;
        return Ok(Regions { segmentation, method: "normals", warnings });
    }
    report(observer, "prepare", 0.0)?;
    let mesh = if scan.triangles.is_empty() {
        scan_segment::triangulate(scan.points, observer)?.mesh
    } else {
        crate::repair::repaired(&scan, &mut warnings)?
    };
    let (method, mut segmentation) = match options.cut {
        Cut::Spectrum => ("spectrum", scan_segment::segment_by_spectrum(&mesh, &options.spectrum, observer)?),
        _ => ("dihedral", scan_segment::segment_by_dihedral(&mesh, &options.dihedral)?),
    };
    segmentation.labels = labels_of_scan(&scan, &mesh, &segmentation.labels);
    Ok(Regions { segmentation, method, warnings })
}

/// Welding moves a point by no more than this share of the diagonal, even along a chain of them.
const WELDED: f64 = 1e-5;

fn labels_of_scan(scan: &Input, mesh: &Mesh, labels: &[Option<u32>]) -> Vec<Option<u32>> {
    let tree = pointcloud::KdTree::new(mesh.points());
    let reach = WELDED * mesh.diagonal();
    let vertex = |point| tree.nearest(point).filter(|found| found.distance_squared <= reach * reach);
    scan.points.iter().map(|point| labels[vertex(point)?.index]).collect()
}
