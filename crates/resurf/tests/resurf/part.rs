use approx::assert_abs_diff_eq;
use resurf::analytic::Kind;
use resurf::primitive_fit::RelationKind;
use resurf::{Cause, ConvertOptions, Error, Input, Outcome, Point3, Vector3, Warning, samples};

/// Several meshes in one file.
#[derive(Default)]
struct File {
    points: Vec<Point3<f64>>,
    triangles: Vec<[u32; 3]>,
}

impl File {
    fn with(mut self, points: &[Point3<f64>], triangles: &[[u32; 3]], shift: [f64; 3]) -> Self {
        let first = self.points.len() as u32;
        self.points.extend(points.iter().map(|point| point + Vector3::from(shift)));
        self.triangles.extend(triangles.iter().map(|corners| corners.map(|corner| first + corner)));
        self
    }

    fn with_bracket(self) -> Self {
        let mesh = samples::bracket();
        self.with(mesh.points(), mesh.triangles(), [0.0; 3])
    }

    fn with_smooth_solid(self, shift: [f64; 3]) -> Self {
        let (mesh, _) = samples::double_torus();
        self.with(mesh.points(), mesh.triangles(), shift)
    }

    fn with_cube(self, side: f64, corner: [f64; 3]) -> Self {
        let points: Vec<_> =
            (0..8).map(|k| Point3::from([0, 1, 2].map(|bit| side * f64::from(k >> bit & 1)))).collect();
        let quads = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        self.with(&points, quads.map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).as_flattened(), corner)
    }

    fn input(&self) -> Input<'_> {
        Input::mesh(&self.points, &self.triangles)
    }

    fn part(&self) -> Outcome {
        let outcome = resurf::part(self.input(), &Default::default(), None).unwrap();
        assert!(outcome.is_sound() && outcome.tolerance_met, "{:?}", outcome.warnings);
        outcome
    }

    fn converted(&self) -> Outcome {
        resurf::convert(self.input(), &Default::default(), None).unwrap()
    }
}

fn why_no_part(outcome: &Outcome) -> &str {
    assert!(outcome.design.is_none());
    &outcome.choices.iter().find(|choice| choice.setting == "part").unwrap().reason
}

#[test]
fn the_bracket_comes_back_with_its_faces_sizes_and_relations() {
    let file = File::default().with_bracket();
    let outcome = file.part();
    let design = outcome.design.as_ref().unwrap();
    assert_eq!(Kind::ALL.map(|kind| design.count(Some(kind))), [9, 0, 10, 2, 1]);
    let hollows = design.faces.iter().filter(|face| face.is_hollow).filter_map(|face| face.primitive);
    let mut radii: Vec<_> = hollows.filter(|it| it.kind() == Kind::Cylinder).map(|it| it.radius()).collect();
    radii.sort_by(f64::total_cmp);
    assert_abs_diff_eq!(&radii[..], &[4.5, 4.5, 6.0, 8.0][..], epsilon = 1e-4);
    assert!(design.faces.iter().all(|face| face.points >= 4 && face.rms <= face.max));
    assert_eq!(design.faces.iter().map(|face| face.max).fold(0.0, f64::max), outcome.deviation.max);
    assert!(design.relations.iter().any(|relation| relation.kind == RelationKind::Tangent));

    let checked = resurf::check(file.input(), outcome.model.clone(), &Default::default()).unwrap();
    assert!(checked.deviation.max < 1e-4 && checked.design.unwrap().count(Some(Kind::Torus)) == 1);
}

#[test]
fn each_body_is_a_solid_and_keeps_its_cavity_and_its_relations() {
    let file = File::default().with_cube(10.0, [0.0; 3]).with_cube(7.0, [20.0, 0.0, 0.0]).with_cube(4.0, [3.0; 3]);
    let outcome = file.part();
    assert_eq!(outcome.model.solids().iter().map(|solid| solid.voids.len()).collect::<Vec<_>>(), [1, 0]);
    let design = outcome.design.unwrap();
    assert!(design.faces.len() == 18 && design.relations.iter().any(|relation| relation.between[0] >= 12));
    for relation in design.relations {
        let [a, b] = relation.between.map(|face| design.faces[face].primitive.unwrap());
        assert!(relation.kind.misfit(&a, &b).unwrap().angle < 1e-12, "{relation:?}");
    }
}

