use bspline_core::Observer;
use nalgebra::{Point2, Point3, Vector2};
use pointcloud::KdTree;
use rayon::prelude::*;

use crate::energy::Element;
use crate::frame::into_frame;
use crate::isomap::flatten_skeleton;
use crate::mesh::Mesh;
use crate::skeleton::{Skeleton, USUAL_NODES};
use crate::{Error, Flattening};

/// A triangle counts as stretched at most this much, so that one flipped sliver does not decide the mean.
const MOST_STRETCH: f64 = 30.0;
/// The share of the surface by which [`Distortion::least_area`] is judged.
const CROWDED_SHARE: f64 = 0.01;
/// In a triangle's own sizes. One that is thrown across the map would otherwise cost a search of all of it.
const FURTHEST_SEARCH: f64 = 8.0;
/// Fewer are not worth handing to a thread.
const TRIANGLES_PER_TASK: usize = 512;

/// How far a (u, v) is from a one-to-one map that keeps lengths.
///
/// Mirroring the parameters, or scaling u or v alone, changes nothing but `coverage`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distortion {
    /// The share of the surface's area that is collapsed, or turned against the rest.
    pub flipped: f64,
    /// The share of the points whose (u, v) another part of the surface also covers.
    pub overlap: f64,
    /// The root mean square stretch from parameters to surface (Sander et al. 2001): 1 for an isometry, and larger
    /// the more the surface is crowded into few knot spans.
    pub stretch: f64,
    /// The share of its fair area that the most crowded hundredth of the surface gets: 1 if the area is even.
    pub least_area: f64,
    /// About how much of the unit square the surface covers.
    pub coverage: f64,
}

/// Small triangles over a scan, by which any number of its parameterizations can be measured.
///
/// ```
/// use bspline_core::{Point2, Point3};
/// use manifold_learn::Gauge;
///
/// let points: Vec<_> = (0..441).map(|k| Point3::new(f64::from(k / 21), f64::from(k % 21), 0.0)).collect();
/// let gauge = Gauge::of_cloud(&points)?;
///
/// // This map folds the first quarter of the sheet onto the second.
/// let folded: Vec<_> = points.iter().map(|point| Point2::new((point.x - 5.0).abs(), point.y) / 20.0).collect();
/// approx::assert_abs_diff_eq!(gauge.measure(&folded)?.flipped, 0.25, epsilon = 0.03);
/// # Ok::<(), manifold_learn::Error>(())
/// ```
pub struct Gauge {
    points: usize,
    indices: Vec<usize>,
    nodes: Vec<Point3<f64>>,
    elements: Vec<Element>,
    /// How many triangles there are for each one that a mesh would have.
    layers: f64,
}

impl Gauge {
    /// Triangulates an even subsample of a cloud locally. On noisy scans a sound map may show a trace of flips.
    ///
    /// # Errors
    /// [`Error::Cloud`] if the points are too few, not finite or on a line.
    pub fn of_cloud(points: &[Point3<f64>]) -> Result<Self, Error> {
        Ok(Self::of_skeleton(points.len(), Skeleton::new(&into_frame(points)?.1, USUAL_NODES, None)?))
    }

    /// [`Self::of_cloud`], and [`isomap`](crate::isomap()) with the default options, from one subsample for both.
    /// It is shared by the crates of resurf, and is not part of the public interface.
    ///
    /// # Errors
    /// As those two.
    #[doc(hidden)]
    pub fn with_isomap(
        points: &[Point3<f64>],
        observer: Option<&dyn Observer>,
    ) -> Result<(Self, Result<Flattening, Error>), Error> {
        let (frame, points) = into_frame(points)?;
        let skeleton = Skeleton::new(&points, USUAL_NODES, None)?;
        let flattening = flatten_skeleton(&frame, &points, &skeleton, &Default::default(), observer);
        Ok((Self::of_skeleton(points.len(), skeleton), flattening))
    }

    fn of_skeleton(points: usize, skeleton: Skeleton) -> Self {
        let elements = Element::all(&skeleton.nodes, &skeleton.triangles);
        let layers = (elements.len() as f64 / (2.0 * skeleton.nodes.len() as f64)).max(1.0);
        Self { points, indices: skeleton.indices, nodes: skeleton.nodes, elements, layers }
    }

