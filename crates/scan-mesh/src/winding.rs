//! How often triangles wind round a point (Jacobson et al., 2013), summed quickly as by Barill et al. (2018).

use std::f64::consts::PI;

use bspline_core::Bounds;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use crate::Mesh;
use crate::tasks::HEAVY;

/// A cluster counts as one dipole from this many of its radii away, which errs by a few hundredths in all.
const FAR: f64 = 2.5;
/// Clusters of up to this many triangles are not divided.
const LEAF: usize = 8;

type Triangle = [Point3<f64>; 3];

/// Triangles in a tree of clusters.
pub(crate) struct Winding {
    /// Each with the number that it was given.
    triangles: Vec<(Triangle, usize)>,
    /// Each is followed by its descendants.
    clusters: Vec<Cluster>,
}

struct Cluster {
    centre: Point3<f64>,
    /// The squared distance beyond which it is far.
    far: f64,
    /// The sum of its triangles' normals, each as long as the area.
    area: Vector3<f64>,
    triangles: std::ops::Range<usize>,
    /// The first cluster that is not a descendant.
    end: usize,
}

impl Winding {
    pub fn new(triangles: impl IntoIterator<Item = Triangle>) -> Self {
        let mut winding = Self { triangles: triangles.into_iter().zip(0..).collect(), clusters: Vec::new() };
        if !winding.triangles.is_empty() {
            winding.divide(0..winding.triangles.len());
        }
        winding
    }

    fn divide(&mut self, range: std::ops::Range<usize>) {
        let members = &mut self.triangles[range.clone()];
        let first = members[0].0[0];
        let mut middles = Bounds::of([first]);
        let mut area = Vector3::zeros();
        let mut moment = Vector3::zeros();
        let mut weight = 0.0;
        for ([a, b, c], _) in members.iter() {
            let own = (b - a).cross(&(c - a)) / 2.0;
            let middle = (a - first) + ((b - a) + (c - a)) / 3.0;
            area += own;
            moment += middle * own.norm();
            weight += own.norm();
            middles = middles.joined(Bounds::of([first + middle]));
        }
        let centre = first + moment / weight.max(f64::MIN_POSITIVE);
        let corners = members.iter().flat_map(|(triangle, _)| triangle);
        let far = FAR * FAR * corners.map(|corner| (corner - centre).norm_squared()).fold(0.0, f64::max);
        let index = self.clusters.len();
        self.clusters.push(Cluster { centre, far, area, triangles: range.clone(), end: 0 });
        if members.len() > LEAF {
            let axis = middles.extent().imax();
            let half = members.len() / 2;
            let place = |[a, b, c]: &Triangle| a[axis] + b[axis] + c[axis];
            members.select_nth_unstable_by(half, |a, b| place(&a.0).total_cmp(&place(&b.0)));
            self.divide(range.start..range.start + half);
            self.divide(range.start + half..range.end);
        }
        self.clusters[index].end = self.clusters.len();
    }

    /// The winding number at a point that lies on no triangle.
    pub fn at(&self, point: &Point3<f64>) -> f64 {
        self.without(point, usize::MAX)
    }

    /// The winding number just in front of a point of this triangle.
    pub fn in_front(&self, point: &Point3<f64>, triangle: usize) -> f64 {
        self.without(point, triangle) - 0.5
    }

    fn without(&self, point: &Point3<f64>, left_out: usize) -> f64 {
        let mut index = 0;
        let mut angle = 0.0;
        while let Some(cluster) = self.clusters.get(index) {
            let towards = cluster.centre - point;
            let squared = towards.norm_squared();
            if squared > cluster.far {
                angle += cluster.area.dot(&towards) / (squared * squared.sqrt());
            } else if cluster.end == index + 1 {
                let members = self.triangles[cluster.triangles.clone()].iter().filter(|member| member.1 != left_out);
                angle += members.map(|(triangle, _)| solid_angle(point, triangle)).sum::<f64>();
            } else {
                index += 1;
                continue;
            }
            index = cluster.end;
        }
        angle / (4.0 * PI)
    }
}

/// After Van Oosterom and Strackee (1983); positive behind the triangle.
fn solid_angle(point: &Point3<f64>, triangle: &Triangle) -> f64 {
    let [a, b, c] = triangle.map(|corner| corner - point);
    let [p, q, r] = [a.norm(), b.norm(), c.norm()];
    2.0 * a.dot(&b.cross(&c)).atan2(p * q * r + a.dot(&b) * r + b.dot(&c) * p + c.dot(&a) * q)
}

impl Mesh {
    /// How often the mesh winds round each point, to within about 0.1: 1 inside a body, 0 outside it or in a cavity,
    /// 2 where two bodies overlap, and a fraction near a hole.
    pub fn winding_numbers(&self, points: &[Point3<f64>]) -> Vec<f64> {
        let winding = Winding::new(self.faces().map(|face| self.corner_points(face)));
        points.par_iter().with_min_len(HEAVY).map(|point| winding.at(point)).collect()
    }
}