#[test]
fn an_open_mesh_gives_a_shell_and_junk_is_left_out() {
    let mut file = File::default().with_cube(0.1, [9000.0, 0.0, 0.0]).with_cube(10.0, [0.0; 3]);
    file.triangles.truncate(22);
    let outcome = file.part();
    assert!(outcome.model.solids().is_empty() && outcome.model.faces().len() == 5);
    assert!(outcome.warnings.contains(&Warning::Excluded(Cause::FarStray, 8)));
    assert!(outcome.design.unwrap().faces.iter().all(|face| face.points == 4));
}

#[test]
fn a_smooth_body_beside_a_part_gets_patches_and_a_warning() {
    let file = File::default().with_smooth_solid([0.0, 100.0, 0.0]).with_cube(40.0, [0.0; 3]);
    for outcome in [file.part(), file.converted()] {
        assert!(outcome.method == "part" && outcome.model.solids().len() == 2 && outcome.tolerance_met);
        assert_eq!(outcome.design.unwrap().count(Some(Kind::Plane)), 6);
        let is_named = |warning: &Warning| matches!(warning, Warning::NotRebuilt { centre, .. } if centre.y > 99.0);
        assert!(outcome.warnings.iter().any(is_named), "{:?}", outcome.warnings);
    }
}

#[test]
fn a_statue_is_refused_by_name() {
    let statue = File::default().with_smooth_solid([0.0; 3]);
    let refusal = resurf::part(statue.input(), &Default::default(), None).unwrap_err();
    assert!(matches!(refusal, Error::NotDesigned(_)) && refusal.to_string().contains("resurf convert"));
}

#[test]
fn the_brackets_cloud_lies_on_the_bracket_to_its_noise() {
    let model = File::default().with_bracket().part().model;
    let checked = resurf::check(&samples::bracket_cloud(4000, 0.01), model, &Default::default()).unwrap();
    assert_abs_diff_eq!(checked.deviation.rms, 0.01, epsilon = 5e-4);
    assert_eq!(checked.design.unwrap().faces.iter().map(|face| face.points).sum::<usize>(), 4000);
}

#[test]
fn a_scanned_bore_is_measured_to_a_third_of_the_noise() {
    let noise = 1e-4 * samples::bracket().diagonal();
    let outcome = resurf::part(&samples::bracket_cloud(100_000, noise), &Default::default(), None).unwrap();
    let hollows = outcome.design.unwrap().faces.into_iter().filter(|face| face.is_hollow);
    let bores = hollows.filter_map(|face| face.primitive).filter(|surface| surface.kind() == Kind::Cylinder);
    assert_abs_diff_eq!(bores.map(|bore| 2.0 * bore.radius()).fold(0.0, f64::max), 16.0, epsilon = noise / 3.0);
}

#[test]
fn overlapping_bodies_stay_apart_as_parts_and_are_united_by_convert() {
    for corner in [[6.0, 3.0, 4.0], [6.0, 0.0, 0.0]] {
        let file = File::default().with_cube(10.0, [0.0; 3]).with_cube(10.0, corner);
        let apart = file.part();
        assert!(apart.model.solids().len() == 2 && apart.warnings.contains(&Warning::NotUnited(2)));
        assert!(why_no_part(&file.converted()).contains("overlaps"));
    }
    let stacked = File::default().with_cube(10.0, [0.0; 3]).with_cube(4.0, [3.0, 3.0, 10.0]).converted();
    assert!(stacked.model.solids().len() == 2 && stacked.model.faces().len() == 12);
}

