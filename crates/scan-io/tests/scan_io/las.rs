use scan_io::Warning;

use crate::{assert_refused, points, read};

const FOOT: f64 = 0.3048;
const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

fn file(header: las::Builder, points: impl IntoIterator<Item = las::Point>) -> Vec<u8> {
    let mut writer = las::Writer::new(std::io::Cursor::new(Vec::new()), header.into_header().unwrap()).unwrap();
    points.into_iter().for_each(|point| writer.write_point(point).unwrap());
    writer.into_inner().unwrap().into_inner()
}

/// The point (10, 50, 3) in the coordinate system of this record.
fn projected(record_id: u16, data: Vec<u8>) -> Vec<u8> {
    let mut header = las::Builder::from((1, 4));
    header.vlrs.push(las::Vlr { user_id: "LASF_Projection".into(), record_id, data, ..Default::default() });
    file(header, [las::Point { x: 10.0, y: 50.0, z: 3.0, ..Default::default() }])
}

fn with_text(text: &str) -> Vec<u8> {
    projected(2112, text.into())
}

fn with_keys(keys: &[[u16; 2]]) -> Vec<u8> {
    let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
    projected(34735, [1, 1, 0, keys.len() as u16].into_iter().chain(entries).flat_map(u16::to_le_bytes).collect())
}

const GEOGRAPHIC: &str = r#"GEOGCS["a (b)",DATUM["c",SPHEROID["d",6378137,298.3]],UNIT["degree",0.0174533]]"#;

#[test]
fn las_and_laz_apply_scale_and_notice_a_cut() {
    for compressed in [false, true] {
        let mut header = las::Builder::from((1, 2));
        header.point_format.is_compressed = compressed;
        let bytes = file(header, (0..99).map(|k| las::Point { x: f64::from(k * k), y: 0.5, ..Default::default() }));
        assert_eq!(read("a", &bytes).points[98..], points([[9604.0, 0.5, 0.0]]));
        assert_refused("a", &bytes[..bytes.len() - 60], "cut short");
    }
}

#[test]
fn withheld_points_are_deleted() {
    let point = |x: f64, is_withheld: bool| las::Point { x, is_withheld, ..Default::default() };
    let scan = read("a.las", file((1, 2).into(), [point(1.0, true), point(2.0, false)]));
    assert_eq!(scan.points, points([[2.0, 0.0, 0.0]]));
    assert_eq!(scan.warnings, [Warning::Withheld(1)]);
    assert_refused("a.las", file((1, 2).into(), [point(1.0, true)]), "withheld");
}

#[test]
fn the_unit_comes_from_the_coordinate_system() {
    let second_version = r#"PROJCRS["a",BASEGEOGCRS["b",ELLIPSOID["c",6378137,298.3,LENGTHUNIT["metre",1]]],
        CONVERSION["d",PARAMETER["False easting",9,LENGTHUNIT["metre",1]]],
        CS[Cartesian,2],AXIS["x",east,LENGTHUNIT["foot",0.3048]]]"#;
    for (bytes, unit) in [
        (with_text(&format!(r#"PROJCS["a",{GEOGRAPHIC},UNIT["foot",0.3048]]"#)), Some(FOOT)),
        (with_text(&format!(r#"PROJCS["a",{GEOGRAPHIC},UNIT["metre",1]]"#)), Some(1.0)),
        (with_text(second_version), Some(FOOT)),
        (with_keys(&[[1024, 1], [3076, 9003]]), Some(SURVEY_FOOT)),
        (with_keys(&[[1024, 1], [3072, 2263]]), Some(FOOT)),
        (with_keys(&[[1024, 1], [3072, 32633]]), Some(1.0)),
        (with_text(""), None),
    ] {
        assert_eq!(read("a.las", bytes).metres_per_unit, unit);
    }
}

#[test]
fn heights_take_the_unit_of_the_plan() {
    let text = format!(r#"COMPD_CS["a",PROJCS["b",{GEOGRAPHIC},UNIT["metre",1]],VERT_CS["c",UNIT["foot",0.3048]]]"#);
    for bytes in [with_text(&text), with_keys(&[[3076, 9001], [4099, 9002]])] {
        let scan = read("a.las", bytes);
        assert_eq!(scan.points, points([[10.0, 50.0, 3.0 * FOOT]]));
        assert_eq!(scan.warnings, [Warning::HeightsConverted]);
    }
}

#[test]
fn degrees_are_refused() {
    let second_version = r#"GEOGCRS["a",CS[ellipsoidal,2],ANGLEUNIT["degree",0.0174533]]"#;
    for bytes in [with_text(GEOGRAPHIC), with_text(second_version), with_keys(&[[1024, 2], [2048, 4326]])] {
        assert_refused("a.las", bytes, "degrees");
    }
}
