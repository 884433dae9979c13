use bspline_core::{KnotVector, Point2, Point3, Surface, Vector3};
use spline_brep::{Error, Face, Leaf, Model, Quad, TrimLoop, merge_leaves};

use crate::shapes::{flower, plate, torus, tube};

#[test]
fn bodies_become_shells_and_faults_are_located() {
    let model = Model::connected([&torus(0, 0.0)[..], &torus(8, 5.0)[..3]].concat()).unwrap();
    assert_eq!(
        model.shells().iter().map(|shell| (shell.faces.len(), shell.closed)).collect::<Vec<_>>(),
        [(4, true), (3, false)]
    );
    assert!(model.faces().iter().map(Face::is_reversed).eq([true, false, false, false, true, false, false]));

    let mut patches = torus(0, 0.0);
    patches[3].0 = patches[3].0.mapped(|p| p + Vector3::z() * 0.01);
    assert!(matches!(Model::connected(patches), Err(Error::Gap { patches: [_, 3], gap }) if (gap - 0.01).abs() < 1e-9));
    assert_eq!(Model::connected([&torus(0, 0.0)[..], &torus(0, 0.0)[..1]].concat()), Err(Error::BadEdge(0)));
    assert_eq!(Model::new(Vec::new()), Err(Error::NoFaces));
}

#[test]
fn a_shell_inside_another_is_its_void_and_an_island_is_a_solid() {
    let model = Model::connected([tube(0, 0.98, 0.0), tube(8, 0.3, 0.0), tube(16, 1.0, 0.0)].concat()).unwrap();
    let solids: Vec<_> = model.solids().iter().map(|solid| (solid.outer, solid.voids.clone())).collect();
    assert_eq!(solids, [(1, vec![]), (2, vec![0])]);
    let is_reversed = |face: usize| model.faces()[face].is_reversed();
    assert!((0..4).all(|k| is_reversed(k) != is_reversed(k + 8) && is_reversed(k + 4) == is_reversed(k + 8)));

    let (mut step, mut json) = (Vec::new(), Vec::new());
    model.write_step(&mut step).unwrap();
    let step = String::from_utf8(step).unwrap();
    assert_eq!(
        ["BREP_WITH_VOIDS", "ORIENTED_CLOSED_SHELL", "MANIFOLD_SOLID_BREP"].map(|name| step.matches(name).count()),
        [1; 3]
    );
    model.write_json(&mut json).unwrap();
    assert_eq!(Model::from_json(&json).unwrap(), model);

    let two_voids = Model::connected([tube(0, 1.0, 0.0), tube(8, 0.3, 0.6), tube(16, 0.1, -0.5)].concat()).unwrap();
    assert_eq!(two_voids.solids()[0].voids, [1, 2]);
    let poking_out = |(surface, quad): (Surface, Quad)| (surface.mapped(|p| p + Vector3::x() * 0.6), quad);
    let crossing = [tube(0, 1.0, 0.0), tube(8, 0.5, 0.0).into_iter().map(poking_out).collect()].concat();
    assert_eq!(Model::connected(crossing).unwrap().solids().len(), 2);
}

#[test]
fn bad_trims_are_refused() {
    let ring = |radius, swing| TrimLoop::polygon(&flower(50, radius, swing)).unwrap();
    let trim = |outer, holes| Face::trimmed(plate(), outer, holes).unwrap_err();
    assert_eq!(trim(ring(0.6, 0.0), vec![]), Error::LoopOffSurface(0));
    assert_eq!(trim(ring(0.4, 0.0), vec![ring(0.38, 0.05)]), Error::LoopsCross(0, 1));
    assert_eq!(trim(ring(0.2, 0.0), vec![ring(0.3, 0.0)]), Error::HoleOutside(1));
    assert_eq!(trim(ring(0.4, 0.0), vec![ring(0.3, 0.0), ring(0.1, 0.0)]), Error::HoleOutside(2));
    let bow = TrimLoop::polygon(&[[0.0, 0.0], [1.0, 0.7], [1.0, 0.0], [0.0, 1.0]].map(Point2::from)).unwrap();
    assert_eq!(trim(bow, vec![]), Error::LoopsCross(0, 0));
    assert_eq!(TrimLoop::polygon(&[Point2::origin(); 5]), Err(Error::OpenLoop));
}

#[test]
fn a_smooth_loop_closes_with_two_derivatives() {
    for count in [3, 4, 30] {
        let trim = TrimLoop::smooth(&flower(count, 0.3, 0.1)).unwrap();
        assert!((0..3).all(|order| {
            (trim.curve().derivative_at(0.0, order) - trim.curve().derivative_at(1.0, order)).norm() < 1e-8
        }));
    }
}

#[test]
fn leaves_merge_exactly_and_keep_only_true_creases() {
    // C0 across u = 1/2, and C1 across v = 1/2.
    let [u, v] = [5, 4].map(|repeats| KnotVector::clamped(5, [0.0, 1.0], &vec![0.5; repeats]).unwrap());
    let mut random = fastrand::Rng::with_seed(3);
    let whole = Surface::new(u, v, (0..110).map(|_| Point3::from([(); 3].map(|()| random.f64()))).collect()).unwrap();
    let quarters =
        |size: f64| [(0.0, 0.0), (size, 0.0), (0.0, size), (size, size)].map(|(u, v)| ([u, u + size], [v, v + size]));
    let leaf = |&(u, v): &([f64; 2], [f64; 2])| Leaf { patch: whole.restricted(u, v).unwrap(), u, v };
    let mut leaves: Vec<Leaf> = quarters(0.5)[1..].iter().chain(&quarters(0.25)).map(leaf).collect();

    let merged = merge_leaves(&leaves).unwrap();
    assert_eq!(merged.net_size(), [15, 14]);
    for (u, v) in (0..200).map(|_| (random.f64(), random.f64())) {
        assert!((merged.point_at(u, v) - whole.point_at(u, v)).norm() < 1e-13);
    }
    assert_eq!(merge_leaves(&leaves[1..]), Err(Error::BadLeaves));
    leaves[0].patch = leaves[0].patch.mapped(|p| p * 1.001);
    assert!(matches!(merge_leaves(&leaves), Err(Error::Gap { patches: [0, _], .. })));
}
