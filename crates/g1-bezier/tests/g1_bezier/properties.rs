//! What holds for every network, over random sheets round a corner of any valence.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use bspline_core::{Point3, Vector3};
use g1_bezier::{Construction, Options, Outcome};
use nalgebra::{Isometry3, Similarity3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use quad_layout::Layout;
use scan_mesh::Mesh;

use crate::{assert_g1, shapes};

/// A quadric with a ripple.
#[derive(Debug, Clone)]
struct Sheet {
    valence: u32,
    heights: [f64; 4],
}

impl Sheet {
    fn placed(&self, motion: &Similarity3<f64>) -> (Mesh, Layout) {
        let [xx, xy, yy, ripple] = self.heights;
        let height = |x: f64, y: f64| xx * x * x + xy * x * y + yy * y * y + 0.1 * ripple * (6.0 * x + 2.0 * y).sin();
        shapes::rhombi(self.valence, |x, y| (motion * Point3::new(x, y, height(x, y))).coords)
    }
}

fn sheets() -> impl Strategy<Value = Sheet> {
    (3_u32..=7, prop::array::uniform4(-0.25..0.25)).prop_map(|(valence, heights)| Sheet { valence, heights })
}

fn vectors(reach: f64) -> impl Strategy<Value = Vector3<f64>> {
    prop::array::uniform3(-reach..reach).prop_map(Vector3::from)
}

fn constructions() -> impl Strategy<Value = Construction> {
    prop_oneof![Just(Construction::Gluing), Just(Construction::NormalCurves)]
}

fn fit((mesh, layout): &(Mesh, Layout), construction: Construction, tolerance: f64) -> Outcome {
    let mut options = Options::default();
    options.construction = construction;
    options.tolerance = Some(tolerance);
    options.deepest = 2;
    g1_bezier::fit(mesh, layout, &options, None).unwrap()
}

fn control_points(fitted: &Outcome) -> Vec<Point3<f64>> {
    fitted.network.patches().iter().flat_map(|patch| patch.surface.control_points()).copied().collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8,
        rng_seed: RngSeed::Fixed(2007),
        failure_persistence: None,
        max_shrink_iters: 16,
        ..ProptestConfig::default()
    })]

    #[test]
    fn patches_tile_their_quads_and_meet_tangentially(sheet in sheets(), construction in constructions()) {
        let fitted = fit(&sheet.placed(&Similarity3::identity()), construction, 5e-4);
        assert_g1(&fitted.network);
        prop_assert!(fitted.folded.is_empty() && fitted.crossed.is_empty());
        let mut covered = vec![0.0; sheet.valence as usize];
        for patch in fitted.network.patches() {
            covered[patch.quad] += (patch.u[1] - patch.u[0]) * (patch.v[1] - patch.v[0]);
            prop_assert!(patch.surface.normal_at(0.3, 0.6).unwrap().z > 0.0);
        }
        prop_assert!(covered.iter().all(|&area| area == 1.0));
    }

    #[test]
    fn the_network_follows_a_shift_and_a_change_of_unit(sheet in sheets(), shift in vectors(50.0), power in -6.0..6.0) {
        let scale = 10_f64.powf(power);
        let motion = Similarity3::new(shift * scale, Vector3::zeros(), scale);
        let here = fit(&sheet.placed(&Similarity3::identity()), Construction::Gluing, 2e-3);
        let there = fit(&sheet.placed(&motion), Construction::Gluing, 2e-3 * scale);
        prop_assert_eq!(here.network.seams(), there.network.seams());
        for (here, there) in control_points(&here).into_iter().zip(control_points(&there)) {
            assert_abs_diff_eq!(here, motion.inverse_transform_point(&there), epsilon = 1e-5);
        }
    }

    /// A turn changes the box that sizes the floors, so only the surfaces agree, and not their nets.
    #[test]
    fn the_surface_follows_a_turn(sheet in sheets(), turn in vectors(2.0)) {
        let motion = Similarity3::new(Vector3::zeros(), turn, 1.0);
        let tolerance = 2e-3;
        let here = fit(&sheet.placed(&Similarity3::identity()), Construction::Gluing, tolerance);
        let there = fit(&sheet.placed(&motion), Construction::Gluing, tolerance);
        let middles = here.network.patches().iter().map(|patch| motion * patch.surface.point_at(0.5, 0.5));
        let apart = there.network.model().unwrap().deviation(&middles.collect::<Vec<_>>(), tolerance).unwrap();
        assert_abs_diff_eq!(apart.max, 0.0, epsilon = 0.1 * tolerance);
    }

    /// Gluing is linear, so it is exact. The equations of normal curves are singular on a plane, and amplify rounding.
    #[test]
    fn a_plane_stays_a_plane(valence in 3_u32..=7, turn in vectors(2.0), construction in constructions()) {
        let motion = Isometry3::rotation(turn);
        let plane = shapes::rhombi(valence, |x, y| motion * Vector3::new(x, y, 0.0));
        let tolerance = 1e-3;
        let allowed = if construction == Construction::Gluing { 1e-12 } else { tolerance };
        for point in control_points(&fit(&plane, construction, tolerance)) {
            assert_abs_diff_eq!(motion.inverse_transform_point(&point).z, 0.0, epsilon = allowed);
        }
    }

    #[test]
    fn the_stated_error_is_that_of_the_model(sheet in sheets()) {
        let shape = sheet.placed(&Similarity3::identity());
        let fitted = fit(&shape, Construction::Gluing, 2e-3);
        let measured = fitted.network.model().unwrap().deviation(shape.0.points(), 2e-3).unwrap();
        assert_relative_eq!(fitted.max, measured.max, max_relative = 0.01);
        assert_relative_eq!(fitted.rms, measured.rms, max_relative = 0.01);
    }

    #[test]
    fn the_number_of_threads_changes_nothing(sheet in sheets(), construction in constructions()) {
        let shape = sheet.placed(&Similarity3::identity());
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| fit(&shape, construction, 2e-3).network)
        });
        prop_assert!(one == three);
    }
}
