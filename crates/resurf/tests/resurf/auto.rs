use std::f64::consts::{PI, TAU};

use resurf::{AutoOptions, Cage, Error, Input, Outcome, Point3, Vector2, Vector3, Warning, auto, samples};

pub type Soup = (Vec<Point3<f64>>, Vec<[u32; 3]>);

/// A grid over the unit square, with no seam welded.
pub fn grid([rows, columns]: [u32; 2], at: impl Fn(f64, f64) -> [f64; 3]) -> Soup {
    let point =
        |k: u32| at(f64::from(k / columns) / f64::from(rows - 1), f64::from(k % columns) / f64::from(columns - 1));
    let cells = (0..(rows - 1) * columns).filter(|k| k % columns != columns - 1);
    let triangles = cells.flat_map(|k| [[k, k + columns, k + columns + 1], [k, k + columns + 1, k + 1]]);
    ((0..rows * columns).map(|k| point(k).into()).collect(), triangles.collect())
}

pub fn egg(u: f64, v: f64) -> [f64; 3] {
    [30.0 * (PI * u).sin() * (TAU * v).cos(), 24.0 * (PI * u).sin() * (TAU * v).sin(), 40.0 * (PI * u).cos()]
}

pub fn ring(u: f64, v: f64) -> [f64; 3] {
    let radius = 30.0 + 10.0 * (TAU * v).cos();
    [radius * (TAU * u).cos(), radius * (TAU * u).sin(), 10.0 * (TAU * v).sin()]
}

fn wave(u: f64, v: f64) -> [f64; 3] {
    [100.0 * u, 60.0 * v, 8.0 * (4.0 * u).sin() * (3.0 * v).cos()]
}

pub fn joined(mut all: Soup, (points, triangles): Soup) -> Soup {
    all.1.extend(triangles.iter().map(|corners| corners.map(|corner| corner + all.0.len() as u32)));
    all.0.extend(points);
    all
}

/// The model must meet the tolerance without folds, in shells that are closed or not as listed.
fn shells((points, triangles): &Soup, options: &AutoOptions, closed: &[bool]) -> Outcome {
    let outcome = auto(Input::mesh(points, triangles), options, None).unwrap();
    assert!(outcome.tolerance_met, "{} within", outcome.deviation.within);
    assert!(outcome.is_sound(), "{:?}", outcome.warnings);
    assert_eq!(outcome.model.shells().iter().map(|shell| shell.closed).collect::<Vec<_>>(), closed);
    outcome
}

#[test]
fn survey_coordinates_and_any_unit_give_a_solid() {
    for (scale, offset) in
        [(1e-3, Vector3::new(512_000.0, 5_400_000.0, 350.0)), (1e3, Vector3::zeros()), (1e-6, Vector3::zeros())]
    {
        let (points, triangles) = grid([25, 41], egg);
        shells(
            &(points.iter().map(|point| point * scale + offset).collect(), triangles),
            &AutoOptions::default(),
            &[true],
        );
    }
}

#[test]
fn loose_triangles_facing_either_way_give_an_outward_solid_on_any_number_of_threads() {
    let (points, triangles) = grid([25, 41], egg);
    let loose = (0..triangles.len() as u32)
        .map(|k| if k % 3 == 0 { [0, 2, 1] } else { [0, 1, 2] }.map(|corner| 3 * k + corner));
    let soup = (triangles.as_flattened().iter().map(|&corner| points[corner as usize]).collect(), loose.collect());
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| shells(&soup, &AutoOptions::default(), &[true]))
    });
    assert!(one.model == three.model && matches!(one.warnings[0], Warning::Repaired(_)));
    let mesh = one.tessellate(f64::INFINITY).unwrap();
    assert!(mesh.points.iter().zip(&mesh.normals).all(|(point, normal)| point.coords.dot(normal) > 0.0));
}

#[test]
fn bodies_become_solids_and_debris_is_left_out() {
    let small = grid([13, 21], |u, v| (Vector3::from(egg(u, v)) * 0.2 + Vector3::x() * 50.0).into());
    let crumb = grid([2, 2], |u, v| [0.3 * u, 30.0, 0.3 * v]);
    let outcome = shells(&joined(joined(grid([25, 41], egg), small), crumb), &AutoOptions::default(), &[true, true]);
    assert!(outcome.warnings.contains(&Warning::LeftOut(4)));
}

#[test]
fn a_cavity_becomes_a_void_and_a_spike_an_outlier() {
    let mut outside = grid([31, 41], egg);
    outside.0[15 * 41 + 7] *= 2.0;
    let soup = joined(outside, grid([31, 41], |u, v| egg(u, v).map(|x| 0.7 * x)));
    let outcome = shells(&soup, &AutoOptions::default(), &[true, true]);
    assert_eq!(outcome.model.solids().iter().map(|solid| solid.voids.len()).collect::<Vec<_>>(), [1]);
    assert!(outcome.warnings.contains(&Warning::Cleaned("spikes removed: 1".into())));
}

#[test]
fn planes_strips_and_clouds_of_sheets_stay_open() {
    let plane = shells(&grid([2, 2], |u, v| [0.0, u, v]), &AutoOptions::default(), &[false]);
    assert!(plane.model.faces().iter().flat_map(|face| face.surface().control_points()).all(|point| point.x == 0.0));
    shells(
        &grid([200, 6], |u, v| [60.0 * wave(u, v)[0], wave(u, v)[1], wave(u, v)[2]]),
        &AutoOptions::default(),
        &[false],
    );
    shells(&(grid([60, 40], wave).0, Vec::new()), &AutoOptions::default(), &[false]);
}

