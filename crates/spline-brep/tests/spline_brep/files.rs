use std::collections::BTreeMap;
use std::fs;
use std::io::Write;

use bspline_core::{Point3, Vector3};
use spline_brep::{EdgeCurve, Error, Face, Model, OutputFile, Unit};

use crate::shapes::{holed, solid, wave};

const VERSION_1: &str = include_str!("version-1.json");

fn text(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn json_reloads_bit_for_bit() {
    for model in [holed(wave()).with_name("a \"b\" \\ é").with_unit(Unit::Metre), solid()] {
        assert_eq!(Model::from_json(text(|out| model.write_json(out)).as_bytes()), Ok(model));
    }
}

#[test]
fn version_1_stays_readable_and_faults_are_refused() {
    let model = Model::from_json(VERSION_1.as_bytes()).unwrap();
    assert_eq!((model.name(), model.unit()), ("triangle", Unit::Inch));
    assert!((model.deviation(&[Point3::new(4.0, 3.0, 0.0)], 0.0).unwrap().max - 2.4).abs() < 1e-9);

    assert_eq!(
        Model::from_json(br#"{"format": "resurf-model", "version": 3, "faces": 7}"#),
        Err(Error::NewerVersion(3))
    );
    for (from, to) in
        [("[0, 0, 1, 1],", "[0, 2, 1, 1],"), ("[0, 3, 0], ", ""), ("[1, 0]", "[1e300, 0]"), ("\"in\"", "\"ell\"")]
    {
        assert!(Model::from_json(VERSION_1.replace(from, to).as_bytes()).is_err(), "{to}");
    }
    assert!((0..VERSION_1.trim_end().len()).all(|cut| Model::from_json(&VERSION_1.as_bytes()[..cut]).is_err()));
}

#[test]
fn step_of_a_solid_uses_each_edge_once_each_way() {
    let step = text(|out| solid().write_step(out));
    let entities: BTreeMap<&str, &str> = step.split(";\n").filter_map(|entity| entity.split_once('=')).collect();
    let references = |id: &str| -> Vec<&str> {
        entities[id].split([',', '(', ')', '\n']).filter(|part| part.starts_with('#')).collect()
    };
    assert!(entities.keys().all(|id| references(id).iter().all(|other| entities.contains_key(other))));
    let of_kind =
        |kind: &'static str| entities.iter().filter(move |entity| entity.1.starts_with(kind)).map(|entity| *entity.0);
    let mut uses = BTreeMap::<&str, Vec<bool>>::new();
    for bound in of_kind("FACE_OUTER_BOUND") {
        for oriented in references(references(bound)[0]) {
            uses.entry(references(oriented)[0])
                .or_default()
                .push(entities[oriented].contains(".T.") == entities[bound].contains(".T."));
        }
    }
    assert!(uses.values().all(|senses| senses.len() == 2 && senses[0] != senses[1]));
    assert_eq!(
        [uses.len(), of_kind("VERTEX_POINT").count(), of_kind("PCURVE").count(), of_kind("MANIFOLD_SOLID").count()],
        [8, 4, 16, 1]
    );
}

#[test]
fn names_and_small_numbers_follow_each_format() {
    let model = Model::from_json(VERSION_1.as_bytes()).unwrap().mapped(|p| p / 4e7).unwrap().with_name("o'k\\é\n🦀;");
    let step = text(|out| model.write_step(out));
    assert!(step.contains(r"PRODUCT('o''k\\\X2\00E9\X0\\X2\000A\X0\\X4\0001F980\X0\;',"));
    assert!(step.is_ascii() && step.contains("(1.E-7,7.5E-8,0.)") && step.contains("'INCH'"));
    assert!(text(|out| model.write_iges(out)).contains(r"8Ho'k\___;,"));
}

#[test]
fn a_long_name_is_broken_only_between_escapes() {
    let model = solid().with_name("Крышка".repeat(20));
    let step = text(|out| model.write_step(out));
    assert!(step.lines().all(|line| line.matches(r"\X2\").count() == line.matches(r"\X0\").count()));
    let joined = step.replace('\n', "");
    let digits = joined.split("PRODUCT('").nth(1).unwrap().split('\'').next().unwrap();
    let digits = digits.replace(r"\X2\", "").replace(r"\X0\", "");
    let units: Vec<u16> =
        (0..digits.len() / 4).map(|k| u16::from_str_radix(&digits[4 * k..][..4], 16).unwrap()).collect();
    assert_eq!(String::from_utf16(&units).unwrap(), model.name());
    assert!(text(|out| model.write_iges(out)).lines().all(|line| line.is_ascii() && line.len() == 80));
}

#[test]
fn edges_end_exactly_on_their_vertices_at_map_coordinates() {
    for model in [Model::new(vec![Face::new(wave())]).unwrap(), holed(wave()), solid()] {
        for place in 1..20 {
            let shift = Vector3::new(51_234.567, 541_234.789, 35.1) * f64::from(place);
            let moved = model.mapped(|point| point + shift).unwrap();
            let boundary = moved.boundary().unwrap();
            for edge in &boundary.edges {
                let EdgeCurve::Spline(curve) = &edge.curve else { panic!("{edge:?}") };
                let points = curve.control_points();
                assert_eq!([points[0], points[points.len() - 1]], edge.ends.map(|end| boundary.vertices[end]));
            }
        }
    }
}

#[test]
fn iges_lines_are_numbered_and_counted() {
    let iges = text(|out| holed(wave()).write_iges(out));
    let mut counts = BTreeMap::<&str, usize>::new();
    for line in iges.lines() {
        let count = counts.entry(&line[72..73]).and_modify(|count| *count += 1).or_insert(1);
        assert_eq!((line.len(), line[73..].trim().parse()), (80, Ok(*count)));
    }
    assert!(
        iges.lines()
            .last()
            .unwrap()
            .starts_with(&["S", "G", "D", "P"].map(|key| format!("{key}{:7}", counts[key])).concat())
    );
    let kinds = |kind: &str| iges.lines().filter(|line| &line[72..73] == "D" && line[..8].trim() == kind).count() / 2;
    assert_eq!(["128", "142", "144", "126"].map(kinds), [1, 2, 1, 16]);
}

#[test]
fn output_appears_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let (path, plain) = (folder.path().join("part.step"), folder.path().join("plain"));
    for (content, commit, expected) in
        [("first", true, "first"), ("abandoned", false, "first"), ("second", true, "second")]
    {
        let mut output = OutputFile::create(&path).unwrap();
        output.write_all(content.as_bytes()).unwrap();
        if commit {
            output.commit().unwrap()
        } else {
            drop(output)
        }
        assert_eq!((&fs::read_to_string(&path).unwrap()[..], fs::read_dir(&folder).unwrap().count()), (expected, 1));
    }
    fs::write(&plain, "").unwrap();
    assert_eq!(fs::metadata(&path).unwrap().permissions(), fs::metadata(&plain).unwrap().permissions());
    let refusal = OutputFile::create(folder.path().join("missing/part.step")).unwrap_err();
    assert_eq!(refusal.kind(), std::io::ErrorKind::NotFound);
    assert!(OutputFile::create(folder.path()).is_err());
}

#[test]
fn step_rounds_the_points_of_a_network_far_below_its_uncertainty_and_no_others() {
    for (model, share) in [(solid(), 1e-10), (holed(wave()), 0.0)] {
        let step = text(|out| model.write_step(out));
        let lists = step.lines().filter_map(|line| line.split_once("CARTESIAN_POINT('',(")?.1.strip_suffix("));"));
        let numbers = lists.map(|list| list.split(',').map(|number| number.parse().unwrap()).collect::<Vec<f64>>());
        let written: Vec<_> = numbers.filter(|list| list.len() == 3).map(|list| Point3::from_slice(&list)).collect();
        let nearest = |exact: &Point3<f64>| written.iter().map(|it| (it - exact).amax()).fold(f64::INFINITY, f64::min);
        let error = model.faces()[0].surface().control_points().iter().map(nearest).fold(0.0, f64::max);
        assert!(error <= share * model.diagonal() && (error > 0.0) == (share > 0.0), "{error}");
    }
}
