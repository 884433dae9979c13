//! A face laid flat.

use nalgebra::{Point2, Point3, Vector2};
use pointcloud::KdTree;

/// A face is not laid flat if a map of it would stretch some of its area more than this.
const MOST_STRETCH: f64 = 2.0;
const STRETCHED_SHARE: f64 = 0.05;
/// A face is a height field if all but this share of it is within this cosine of its mean normal.
const STEEP_SHARE: f64 = 0.02;
const STEEPEST_SHADOW: f64 = 0.7;
/// A map of more triangles than this is not relaxed to the end, which takes a factorization for each step.
const MOST_RELAXED: usize = 8000;
/// A larger face of a scan is laid flat by about this many of its points.
const COARSE_POINTS: usize = 3500;

/// Fewer points, by their numbers, with a triangle wherever the neighbourhoods of three of them meet.
pub(super) fn coarsened(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Option<(Vec<usize>, Vec<[u32; 3]>)> {
    let kept = (points.len() > MOST_RELAXED).then(|| pointcloud::thin(points, COARSE_POINTS))?;
    let tree = KdTree::new(&kept.iter().map(|&point| points[point]).collect::<Vec<_>>());
    let nearest: Vec<_> = points.iter().map(|point| Some(tree.nearest(point)?.index as u32)).collect::<Option<_>>()?;
    let coarse = triangles.iter().map(|triangle| triangle.map(|corner| nearest[corner as usize]));
    let mut coarse: Vec<_> = coarse.filter(|[a, b, c]| a != b && b != c && c != a).collect();
    let mut used = coarse.concat();
    used.sort_unstable();
    used.dedup();
    coarse.as_flattened_mut().iter_mut().for_each(|corner| *corner = used.partition_point(|it| it < corner) as u32);
    Some((used.into_iter().map(|point| kept[point as usize]).collect(), coarse))
}

/// Places in a plane at about the same distances.
pub(super) fn laid_flat(points: &[Point3<f64>], triangles: &[[u32; 3]], is_manifold: bool) -> Option<Vec<Point2<f64>>> {
    if let Some(shadow) = shadow(points, triangles) {
        return Some(shadow);
    }
    let flattening = if triangles.len() <= MOST_RELAXED && is_manifold {
        manifold_learn::flip_free_map(points, triangles, &Default::default(), None)
    } else {
        manifold_learn::isomap_mesh(points, triangles, &Default::default(), None)
    };
    let flattening = flattening.ok()?;
    let size = Vector2::from(flattening.size);
    let flat: Vec<Point2<f64>> =
        flattening.parameterization.uv.iter().map(|uv| uv.coords.component_mul(&size).into()).collect();
    let mut whole = 0.0;
    let mut stretched = 0.0;
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| corner as usize);
        let area = (points[b] - points[a]).cross(&(points[c] - points[a])).norm();
        let ratios = [[a, b], [b, c], [c, a]]
            .map(|[from, to]| (flat[to] - flat[from]).norm() / (points[to] - points[from]).norm());
        whole += area;
        stretched +=
            if ratios.iter().all(|ratio| (1.0 / MOST_STRETCH..MOST_STRETCH).contains(ratio)) { 0.0 } else { area };
    }
    (stretched <= STRETCHED_SHARE * whole).then_some(flat)
}

/// The points seen along the mean normal, if nearly all the triangles face that way.
fn shadow(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Option<Vec<Point2<f64>>> {
    let areas = || {
        triangles
            .iter()
            .map(|triangle| triangle.map(|corner| points[corner as usize]))
            .map(|[a, b, c]| (b - a).cross(&(c - a)))
    };
    let up = areas().sum::<nalgebra::Vector3<f64>>().try_normalize(0.0)?;
    let steep: f64 = areas().filter(|area| area.dot(&up) < STEEPEST_SHADOW * area.norm()).map(|area| area.norm()).sum();
    let [x, y] = analytic::across(&up);
    let flat: Vec<_> =
        points.iter().map(|point| Point2::new((point - points[0]).dot(&x), (point - points[0]).dot(&y))).collect();
    let turn = pointcloud::least_box_rotation(&flat);
    (steep < STEEP_SHARE * areas().map(|area| area.norm()).sum::<f64>())
        .then(|| flat.iter().map(|place| turn * place).collect())
}
