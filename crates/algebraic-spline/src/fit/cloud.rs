//! The data, centred, turned, and scaled to a diagonal of one.

use std::f64::consts::PI;

use bspline_core::Frame;
use bspline_core::support::quantile;
use nalgebra::{Matrix3, Point3, Vector3};
use pointcloud::KdTree;

use crate::Error;

/// The lattice's origin, off the centre so that planes of symmetry do not lie on cell walls.
const OFF_CENTRE: Vector3<f64> = Vector3::new(0.013_717, 0.007_919, 0.010_343);
/// The points at which the spacing is measured: enough for a steady median.
const PROBES: usize = 500;

pub(super) struct Cloud {
    pub origin: Point3<f64>,
    pub axes: Matrix3<f64>,
    pub diagonal: f64,
    /// Neighbours in the list are neighbours in space, so that a pass over them stays in the cache.
    pub points: Vec<Point3<f64>>,
    pub normals: Vec<Vector3<f64>>,
    /// The side of the square that a typical point stands for.
    pub spacing: f64,
    /// The deviation of the noise, including detail of a few spacings.
    pub noise: f64,
}

impl Cloud {
    pub fn new(points: &[Point3<f64>], normals: &[Vector3<f64>], inertia_axes: bool) -> Result<Self, Error> {
        pointcloud::check_surface(points)?;
        if points.len() != normals.len() {
            return Err(pointcloud::Error::NormalCount { points: points.len(), normals: normals.len() }.into());
        }
        let is_usable = |normal: &Vector3<f64>| normal.norm_squared().is_normal();
        if let Some(index) = normals.iter().position(|normal| !is_usable(normal)) {
            return Err(Error::Normal(index));
        }
        let upright = Frame::of(points)?;
        let distinct = pointcloud::distinct(points);
        let mut local: Vec<_> = distinct.iter().map(|&index| upright.to_local(&points[index])).collect();
        let axes = if inertia_axes { axes_of_inertia(&local) } else { Matrix3::identity() };
        local.iter_mut().for_each(|point| *point = axes.tr_mul(&point.coords).into());
        let turned = Frame::of(&local)?;
        local.iter_mut().for_each(|point| *point = turned.to_local(point) - OFF_CENTRE);

        let tree = KdTree::new(&local);
        let probes = local.iter().step_by(local.len().div_ceil(PROBES));
        let mut areas = areas(&tree, probes, pointcloud::neighbour_count(&tree));
        Ok(Self {
            origin: upright.to_world(&(axes * turned.to_world(&OFF_CENTRE.into()))),
            axes,
            diagonal: upright.diagonal() * turned.diagonal(),
            points: tree.order().map(|k| local[k]).collect(),
            normals: tree.order().map(|k| axes.tr_mul(&normals[distinct[k]]).normalize()).collect(),
            spacing: quantile(&mut areas, 0.5).sqrt(),
            noise: pointcloud::noise(&tree),
        })
    }

    pub fn to_world(&self, point: &Vector3<f64>) -> Point3<f64> {
        self.origin + self.axes * point * self.diagonal
    }
}

/// The area that each of some of a tree's points stands for, from the disc that holds its neighbours.
pub(super) fn areas<'a>(tree: &KdTree, points: impl Iterator<Item = &'a Point3<f64>>, neighbours: usize) -> Vec<f64> {
    let mut found = Vec::new();
    let area = |point| {
        tree.k_nearest(point, neighbours + 1, &mut found);
        found.last().map_or(0.0, |last| PI * last.distance_squared / neighbours as f64)
    };
    points.map(area).collect()
}

/// Longest first, with the first two pointing the way that the points are skewed.
fn axes_of_inertia(points: &[Point3<f64>]) -> Matrix3<f64> {
    let centroid = points.iter().map(|point| point.coords).sum::<Vector3<f64>>() / points.len() as f64;
    let offsets = points.iter().map(|point| point.coords - centroid);
    let eigen = offsets.clone().map(|offset| offset * offset.transpose()).sum::<Matrix3<f64>>().symmetric_eigen();
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let [x, y] = [order[0], order[1]].map(|column| {
        let axis = eigen.eigenvectors.column(column).into_owned();
        axis * offsets.clone().map(|offset| offset.dot(&axis).powi(3)).sum::<f64>().signum()
    });
    Matrix3::from_columns(&[x, y, x.cross(&y)])
}
