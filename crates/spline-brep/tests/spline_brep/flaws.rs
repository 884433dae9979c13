use bspline_core::Point3;
use spline_brep::{Face, FlawKind, Model};

use crate::shapes;

fn kinds(model: &Model) -> Vec<FlawKind> {
    let mut kinds: Vec<_> = model.flaws().unwrap().iter().map(|flaw| flaw.kind).collect();
    kinds.sort();
    kinds.dedup();
    kinds
}

/// A plane curve over -1 to 1, drawn out along y.
fn extruded(curve: impl Fn(f64) -> [f64; 2]) -> Model {
    let surface = shapes::sampled(4, |u, v| Point3::new(curve(2.0 * u - 1.0)[0], v, curve(2.0 * u - 1.0)[1]));
    Model::new(vec![Face::new(surface)]).unwrap()
}

#[test]
fn sound_models_have_no_flaws() {
    for model in [shapes::solid(), shapes::holed(shapes::wave()), extruded(|t| [0.05 * t, t * t])] {
        assert_eq!(kinds(&model), []);
    }
}

#[test]
fn each_kind_of_flaw_is_found_at_its_place() {
    assert!(kinds(&extruded(|t| [t * t * t - 0.3 * t, 0.0])).contains(&FlawKind::Fold));

    let hairpin = extruded(|t| [0.008 * t, t * t]).flaws().unwrap();
    assert!(hairpin.iter().any(|flaw| flaw.kind == FlawKind::Pleat && flaw.point.z < 1e-3));

    // The curve passes (0, 0.5) twice.
    let looped = extruded(|t| [t * t * t - 0.5 * t, t * t]);
    assert_eq!(kinds(&looped), [FlawKind::Crossing]);
    assert!(looped.flaws().unwrap().iter().all(|flaw| flaw.point.x.hypot(flaw.point.z - 0.5) < 0.1));
}

#[test]
fn solids_that_overlap_cross() {
    for (height, expected) in [(1.5, vec![FlawKind::Crossing]), (2.1, Vec::new())] {
        assert_eq!(
            kinds(&Model::connected([shapes::torus(0, 0.0), shapes::torus(8, height)].concat()).unwrap()),
            expected
        );
    }
}