#[test]
fn a_cloud_with_strays_gives_a_solid() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut points: Vec<Point3<f64>> =
        (0..4000).map(|_| egg((2.0 * random.f64() - 1.0).acos() / PI, random.f64()).into()).collect();
    (0..8).for_each(|k| points[k].coords *= 1.3);
    let outcome = shells(&(points, Vec::new()), &AutoOptions::default(), &[true]);
    assert!(outcome.deviation.max > 5.0, "strays are measured, but not fitted");
}

#[test]
fn holes_stay_open_unless_filled() {
    let holed = grid([23, 41], |u, v| egg(0.1 + 0.9 * u, v));
    let mut options = AutoOptions::default();
    shells(&holed, &options, &[false]);
    options.fill_holes = true;
    assert!(shells(&holed, &options, &[true]).warnings.contains(&Warning::Filled(1)));
}

#[test]
fn faces_are_given_or_limited() {
    let (mesh, cage) = samples::double_torus();
    let mut options = AutoOptions::default();
    let soup = mesh.into_parts();
    options.max_faces = Some(60);
    assert!(shells(&soup, &options, &[true]).model.faces().len() <= 60);
    options.layout = Some(cage);
    options.max_faces = Some(20);
    assert_eq!(shells(&soup, &options, &[true]).warnings, [Warning::TooManyFaces { faces: 30, allowed: 20 }]);
    options.layout = Some(Cage::new(Vec::new(), vec![[0, 1, 2, u32::MAX]]));
    assert!(matches!(auto(Input::mesh(&soup.0, &soup.1), &options, None), Err(Error::CageCorner(0))));
}

#[test]
fn faces_follow_the_shape_and_come_as_many_as_asked_for() {
    let soup = samples::double_torus().0.into_parts();
    let mut options = AutoOptions::default();
    let outcome = shells(&soup, &options, &[true]);
    assert!(outcome.model.faces().len() <= 40 && outcome.choices.is_empty(), "{:?}", outcome.choices);
    options.max_faces = Some(120);
    assert!((100..=120).contains(&shells(&soup, &options, &[true]).model.faces().len()));
}

#[test]
fn the_fallback_is_named() {
    // Every tooth of the border would need singularities of its own.
    let toothed = |u: f64, v: f64| wave(u, v * (1.0 + 0.06 * (TAU * 70.0 * u).cos()));
    let outcome = shells(&grid([141, 15], toothed), &AutoOptions::default(), &[false]);
    assert!(matches!(&outcome.choices[..], [choice] if choice.setting == "layout" && choice.value == "decimated"));
}

#[test]
fn a_limit_on_the_faces_that_nothing_meets_keeps_the_usual_layout() {
    let mut options = AutoOptions::default();
    options.max_faces = Some(4);
    let outcome = shells(&grid([41, 25], ring), &options, &[true]);
    assert!(outcome.warnings.contains(&Warning::TooManyFaces { faces: 9, allowed: 4 }), "{:?}", outcome.warnings);
    assert!(outcome.choices.is_empty());
}

#[test]
fn a_far_spike_does_not_set_the_tolerance() {
    let mut soup = grid([31, 41], egg);
    let usual = shells(&soup, &AutoOptions::default(), &[true]).tolerance;
    soup.0[15 * 41 + 7] *= 200.0;
    assert_eq!(shells(&soup, &AutoOptions::default(), &[true]).tolerance, usual);
}

#[test]
fn a_cage_is_read_by_the_rules_of_a_table() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        std::fs::write(folder.path().join("layout.csv"), text).unwrap();
        Cage::read(folder.path().join("layout.csv"))
    };
    assert_eq!(read("a,b,c,d,remark\n0,1,2,3,lid\n3,2,5,4,left side\n").unwrap().quads, [[0, 1, 2, 3], [3, 2, 5, 4]]);
    assert!(matches!(read("# quads\n0 1 2 3\n\n4 5 6\n"), Err(Error::CageLine { line: 4, .. })));
}

/// An egg with a knob of this radius on its top, whose neck has the second radius and the third length.
fn knobbed(radius: f64, neck: f64, length: f64) -> Soup {
    let top = 39.0 + length;
    let mut outline: Vec<_> = [[0.0, 2.0], [0.8, 1.6], [1.0, 1.0], [0.8, 0.4]]
        .map(|[out, up]| Vector2::new(out * radius, top + up * radius))
        .into();
    outline.extend([Vector2::new(neck, top), Vector2::new(neck, top - length / 2.0), Vector2::new(neck, 39.0)]);
    outline.extend(
        (2..=20).map(|k| PI * f64::from(k) / 20.0).map(|down| Vector2::new(30.0 * down.sin(), 40.0 * down.cos())),
    );
    let last = outline.len() - 1;
    grid([4 * last as u32 + 1, 41], |u, v| {
        let k = ((u * last as f64) as usize).min(last - 1);
        let at = outline[k].lerp(&outline[k + 1], u * last as f64 - k as f64);
        [at.x * (TAU * v).cos(), 0.8 * at.x * (TAU * v).sin(), at.y]
    })
}

#[test]
fn singularities_cancel_as_far_as_the_fit_allows() {
    let irregular_corners = |soup: Soup| {
        let outcome = shells(&soup, &AutoOptions::default(), &[true]);
        assert!(outcome.choices.is_empty(), "{:?}", outcome.choices);
        let mut corners: Vec<_> = outcome.model.quads().iter().flat_map(|quad| quad.corners).collect();
        corners.sort_unstable();
        corners.chunk_by(PartialEq::eq).filter(|meeting| meeting.len() != 4).count()
    };
    // A ball needs eight. Its faces reach round a stout knob, but not through a thin neck.
    assert_eq!(irregular_corners(knobbed(6.0, 2.0, 3.0)), 8);
    assert!(irregular_corners(knobbed(3.0, 0.7, 8.0)) > 8);
}
