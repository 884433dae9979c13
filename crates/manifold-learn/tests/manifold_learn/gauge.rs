use approx::assert_abs_diff_eq;
use manifold_learn::{Error, Gauge};
use nalgebra::Point2;

use crate::{grid, rolled};

#[test]
fn known_maps_get_their_known_measures() {
    let (layout, triangles) = grid(61, [4.0, 3.0]);
    let points = rolled(&layout);
    for gauge in [Gauge::of_cloud(&points).unwrap(), Gauge::of_mesh(&points, &triangles).unwrap()] {
        let measure = |map: fn(f64, f64) -> [f64; 2]| {
            gauge.measure(&layout.iter().map(|p| map(p.x / 4.0, p.y / 3.0).into()).collect::<Vec<_>>()).unwrap()
        };
        let mirrored = measure(|u, v| [1.0 - u, 0.5 * v]);
        assert!(mirrored.flipped == 0.0);
        assert!(mirrored.overlap == 0.0);
        assert_abs_diff_eq!(mirrored.stretch, 1.0, epsilon = 1e-3);
        assert!(mirrored.least_area > 0.99);
        assert_abs_diff_eq!(mirrored.coverage, 0.5, epsilon = 0.03);
        // The first quarter is folded onto the second.
        let folded = measure(|u, v| [(u - 0.25).abs(), v]);
        assert!((folded.flipped - 0.25).abs() < 0.02 && (folded.overlap - 0.5).abs() < 0.06, "{folded:?}");
        // The first half gets a tenth of the area.
        let crowded = measure(|u, v| [(0.2 * u).max(1.8 * u - 0.8), v]);
        assert_abs_diff_eq!(crowded.least_area, 0.2, epsilon = 0.01);
        assert!(crowded.stretch > 2.0);
        assert_eq!(measure(|u, _| [u, 0.0]).flipped, 1.0);
        assert_eq!(gauge.measure(&[Point2::origin()]), Err(Error::Parameters(points.len())));
    }
}
