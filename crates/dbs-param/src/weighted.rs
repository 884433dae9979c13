//! The sums of Eq. 5, and the two operators that move a single grid node.

use nalgebra::{Point3, Vector3};
use pointcloud::{KdTree, Neighbour};
use rayon::prelude::*;

/// The points in a leaf, which are summed side by side in SIMD vectors.
const LANES: usize = 16;
/// A cluster counts as one point when its radius is below this share of its distance (Barnes and Hut 1986).
const OPENING: f64 = 0.5;
/// Near the cloud, 1 / d⁴ leaves next to no weight for points beyond these.
const NEIGHBOURS: usize = 32;
/// Just above (4/3)^¼: no point further than this many times the least distance has the least gross error.
const GROSS_ERROR_REACH: f64 = 1.08;
/// Fewer are not worth handing to a thread.
const NODES_PER_TASK: usize = 64;

/// How a point's weight falls with its distance d from a grid node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Weight {
    /// 1 / d⁴ (Eq. 10).
    #[default]
    InverseFourth,
    /// exp(−d² / D), with D the greatest d² among the points summed (Eq. 11). It only varies between 1/e and 1, so
    /// over a whole cloud it pulls every node towards the centroid.
    Gaussian,
}

/// Which points enter a weighted sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// All, with far clusters lumped. It is steady far from the cloud, but biased towards its concave side.
    Whole,
    /// The 32 nearest. It is accurate close to the cloud.
    Nearest,
}

/// A cloud prepared for weighted sums in O(log n) each.
///
/// ```
/// use bspline_core::Point3;
/// use dbs_param::{Reach, Weight, WeightedCloud};
///
/// // Twice as far away, a point has a sixteenth of the weight.
/// let points = [Point3::new(-1.0, 0.0, 0.0), Point3::new(2.0, 0.0, 0.0)];
/// let means = WeightedCloud::new(&points).means(&[Point3::origin()], Weight::InverseFourth, Reach::Nearest);
/// approx::assert_relative_eq!(means[0].x, (-16.0 + 2.0) / 17.0);
/// ```
#[derive(Clone, Debug)]
pub struct WeightedCloud<'a> {
    points: &'a [Point3<f64>],
    tree: KdTree,
    /// Depth first, so a cluster's first half follows it.
    clusters: Vec<Cluster>,
    /// Rows of x, y, z and mass; unused lanes have no mass.
    leaves: Vec<[[f64; LANES]; 4]>,
}

#[derive(Clone, Debug)]
struct Cluster {
    centroid: Point3<f64>,
    radius: f64,
    mass: f64,
    /// The next cluster that is not part of this one.
    skip: u32,
    leaf: Option<u32>,
}

impl<'a> WeightedCloud<'a> {
    /// Builds the trees. Points that are not finite are left out.
    pub fn new(points: &'a [Point3<f64>]) -> Self {
        let tree = KdTree::new(points);
        let sorted: Vec<_> = tree.order().map(|index| points[index]).collect();
        let mut cloud = Self { points, tree, clusters: Vec::new(), leaves: Vec::new() };
        if !sorted.is_empty() {
            cloud.add_cluster(&sorted);
        }
        cloud
    }

    fn add_cluster(&mut self, points: &[Point3<f64>]) {
        let mass = points.len() as f64;
        let centroid = points[0] + points.iter().map(|point| point - points[0]).sum::<Vector3<f64>>() / mass;
        let radius = points.iter().map(|point| (point - centroid).norm_squared()).fold(0.0, f64::max).sqrt();
        let own = self.clusters.len();
        self.clusters.push(Cluster { centroid, radius, mass, skip: 0, leaf: None });
        if points.len() <= LANES {
            self.clusters[own].leaf = Some(self.leaves.len() as u32);
            let row = |axis: usize| std::array::from_fn(|lane| points[lane.min(points.len() - 1)][axis]);
            self.leaves.push([row(0), row(1), row(2), std::array::from_fn(|lane| f64::from(lane < points.len()))]);
        } else {
            self.add_cluster(&points[..points.len() / 2]);
            self.add_cluster(&points[points.len() / 2..]);
        }
        self.clusters[own].skip = self.clusters.len() as u32;
    }

    /// The weighted mean of the cloud as seen from each node: (c₁, c₂, c₃) / c₀ of Eq. 5.
    ///
    /// The SDE operator moves a node along a unit direction n by (mean − node) · n (Eq. 9). A node that coincides
    /// with a point is its own mean.
    pub fn means(&self, nodes: &[Point3<f64>], weight: Weight, reach: Reach) -> Vec<Point3<f64>> {
        let mean = |found: &mut Vec<Neighbour>, node: &Point3<f64>| {
            let inverse_fourth = |squared: f64| 1.0 / (squared * squared);
            let (moment, mass) = match (reach, weight) {
                (Reach::Whole, Weight::InverseFourth) => bspline_core::vectorized(
                    #[inline(always)]
                    || self.whole_sum(node, inverse_fourth),
                ),
                (Reach::Whole, Weight::Gaussian) => {
                    let farthest = self.farthest_squared(node);
                    self.whole_sum(node, |squared| (-squared / farthest).exp())
                }
                (Reach::Nearest, _) => {
                    self.tree.k_nearest(node, NEIGHBOURS, found);
                    found.iter().fold((Vector3::zeros(), 0.0), |(moment, mass), near| {
                        let share = match weight {
                            Weight::InverseFourth => inverse_fourth(near.distance_squared),
                            Weight::Gaussian => {
                                (-near.distance_squared / found[found.len() - 1].distance_squared).exp()
                            }
                        };
                        (moment + (self.points[near.index] - node) * share, mass + share)
                    })
                }
            };
            if mass.is_normal() { node + moment / mass } else { *node }
        };
        nodes.par_iter().with_min_len(NODES_PER_TASK).map_init(Vec::new, mean).collect()
    }

