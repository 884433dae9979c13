use bspline_core::{Point3, crossing_triangles};

/// The points and triangles of a square grid, numbered from `first`.
fn sheet(first: u32, at: impl Fn(f64, f64) -> [f64; 3]) -> (Vec<Point3<f64>>, Vec<[u32; 3]>) {
    let points = (0..441).map(|k| at(f64::from(k / 21) / 20.0, f64::from(k % 21) / 20.0).into());
    let cells = (0..420).filter(|k| k % 21 < 20).map(|k| first + k);
    (points.collect(), cells.flat_map(|k| [[k, k + 21, k + 22], [k, k + 22, k + 1]]).collect())
}

#[test]
fn sheets_cross_along_their_common_line_and_nowhere_else() {
    for (lift, scale) in [(-0.52, 1.0), (-0.52, 1e-9), (0.0, 1.0), (0.1, 1.0)] {
        let (mut points, mut triangles) = sheet(0, |u, v| [scale * u, scale * v, 0.0]);
        let slope = sheet(441, |u, v| [u, 0.013 + 0.97 * v, u + lift].map(|x| scale * x));
        points.extend(slope.0);
        triangles.extend(slope.1);
        let pairs = crossing_triangles(&points, &triangles);
        assert!(pairs.iter().all(|pair| pair[0] < 800 && pair[1] >= 800));
        let mut cut: Vec<_> = pairs.iter().map(|pair| pair[0]).collect();
        cut.dedup();
        // The eleventh row of the flat sheet holds x = 0.52.
        assert_eq!(cut, if lift < 0.0 { Vec::from_iter(400..440) } else { Vec::new() }, "{lift}");
    }
}

#[test]
fn triangles_cross_at_a_shared_corner_but_not_by_a_missing_one() {
    let points = [[0., 0., 0.], [2., -1., 0.], [2., 1., 0.], [1., 0., -1.], [1., 0., 1.]].map(Point3::from);
    assert_eq!(crossing_triangles(&points, &[[0, 1, 2], [0, 3, 4]]), [[0, 1]]);
    assert!(crossing_triangles(&points, &[[0, 1, 2], [0, 3, 5]]).is_empty());
}
