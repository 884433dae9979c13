//! Each warning is raised by its cause, and not without it. Flaws and `Unfitted` are tested beside their source.

use resurf::{AutoOptions, Cause, FitOptions, ImplicitOptions, Input, Length, Method, Point3, Tolerance, Warning};

use crate::auto::{Soup, egg, grid};
use crate::damage::drum;
use crate::fit::{scan, wave};

pub fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

/// Of two lists of warnings, only the second has one that matches.
macro_rules! assert_raised {
    ($without:expr, $with:expr, $warning:pat) => {
        for (warnings, is_due) in [($without, false), ($with, true)] {
            assert_eq!(warnings.iter().any(|warning| matches!(warning, $warning)), is_due, "{warnings:?}");
        }
    };
}

fn of_fit(points: &[Point3<f64>], options: &FitOptions) -> Vec<Warning> {
    resurf::fit(points, options, None).unwrap().warnings
}

fn of_auto((points, triangles): &Soup, options: &AutoOptions) -> Vec<Warning> {
    resurf::auto(Input::mesh(points, triangles), options, None).unwrap().warnings
}

fn of_implicit(points: &[Point3<f64>], options: &ImplicitOptions) -> Vec<Warning> {
    resurf::implicit(points, options, None).unwrap().warnings
}

fn sheet() -> Soup {
    grid([21, 21], |u, v| wave(u, v).into())
}

fn egg_cloud(count: usize, top: f64) -> Vec<Point3<f64>> {
    scan(count, |u, v| egg((1.0 - 2.0 * top * u).acos() / std::f64::consts::PI, v).into())
}

#[test]
fn faults_of_a_mesh() {
    let after = |spoil: fn(&mut Soup)| {
        let mut soup = sheet();
        spoil(&mut soup);
        of_auto(&soup, &AutoOptions::default())
    };
    let clean = after(|_| {});
    assert_raised!(&clean, &after(|soup| soup.1[100].swap(0, 1)), Warning::Repaired(_));
    assert_raised!(&clean, &after(|soup| soup.0[220].z += 60.0), Warning::Cleaned(_));
    assert_raised!(&clean, &after(|soup| soup.0.push(Point3::new(1.0, 2.0, 3.0))), Warning::Unused(1));
}

#[test]
fn faults_of_a_cloud() {
    let after = |spoil: fn(&mut Vec<Point3<f64>>)| {
        let mut points = scan(2000, wave);
        spoil(&mut points);
        of_fit(&points, &FitOptions::default())
    };
    let clean = after(|_| {});
    assert_raised!(&clean, &after(|points| points[0].z += 30.0), Warning::LeftOut(1));
    assert_raised!(&clean, &after(|points| points[0].z += 3000.0), Warning::Excluded(Cause::FarStray, 1));
    assert_raised!(
        &clean,
        &after(|points| points.retain(|it| (it.x - 50.0).abs() > 12.0)),
        Warning::Gap { pieces: 2, .. }
    );
    let lift_some = |points: &mut Vec<Point3<f64>>| (0..20).for_each(|k| points[k].z += 15.0 + k as f64);
    assert_raised!(&clean, &after(lift_some), Warning::Strays);
    let shake = |points: &mut Vec<Point3<f64>>| points.iter_mut().for_each(|it| it.z += 0.5 * (1e5 * it.x).sin());
    assert_raised!(&clean, &after(shake), Warning::Noise);
}

#[test]
fn limits_on_a_net() {
    let points = scan(2000, wave);
    let mut options = with(|it: &mut FitOptions| it.tolerance = Tolerance::new(Length::Absolute(0.01)));
    let with_net = |size| {
        let mut options = options.clone();
        options.least_squares.net = Some([size; 2]);
        of_fit(&points, &options)
    };
    assert_raised!(with_net(16), with_net(4), Warning::FixedNet);
    let free = of_fit(&points, &options);
    options.least_squares.most_control_points = 25;
    assert_raised!(free, of_fit(&points, &options), Warning::SizeLimit);
}

#[test]
fn a_map_that_overlaps() {
    // A wave that breaks: seen from above, it covers part of itself three times.
    let breaking = |overhang: f64| {
        let points = scan(3000, |u, v| {
            let along = 2.0 * u - 1.0;
            let bump = (std::f64::consts::PI * v).sin().powi(2);
            let crest = along * (-12.0 * along * along).exp() * bump;
            Point3::new(50.0 * (along - overhang * crest), 100.0 * v, 60.0 * crest)
        });
        of_fit(&points, &with(|it: &mut FitOptions| it.method = Method::Coons))
    };
    assert_raised!(breaking(0.0), breaking(4.0), Warning::Overlap);
}

#[test]
fn holes_and_limits_on_faces() {
    let filling = with(|it: &mut AutoOptions| it.fill_holes = true);
    let open_from = |top: f64| grid([15, 21], |u, v| egg(top + (1.0 - top) * u, v));
    assert_raised!(of_auto(&open_from(0.0), &filling), of_auto(&open_from(0.1), &filling), Warning::Filled(1));

    let at_most = |faces| {
        let mut options = with(|it: &mut AutoOptions| it.max_faces = Some(faces));
        options.find_creases = true;
        options.tolerance = Tolerance::new(Length::Relative(5e-3));
        of_auto(&grid([17, 41], drum), &options)
    };
    let [many, few] = [500, 2].map(at_most);
    assert_raised!(&many, &few, Warning::TooManyFaces { allowed: 2, .. });
    assert_raised!(&many, &few, Warning::Rounded(1.0));
}

#[test]
fn limits_of_an_implicit_surface() {
    let whole = egg_cloud(2000, 1.0);
    let usual = of_implicit(&whole, &ImplicitOptions::default());
    assert_raised!(&usual, &of_implicit(&egg_cloud(1000, 0.5), &ImplicitOptions::default()), Warning::Unscanned(_));

    let dimple = |point: &Point3<f64>| point * (1.0 + 0.04 * point.map(|x| (0.35 * x).sin()).coords.product());
    let dimpled = |count| egg_cloud(count, 1.0).iter().map(dimple).collect::<Vec<_>>();
    let coarse = with(|it: &mut ImplicitOptions| it.cell = Some(Length::Relative(0.15)));
    assert_raised!(&usual, &of_implicit(&dimpled(2000), &coarse), Warning::FixedCell);
    let tight = with(|it: &mut ImplicitOptions| it.tolerance = Tolerance::new(Length::Relative(1e-4)));
    assert_raised!(&usual, &of_implicit(&dimpled(500), &tight), Warning::Sparse);
}

#[test]
fn a_crease_with_the_wrong_angle() {
    // The rim of a groove that is too narrow for faces of its own.
    let grooved = |width: f64| {
        let across = [[-50.0, 0.0], [-width, 0.0], [0.0, -3.0 * width], [width, 0.0], [50.0, -20.0]];
        let soup = grid([5, 9], |u, v| {
            let [x, z] = across[(4.0 * u) as usize];
            [x, 100.0 * v, z]
        });
        of_auto(&soup, &with(|it: &mut AutoOptions| it.crease_angle = Some(0.5)))
    };
    assert_raised!(grooved(5.0), grooved(0.02), Warning::Leaning { .. });
}