#[test]
fn a_body_lost_inside_another_is_buried_and_no_cavity() {
    let outcome = File::default().with_cube(10.0, [0.0; 3]).with_cube(1.5, [4.0; 3]).part();
    assert!(outcome.model.faces().len() == 6 && outcome.warnings.contains(&Warning::Excluded(Cause::Buried, 8)));
}

#[test]
fn a_scrap_of_no_thickness_is_no_body() {
    let flake = resurf::to_points(&[[1.0, 1.0, 0.0], [2.0, 1.0, 0.0], [1.0, 2.0, 0.0], [1.3, 1.3, 1e-5]]);
    let tetrahedron = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let outcome = File::default().with_cube(10.0, [0.0; 3]).with(&flake, &tetrahedron, [0.0; 3]).converted();
    assert!(outcome.model.faces().len() == 6 && outcome.warnings.contains(&Warning::LeftOut(4)));
}

#[test]
fn convert_says_why_it_made_no_part() {
    let mut options = ConvertOptions::default();
    options.fill_holes = true;
    let mut open = File::default().with_cube(10.0, [0.0; 3]);
    open.triangles.truncate(10);
    assert_eq!(open.converted().method, "part");
    assert!(why_no_part(&resurf::convert(open.input(), &options, None).unwrap()).contains("gaps"));

    options.max_faces = Some(5);
    let cube = File::default().with_cube(10.0, [0.0; 3]);
    assert!(why_no_part(&resurf::convert(cube.input(), &options, None).unwrap()).contains("6 faces"));
}

#[test]
fn convert_puts_no_circle_far_outside_a_coarse_polygon() {
    const SIDES: u32 = 16;
    let corner = |k: u32| {
        let (sin, cos) = (std::f64::consts::TAU * f64::from(k / 2) / f64::from(SIDES)).sin_cos();
        Point3::new(10.0 * cos, 10.0 * sin, 4.0 * f64::from(k % 2))
    };
    let wall = |k: u32| [[0, 2, 3], [0, 3, 1]].map(|corners| corners.map(|it| (2 * k + it) % (2 * SIDES)));
    let ends = (1..SIDES - 1).flat_map(|k| [[0, 2 * k + 2, 2 * k], [1, 2 * k + 1, 2 * k + 3]]);
    let triangles = (0..SIDES).flat_map(wall).chain(ends).collect();
    let disc = File { points: (0..2 * SIDES).map(corner).collect(), triangles };
    assert_eq!(disc.part().model.faces().len(), 3);
    assert!(why_no_part(&disc.converted()).contains("coarse"));
}

#[test]
fn a_coarse_pebble_does_not_become_planes() {
    let (rows, columns) = (8_u32, 12_u32);
    let mut random = fastrand::Rng::with_seed(7);
    let mut on_pebble = |k: u32| {
        let down = std::f64::consts::PI * (f64::from(k / columns) + 1.0) / f64::from(rows + 1);
        let round = std::f64::consts::TAU * f64::from(k % columns) / f64::from(columns);
        Point3::new(3.0 * down.sin() * round.cos(), 2.0 * down.sin() * round.sin(), down.cos()) * (10.0 + random.f64())
    };
    let mut points: Vec<_> = (0..rows * columns).map(&mut on_pebble).collect();
    points.extend([11.0, -11.0].map(|z| Point3::new(0.0, 0.0, z)));
    let [top, bottom] = [0, 1].map(|k| rows * columns + k);
    let at = |row: u32, column: u32| if row == rows { bottom } else { row * columns + column % columns };
    let mut triangles: Vec<_> = (0..columns).map(|k| [top, at(0, k), at(0, k + 1)]).collect();
    for (row, k) in (0..rows).flat_map(|row| (0..columns).map(move |k| (row, k))) {
        triangles.push([at(row, k), at(row + 1, k), at(row, k + 1)]);
        triangles.extend((row + 1 < rows).then(|| [at(row, k + 1), at(row + 1, k), at(row + 1, k + 1)]));
    }
    assert_ne!(File { points, triangles }.converted().method, "part");
}
