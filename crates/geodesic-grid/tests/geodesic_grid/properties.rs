use std::f64::consts::TAU;
use std::sync::LazyLock;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use bspline_core::{Point3, Vector2, Vector3};
use geodesic_grid::{Options, Stop, parameterize, trace};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use scan_mesh::Mesh;

use crate::{closest, cylinder, sheet, unrolled_cylinder};

fn hill(u: f64, v: f64) -> Point3<f64> {
    Point3::new(u, v, 0.2 * (5.0 * u).sin() * (4.0 * v).cos())
}

static HILL: LazyLock<Mesh> = LazyLock::new(|| sheet(hill, |_| true));
static CYLINDER: LazyLock<Mesh> = LazyLock::new(|| sheet(cylinder, |_| true));

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_geodesic_has_its_length_and_is_the_same_backwards(
        [u, v] in prop::array::uniform2(0.35..0.65),
        angle in 0.0..TAU,
        length in 0.05..0.3,
    ) {
        let start = closest(&HILL, hill(u, v));
        let path = trace(&HILL, start, Vector3::new(angle.cos(), angle.sin(), 0.0), length).unwrap();
        prop_assert_eq!(path.stop, Stop::Length);
        let points: Vec<_> = path.points.iter().map(|point| point.position(&HILL)).collect();
        let walked: f64 = points.windows(2).map(|step| (step[1] - step[0]).norm()).sum();
        assert_relative_eq!(walked, length, max_relative = 1e-9);

        let last = points.len() - 1;
        let back = trace(&HILL, path.points[last], points[last - 1] - points[last], length).unwrap();
        assert_abs_diff_eq!(back.points.last().unwrap().position(&HILL), points[0], epsilon = 1e-8);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_grid_keeps_lengths_from_any_origin_and_direction([u, v] in prop::array::uniform2(0.2..0.8), angle in 0.0..TAU) {
        let mut options = Options::default();
        options.origin = Some(cylinder(u, v));
        options.direction = Some(cylinder(u + 1e-3 * angle.cos(), v + 1e-3 * angle.sin()) - cylinder(u, v));
        let grid = parameterize(&CYLINDER, &options, None).unwrap();
        let uv = &grid.parameterization.uv;
        for (a, b) in (0..uv.len()).map(|a| (a, a * 37 % uv.len())) {
            let truth = unrolled_cylinder(CYLINDER.points()[a]) - unrolled_cylinder(CYLINDER.points()[b]);
            let flat = (uv[a] - uv[b]).component_mul(&Vector2::from(grid.size));
            assert_abs_diff_eq!(flat.norm(), truth.norm(), epsilon = 3e-3);
        }
    }
}
