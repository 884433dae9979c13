//! Regions of a cloud, by octree subdivision on normal variation (Agrawal, 2019, after Woo et al., 2002).

mod cores;
mod fragments;
mod give_back;
mod octree;

use bspline_core::{Observer, report};
use nalgebra::Point3;
use pointcloud::KdTree;
use rayon::prelude::*;
use scan_mesh::Repaired;

use crate::bad_option::check_angle;
use crate::samples::Samples;
use crate::{BadOption, Error, Region, Segmentation, tangent, triangulate};

/// The default smallest cell, in spacings: it holds about one point.
const CELL_SPACINGS: f64 = 2.0;

/// Settings of [`segment_cloud`].
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct CloudOptions {
    /// A cell is divided if its normals differ by more than this angle, in radians. The default, `None`, is 18°, or
    /// up to 45° where the noise and spacing make normals vary more than that on smooth surface.
    pub angle: Option<f64>,
    /// The side of the smallest cell, in the cloud's units. The default, `None`, is twice the spacing.
    pub smallest_cell: Option<f64>,
    /// Fewer connected points than this make no region. The default, `None`, is one neighbourhood.
    pub least_points: Option<usize>,
}

/// Cuts a cloud at its sharp edges. A cloud without any is one region for each of its pieces.
///
/// Edge points have no label, but each is given back to the region that it lies on, and the regions' meshes are
/// extended to meet at the edges. A face narrower than about four spacings joins its neighbours.
///
/// ```
/// // A roof, whose ridge runs along x = 19.5.
/// let place = |k: u32| [k / 40, k % 40].map(f64::from);
/// let points: Vec<_> = (0..1600).map(place).map(|[x, y]| [x, y, -(x - 19.5).abs()].into()).collect();
/// let found = scan_segment::segment_cloud(&points, &Default::default(), None)?;
/// assert_eq!(found.regions.len(), 2);
/// assert_ne!(found.labels[220], found.labels[1420]);
/// # Ok::<(), scan_segment::Error>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, the points are too few, lie on a line or fill a volume, or the observer cancels.
pub fn segment_cloud(
    points: &[Point3<f64>],
    options: &CloudOptions,
    observer: Option<&dyn Observer>,
) -> Result<Segmentation, Error> {
    let angle = options.angle.map(check_angle).transpose()?;
    if options.smallest_cell.is_some_and(|side| !(side > 0.0 && side.is_finite())) {
        return Err(BadOption::SmallestCell.into());
    }
    report(observer, "neighbours", 0.0)?;
    let samples = Samples::new(points)?;
    let Repaired { mesh, input_vertices: vertex_samples, .. } = triangulate::mesh_of(&samples, observer)?;

    report(observer, "segment", 0.0)?;
    let tangents: Vec<_> = vertex_samples.par_iter().map(|&k| samples.tangents[k as usize]).collect();
    let normals = octree::Normals::new(&mesh, &samples, &vertex_samples);
    let smallest_cell = options.smallest_cell.unwrap_or(CELL_SPACINGS * samples.spacing);
    let angle = angle.unwrap_or_else(|| normals.usual_limit());
    let is_edge = normals.edge_points(angle, smallest_cell);
    let mut cores = cores::label(&mesh, &is_edge, options.least_points.unwrap_or(samples.window));
    report(observer, "segment", 0.5)?;
    let mut owners = give_back::owners(&mesh, &cores, &tangents, samples.noise);
    cores::join_open(&mesh, &is_edge, &mut cores, &mut owners);
    if fragments::dissolve(&mesh, &mut cores, &owners, &tangents, angle) {
        owners = give_back::owners(&mesh, &cores, &tangents, samples.noise);
    }

    let inputs: Vec<_> = vertex_samples.iter().map(|&k| Some(samples.inputs[k as usize])).collect();
    let regions = Region::cut(
        &mesh,
        &inputs,
        |vertex| owners[vertex].map(|owner| owner.region),
        |vertices| {
            let planes =
                vertices.iter().filter_map(|&vertex| owners[vertex]).map(|owner| &tangents[owner.anchor as usize]);
            tangent::meeting_point(planes, vertices.iter().map(|&vertex| mesh.points()[vertex]))
        },
    )?;
    let mut segmentation = Segmentation::new(points.len(), regions);
    for (input, _) in inputs.iter().flatten().zip(&is_edge).filter(|(_, is_edge)| **is_edge) {
        segmentation.labels[*input as usize] = None;
    }
    label_repeats(points, &samples, &mut segmentation.labels);
    Ok(segmentation)
}

/// Gives each repeated point the label of its first copy.
fn label_repeats(points: &[Point3<f64>], samples: &Samples, labels: &mut [Option<u32>]) {
    if !samples.has_repeats {
        return;
    }
    let tree = KdTree::new(&samples.points);
    let first_copy = |point| tree.nearest(point).filter(|found| found.distance_squared == 0.0);
    let copied: Vec<_> =
        points.par_iter().map(|point| labels[samples.inputs[first_copy(point)?.index] as usize]).collect();
    labels.copy_from_slice(&copied);
}
