use bspline_core::{Bounds, Frame, KnotVector, Parameterization, Surface};
use nalgebra::{Point2, Point3};
use pointcloud::{ThinPlate, least_box_rotation};

use crate::Error;
use crate::mds::spread;

/// The thin plate is one dense solve, and need only be rough.
const PLATE_SITES: usize = 100;
/// Its sites are spread among about this many points.
const PLATE_CANDIDATES: usize = 2000;
/// Keeps it from swinging where the map has nearly folded.
const PLATE_SMOOTHING: f64 = 1e-5;
/// About this many points settle the rotation to the least box.
const BOX_SAMPLES: usize = 20_000;
/// The control points of the first surface: a few for each site of the plate.
const FIRST_NET: usize = 400;

/// A surface laid flat, turned to its least bounding box and scaled to the unit square.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Flattening {
    /// The (u, v) of each point, and a rough first surface: the inverse map, sampled as a control net.
    pub parameterization: Parameterization,
    /// The sides of the box along u and v, in the scan's units. The first is the longer.
    pub size: [f64; 2],
    /// The number of pieces that the neighbour graph was in before bridging.
    pub pieces: usize,
    /// The Newton steps spent on relaxing the map; 0 if it needed none.
    pub relaxation_steps: usize,
    /// The number of triangles still flipped: the mesh's, or those that stand in for one on a cloud.
    pub flipped_triangles: usize,
}

impl Flattening {
    /// The box's length along u over its length along v: at least 1.
    pub fn aspect_ratio(&self) -> f64 {
        self.size[0] / self.size[1]
    }

    /// The size of a bicubic net of about `control_points` whose cells are about square.
    pub fn net_size(&self, control_points: usize) -> [usize; 2] {
        let along_v = ((control_points as f64 / self.aspect_ratio()).sqrt().round() as usize).max(4);
        [(control_points / along_v).max(4), along_v]
    }

    /// Steps 7 to 10 of Acosta et al. (2014), section 3.4.2. `points` and `flat` are in the units of `frame`.
    pub(crate) fn new(frame: &Frame, points: &[Point3<f64>], mut flat: Vec<Point2<f64>>) -> Result<Self, Error> {
        let rotation =
            least_box_rotation(&flat.iter().step_by(flat.len() / BOX_SAMPLES + 1).copied().collect::<Vec<_>>());
        flat.iter_mut().for_each(|point| *point = rotation * *point);
        let Bounds { low, high } = Bounds::of(&flat);
        let size = high - low;
        if !(size.min().is_normal() && flat.iter().all(|point| point.x.is_finite() && point.y.is_finite())) {
            return Err(Error::NoArea);
        }
        // The inverse map is undefined outside the data, where a thin plate continues it.
        let stride = flat.len() / PLATE_CANDIDATES + 1;
        let sample: Vec<_> = flat.iter().step_by(stride).map(|point| Point3::new(point.x, point.y, 0.0)).collect();
        let sites: Vec<_> =
            spread(&sample, PLATE_SITES).into_iter().map(|i| (flat[i * stride], points[i * stride])).collect();
        let plate = ThinPlate::fit(&sites, PLATE_SMOOTHING);
        let mut result = Self {
            parameterization: Parameterization::from_layout(flat),
            size: (size * frame.diagonal()).into(),
            pieces: 1,
            relaxation_steps: 0,
            flipped_triangles: 0,
        };
        if let Some(plate) = plate {
            let [u, v] = result.net_size(FIRST_NET).map(|count| KnotVector::uniform(3, count));
            let (u, v) = (u?, v?);
            let across = v.greville();
            let nodes = u
                .greville()
                .into_iter()
                .flat_map(|u| across.iter().map(move |v| Point2::new(low.x + u * size.x, low.y + v * size.y)));
            let net = nodes.map(|node| frame.to_world(&plate.point_at(&node))).collect();
            result.parameterization.surface = Some(Surface::new(u, v, net)?);
        }
        Ok(result)
    }
}
