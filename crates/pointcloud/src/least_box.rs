use nalgebra::{Point2, Rotation2, Vector2};

/// About this many sides of the hull are tried, which bounds the work.
const MOST_DIRECTIONS: usize = 512;

/// The rotation that gives flat points their axis-aligned bounding box of least area, long side along x.
///
/// One side of that box lies along an edge of the convex hull (Freeman and Shapira 1975). Hulls of more than 512
/// edges have only that many tried.
pub fn least_box_rotation(points: &[Point2<f64>]) -> Rotation2<f64> {
    let hull = convex_hull(points);
    let extent = |axis: Vector2<f64>| {
        let along = hull.iter().map(|point| (point - hull[0]).dot(&axis));
        along.clone().fold(0.0, f64::max) - along.fold(0.0, f64::min)
    };
    let edges = hull.iter().zip(hull.iter().cycle().skip(1)).step_by(hull.len() / MOST_DIRECTIONS + 1);
    let boxes = edges.filter_map(|(from, to)| (to - from).try_normalize(0.0)).map(|along| {
        let across = Vector2::new(-along.y, along.x);
        let length = extent(along);
        let width = extent(across);
        (length * width, if length >= width { along } else { across })
    });
    boxes.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Rotation2::identity(), |(_, x)| Rotation2::new(-x.y.atan2(x.x)))
}

/// Andrew's monotone chain, anticlockwise.
fn convex_hull(points: &[Point2<f64>]) -> Vec<Point2<f64>> {
    let mut sorted: Vec<_> = points.iter().filter(|p| p.x.is_finite() && p.y.is_finite()).copied().collect();
    sorted.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull: Vec<Point2<f64>> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &sorted {
            while let [.., a, b] = hull[start..] {
                if (b - a).perp(&(point - a)) > 0.0 {
                    break;
                }
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        sorted.reverse();
    }
    hull
}