    #[inline(always)]
    fn whole_sum(&self, node: &Point3<f64>, weight: impl Fn(f64) -> f64) -> (Vector3<f64>, f64) {
        let mut moment = Vector3::zeros();
        let mut mass = 0.0;
        let mut lanes = [[0.0; LANES]; 4];
        let mut next = 0;
        while let Some(cluster) = self.clusters.get(next) {
            let offset = cluster.centroid - node;
            let squared = offset.norm_squared();
            next += 1;
            if cluster.radius * cluster.radius < OPENING * OPENING * squared {
                let share = cluster.mass * weight(squared);
                moment += offset * share;
                mass += share;
                next = cluster.skip as usize;
            } else if let Some(leaf) = cluster.leaf {
                let [xs, ys, zs, masses] = &self.leaves[leaf as usize];
                for lane in 0..LANES {
                    let (x, y, z) = (xs[lane] - node.x, ys[lane] - node.y, zs[lane] - node.z);
                    let share = masses[lane] * weight(x * x + y * y + z * z);
                    lanes[0][lane] += share * x;
                    lanes[1][lane] += share * y;
                    lanes[2][lane] += share * z;
                    lanes[3][lane] += share;
                }
            }
        }
        let [x, y, z, near_mass] = lanes.map(|lane| lane.iter().sum::<f64>());
        (moment + Vector3::new(x, y, z), mass + near_mass)
    }

    fn farthest_squared(&self, node: &Point3<f64>) -> f64 {
        let mut farthest = 0f64;
        let mut next = 0;
        while let Some(cluster) = self.clusters.get(next) {
            next += 1;
            if ((cluster.centroid - node).norm() + cluster.radius).powi(2) <= farthest {
                next = cluster.skip as usize;
            } else if let Some(leaf) = cluster.leaf {
                let [xs, ys, zs, _] = &self.leaves[leaf as usize];
                let squares = (0..LANES).map(|lane| (Point3::new(xs[lane], ys[lane], zs[lane]) - node).norm_squared());
                farthest = squares.fold(farthest, f64::max);
            }
        }
        farthest
    }

    /// The GE operator: the step along each normal to the level of the point of least gross error (Eqs. 26 to 30).
    ///
    /// It takes the first line of Eq. 26, since the second depends on the unit of length. That error lies between
    /// 3/4 d⁴ and d⁴, so only points within (4/3)^¼ of the least distance can win.
    pub(crate) fn gross_error_steps(&self, nodes: &[Point3<f64>], normals: &[Vector3<f64>]) -> Vec<f64> {
        let step = |found: &mut Vec<Neighbour>, (node, normal): (&Point3<f64>, &Vector3<f64>)| {
            let nearest = self.tree.nearest(node).map_or(0.0, |near| near.distance_squared.sqrt());
            self.tree.within(node, GROSS_ERROR_REACH * nearest, found);
            let errors = found.iter().map(|near| {
                let along = (self.points[near.index] - node).dot(normal);
                ((near.distance_squared - along * along).powi(2) + along * along * near.distance_squared, along)
            });
            errors.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |least| least.1)
        };
        nodes.par_iter().zip(normals).with_min_len(NODES_PER_TASK).map_init(Vec::new, step).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn the_gross_error_step_is_that_of_a_search_of_all_points_in_any_unit() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut vector = || Vector3::from_fn(|_, _| random.f64() - 0.5);
        let points: Vec<Point3<f64>> = (0..500).map(|_| vector().into()).collect();
        let nodes: Vec<Point3<f64>> = (0..400).map(|_| (2.0 * vector()).into()).collect();
        let normals: Vec<_> = (0..400).map(|_| vector().normalize()).collect();
        let mut beside_the_nearest = 0;
        for unit in [1.0, 1e-3] {
            let [points, nodes] = [&points, &nodes].map(|all| all.iter().map(|point| point * unit).collect::<Vec<_>>());
            let steps = WeightedCloud::new(&points).gross_error_steps(&nodes, &normals);
            for ((node, normal), step) in nodes.iter().zip(&normals).zip(steps) {
                // Eq. 26, from the squared distances to the normal's line, along it, and to the node.
                let error = |gap: &Vector3<f64>| {
                    gap.cross(normal).norm_squared().powi(2) + gap.dot(normal).powi(2) * gap.norm_squared()
                };
                let gaps = || points.iter().map(|point| point - node);
                let best = gaps().min_by(|a, b| error(a).total_cmp(&error(b))).unwrap();
                assert_abs_diff_eq!(step, best.dot(normal), epsilon = 1e-12 * unit);
                beside_the_nearest += usize::from(gaps().any(|gap| gap.norm() < best.norm()));
            }
        }
        assert!(beside_the_nearest > 10, "the nearest point would have done as well");
    }

    #[test]
    fn the_gross_error_step_lands_on_a_plane() {
        let points: Vec<_> = (0..100).map(|k| Point3::new(f64::from(k / 10), f64::from(k % 10), 2.0)).collect();
        let nodes = [Point3::new(4.3, 5.1, 2.7), Point3::new(0.5, 8.2, -1.0), points[7]];
        let steps = WeightedCloud::new(&points).gross_error_steps(&nodes, &[Vector3::z(); 3]);
        assert_abs_diff_eq!(steps[..], [-0.7, 3.0, 0.0][..], epsilon = 1e-12);
    }
}