    /// Uses a mesh's own triangles.
    ///
    /// # Errors
    /// As [`Self::of_cloud`], and [`Error::VertexIndex`] or [`Error::NoArea`] for unusable triangles.
    pub fn of_mesh(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let mesh = Mesh::new(points, triangles)?;
        let mut indices = vec![0; mesh.points.len()];
        for (index, &place) in mesh.places.iter().enumerate().filter(|(_, place)| **place != u32::MAX) {
            indices[place as usize] = index;
        }
        let elements = Element::all(&mesh.points, &mesh.triangles);
        Ok(Self { points: points.len(), indices, nodes: mesh.points, elements, layers: 1.0 })
    }

    /// Measures one (u, v) for each point of the scan.
    ///
    /// # Errors
    /// [`Error::Parameters`] unless each point has one finite (u, v); [`Error::NoArea`] if the scan gave no triangles.
    pub fn measure(&self, uv: &[Point2<f64>]) -> Result<Distortion, Error> {
        if uv.len() != self.points || !uv.iter().all(|uv| uv.x.is_finite() && uv.y.is_finite()) {
            return Err(Error::Parameters(self.points));
        }
        if self.elements.is_empty() {
            return Err(Error::NoArea);
        }
        let mut flat: Vec<_> = self.indices.iter().map(|&index| uv[index]).collect();
        let area: f64 = self.elements.iter().map(|element| element.area).sum();
        let mean = |of: &dyn Fn(&Element) -> f64| {
            self.elements.iter().map(|element| element.area * of(element)).sum::<f64>() / area
        };
        let signed = mean(&|element| element.area_ratio(&flat));
        let unsigned = mean(&|element| element.area_ratio(&flat).abs());
        if !unsigned.is_normal() {
            return Ok(Distortion {
                flipped: 1.0,
                overlap: 1.0,
                stretch: MOST_STRETCH,
                least_area: 0.0,
                coverage: 0.0,
            });
        }
        // Scale u and v to equal slopes and the true total area.
        let [u, v] = [0, 1].map(|axis| mean(&|element| element.jacobian(&flat).row(axis).norm()));
        let scale = Vector2::new((v / u / unsigned).sqrt(), (u / v / unsigned).sqrt().copysign(signed));
        flat.iter_mut().for_each(|point| point.coords.component_mul_assign(&scale));
        let squared_stretch = |element: &Element| element.squared_stretch(&flat).min(MOST_STRETCH.powi(2));
        let mut ratios: Vec<_> =
            self.elements.iter().map(|element| (element.area_ratio(&flat).max(0.0), element.area)).collect();
        ratios.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut remaining = CROWDED_SHARE * area;
        let crowded = ratios.iter().find(|ratio| {
            remaining -= ratio.1;
            remaining <= 0.0
        });
        Ok(Distortion {
            flipped: mean(&|element| f64::from(element.area_ratio(&flat) <= 0.0)),
            overlap: self.overlap(&flat),
            stretch: mean(&squared_stretch).sqrt(),
            least_area: crowded.map_or(0.0, |ratio| ratio.0),
            coverage: (unsigned * area / self.layers).min(1.0),
        })
    }

    /// The share of nodes that fall in the image of a triangle that they are not near in space.
    fn overlap(&self, flat: &[Point2<f64>]) -> f64 {
        let lift = |point: &Point2<f64>| Point3::new(point.x, point.y, 0.0);
        let tree = KdTree::new(&flat.iter().map(lift).collect::<Vec<_>>());
        let covered = |found: &mut Vec<_>, element: &Element| {
            let image = element.corners.map(|i| flat[i as usize]);
            let corners = element.corners.map(|i| self.nodes[i as usize]);
            let centre = image[0] + (image[1] - image[0] + (image[2] - image[0])) / 3.0;
            let size = (0..3).map(|i| (corners[(i + 1) % 3] - corners[i]).norm()).fold(0.0, f64::max);
            let radius =
                image.iter().map(|corner| (corner - centre).norm()).fold(0.0, f64::max).min(FURTHEST_SEARCH * size);
            tree.within(&lift(&centre), radius, found);
            let is_covered = |&node: &usize| {
                let sides = [0, 1, 2].map(|i| (image[(i + 1) % 3] - image[i]).perp(&(flat[node] - image[i])));
                (sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0))
                    && corners.iter().all(|corner| (corner - self.nodes[node]).norm() > size)
            };
            found.iter().map(|near| near.index).filter(is_covered).collect::<Vec<_>>()
        };
        let mut nodes: Vec<_> = self
            .elements
            .par_iter()
            .with_min_len(TRIANGLES_PER_TASK)
            .map_init(Vec::new, covered)
            .flatten_iter()
            .collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes.len() as f64 / flat.len() as f64
    }
}
