use std::io::{Cursor, Write};

use scan_io::{Export, Point3, Warning, limits};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::properties::{check_cuts, check_damage};
use crate::{assert_refused, points, read, volume};

const ROOT: &str = "3D/3dmodel.model";
/// Its volume is 1.
const TETRAHEDRON: &str = r#"<object id="1"><mesh><vertices>
<vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="0" y="2" z="0"/><vertex x="0" y="0" z="3"/>
</vertices><triangles><triangle v1="0" v2="2" v3="1"/><triangle v1="0" v2="1" v3="3"/>
<triangle v1="1" v2="2" v3="3"/><triangle v1="2" v2="0" v3="3"/></triangles></mesh></object>"#;
const ITEM: &str = r#"<item objectid="1"/>"#;

fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn model(attributes: &str, objects: &str, items: &str) -> String {
    format!("<model {attributes}><resources>{objects}</resources><build>{items}</build></model>")
}

fn file(attributes: &str, objects: &str, items: &str) -> Vec<u8> {
    archive(&[(ROOT, &model(attributes, objects, items))])
}

fn group(id: u64, components: &str) -> String {
    format!(r#"<object id="{id}"><components>{components}</components></object>"#)
}

#[test]
fn the_unit_is_stated_or_a_millimetre() {
    assert_eq!(read("a", file("", TETRAHEDRON, ITEM)).metres_per_unit, Some(1e-3));
    assert_eq!(read("a", file(r#"unit="inch""#, TETRAHEDRON, ITEM)).metres_per_unit, Some(0.0254));
    assert_refused("a", file(r#"unit="ell""#, TETRAHEDRON, ITEM), "`ell` is no 3MF unit");
}

#[test]
fn components_are_placed_inside_their_items_and_face_out() {
    let turned = r#"<component objectid="1" transform="0 1 0 -1 0 0 0 0 1 10 0 0"/>"#;
    let mirrored = r#"<component objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>"#;
    let objects = format!("{TETRAHEDRON}{}", group(2, &[turned, mirrored].concat()));
    let scan = read("a", file("", &objects, r#"<item objectid="2" transform="2 0 0 0 2 0 0 0 2 0 0 5"/>"#));
    assert_eq!(scan.points[1], Point3::new(20.0, 2.0, 5.0));
    assert!((volume(&scan) - 16.0).abs() < 1e-9);
}

#[test]
fn models_are_found_in_other_parts_of_the_archive() {
    let relationships = r#"<Relationships><Relationship Type="a/thumbnail" Target="/a.png"/>
        <Relationship Type="a/3dmodel" Target="/3D/My%20Plate.model"/></Relationships>"#;
    let production = r#"xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06""#;
    let component = group(1, r#"<component p:path="/3D/Objects/One.model" objectid="1"/>"#);
    let root = model(&format!(r#"{production} requiredextensions="p""#), &component, ITEM);
    let other = model(r#"unit="centimeter""#, TETRAHEDRON, ITEM);
    let parts = [("_rels/.rels", relationships), ("3D/My Plate.model", &root), ("3D/Objects/one.model", &other)];
    assert!((volume(&read("a", archive(&parts))) - 1000.0).abs() < 1e-9);
    assert_refused("a", archive(&parts[..2]), "has no `3d/objects/one.model`");
}

#[test]
fn a_helper_object_is_left_out() {
    let helper = TETRAHEDRON.replace(r#"id="1""#, r#"id="2" type="other""#);
    let both = group(3, r#"<component objectid="1"/><component objectid="2"/>"#);
    let scan = read("a", file("", &[TETRAHEDRON, &helper, &both].concat(), r#"<item objectid="3"/>"#));
    assert_eq!((scan.triangles.len(), scan.warnings), (4, vec![Warning::NoSurface(1)]));
}

#[test]
fn faults_are_named() {
    let lattice = r#"xmlns:b="http://schemas.microsoft.com/3dmanufacturing/beamlattice/2017/02""#;
    for (bytes, cause) in [
        (file(&format!(r#"{lattice} requiredextensions="b""#), TETRAHEDRON, ITEM), "`beamlattice`"),
        (file("", &TETRAHEDRON.replace(r#"v3="1""#, r#"v3="4""#), ITEM), "line 3: a face uses vertex 4"),
        (file("", TETRAHEDRON, r#"<item objectid="7"/>"#), "object 7"),
        (file("", TETRAHEDRON, r#"<item objectid="1" transform="1 0 0"/>"#), "not 12 numbers"),
        (file("", TETRAHEDRON, ""), "no items"),
        (file("", &group(1, r#"<component objectid="1"/>"#), ITEM), "contains itself"),
        (archive(&[("xl/workbook.xml", "<workbook/>")]), "workbook"),
    ] {
        assert_refused("a.3mf", bytes, cause);
    }
}

#[test]
fn excess_is_refused() {
    let doubling = |levels: u64, mesh: &str| {
        let double = |id: u64| group(id + 1, &format!(r#"<component objectid="{id}"/>"#).repeat(2));
        let objects = mesh.to_owned() + &(1..=levels).map(double).collect::<String>();
        file("", &objects, &format!(r#"<item objectid="{}"/>"#, levels + 1))
    };
    let large = TETRAHEDRON.replace("</vertices>", &(r#"<vertex x="1" y="1" z="1"/>"#.repeat(2000) + "</vertices>"));
    assert_refused("a", doubling(70, TETRAHEDRON), "1000000 instances");
    assert_refused("a", doubling(16, &large), "points and triangles in instances");
    assert_refused("a", file("", TETRAHEDRON, &ITEM.repeat(limits::INSTANCES as usize)), "1000000 instances");
    assert_refused("a", file("", &"<a>".repeat(limits::NESTING as usize), ITEM), "levels of nesting");

    // The directory's entry has the unpacked size 24 bytes after its mark.
    let mut bytes = file("", TETRAHEDRON, ITEM);
    let size = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap() + 24;
    for (declared, cause) in [(1_u32 << 30, "unpacked bytes"), (9, "damaged")] {
        bytes[size..size + 4].copy_from_slice(&declared.to_le_bytes());
        assert_refused("a", &bytes, cause);
    }
}

#[test]
fn a_written_mesh_comes_back_exactly() {
    let corners = points([[0.1, 0.2, 1e-7], [5_400_000.1, 0.0, 0.0], [0.0, 1.0 / 3.0, 0.0]]);
    let export = Export::new(&corners).triangles(&[[0, 1, 2], [0, 0, 1]]).metres_per_unit(0.3048);
    let mut bytes = Vec::new();
    assert!(Export::new(&corners).write_3mf(&mut bytes).is_err() && bytes.is_empty());
    export.write_3mf(&mut bytes).unwrap();
    let scan = read("a", bytes);
    assert_eq!((&scan.points, scan.triangles, scan.metres_per_unit), (&corners, vec![[0, 1, 2]], Some(0.3048)));
}

#[test]
fn every_cut_is_noticed() {
    let text = model("", TETRAHEDRON, ITEM);
    let bytes = archive(&[(ROOT, &text)]);
    check_cuts("a.3mf", &bytes, bytes.len());
    check_damage("a.3mf", &bytes);
    assert!((0..text.len()).all(|cut| scan_io::read_from(&archive(&[(ROOT, &text[..cut])])[..], "a").is_err()));
}
