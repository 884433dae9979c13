use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use scan_io::Vector3;

use crate::properties::{check_cuts, check_damage};
use crate::{assert_refused, points, read, volume};

const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
const TRIANGLES: [[u32; 3]; 2] = [[0, 1, 2], [0, 3, 1]];
const POINTS: &str = "POINTS 4 float\n0 0 0 1 0 0\n0 2 0 0 0 3\n";

fn legacy(data_set: &str, sections: &str) -> String {
    format!("# vtk DataFile Version 3.0\n\nASCII\nDATASET {data_set}\n{sections}")
}

fn binary_legacy() -> Vec<u8> {
    let mut bytes = b"# vtk DataFile Version 4.2\nbone\nBINARY\nDATASET POLYDATA\nPOINTS 4 double\n".to_vec();
    bytes.extend(CORNERS.as_flattened().iter().flat_map(|x| x.to_be_bytes()));
    bytes.extend(b"\nPOLYGONS 2 8\n");
    bytes.extend(TRIANGLES.iter().flat_map(|&[a, b, c]| [3, a, b, c]).flat_map(u32::to_be_bytes));
    bytes
}

/// A VTP file of the two triangles. `array` gives the attributes and content of an array from its bytes.
fn markup(attributes: &str, mut array: impl FnMut(Vec<u8>) -> (String, String)) -> String {
    let mut element = |kind: &str, name: &str, bytes: Vec<u8>| {
        let (attributes, content) = array(bytes);
        format!(r#"<DataArray type="{kind}" Name="{name}" {attributes}>{content}</DataArray>"#)
    };
    let points = element("Float64", "Points", CORNERS.as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect());
    let corners = element("UInt8", "connectivity", TRIANGLES.as_flattened().iter().map(|&k| k as u8).collect());
    let offsets = element("UInt8", "offsets", vec![3, 6]);
    format!(
        r#"<?xml version="1.0"?><VTKFile type="PolyData" byte_order="LittleEndian" {attributes}><PolyData>
        <Piece NumberOfPoints="4" NumberOfPolys="2"><Points>{points}</Points><Polys>{corners}{offsets}</Polys></Piece>
        </PolyData></VTKFile>"#
    )
}

fn sizes(sizes: &[usize]) -> Vec<u8> {
    sizes.iter().flat_map(|&size| (size as u32).to_le_bytes()).collect()
}

fn inline(runs: &[Vec<u8>]) -> (String, String) {
    (r#"format="binary""#.into(), runs.iter().map(|run| BASE64_STANDARD.encode(run)).collect())
}

fn compressed(compressor: &str, pack: fn(&[u8]) -> Vec<u8>) -> String {
    const BLOCK: usize = 40;
    markup(&format!(r#"compressor="{compressor}""#), |bytes| {
        let blocks: Vec<_> = bytes.chunks(BLOCK).map(pack).collect();
        let header = [blocks.len(), BLOCK, bytes.len() % BLOCK].into_iter().chain(blocks.iter().map(Vec::len));
        inline(&[sizes(&header.collect::<Vec<_>>()), blocks.concat()])
    })
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn appended_raw() -> Vec<u8> {
    let mut data = Vec::new();
    let text = markup(r#"header_type="UInt64""#, |bytes| {
        let attributes = format!(r#"format="appended" offset="{}""#, data.len());
        data.extend((bytes.len() as u64).to_le_bytes().into_iter().chain(bytes));
        (attributes, String::new())
    });
    let front = text.replace("</VTKFile>", "<AppendedData encoding=\"raw\">\n _");
    [front.as_bytes(), &data, b"\n</AppendedData></VTKFile>"].concat()
}

fn markup_files() -> [Vec<u8>; 5] {
    [
        markup("", |bytes| inline(&[[sizes(&[bytes.len()]), bytes].concat()])).into(),
        markup("", |bytes| inline(&[sizes(&[bytes.len()]), bytes])).into(),
        compressed("vtkZLibDataCompressor", zlib).into(),
        compressed("vtkLZ4DataCompressor", lz4_flex::block::compress).into(),
        appended_raw(),
    ]
}

fn legacy_files() -> [Vec<u8>; 4] {
    let metadata = "METADATA\nINFORMATION 0\n\n";
    let two_arrays = "POLYGONS 3 6\nOFFSETS vtktypeint64\n0 3 6\nCONNECTIVITY vtktypeint64\n0 1 2 0 3 1\n";
    [
        legacy("POLYDATA", &format!("{POINTS}POLYGONS 2 8\n3 0 1 2\n3 0 3 1\n")).into(),
        legacy("POLYDATA", &format!("{POINTS}{metadata}{two_arrays}")).into(),
        legacy("UNSTRUCTURED_GRID", &format!("{POINTS}CELLS 2 8\n3 0 1 2\n3 0 3 1\nCELL_TYPES 2\n5 5\n")).into(),
        binary_legacy(),
    ]
}

#[test]
fn every_encoding_gives_the_same_mesh() {
    let text = r#"<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="4" NumberOfPolys="2">
        <Points><DataArray type="Float32" format="ascii">0 0 0 1 0 0 0 2 0 0 0 3</DataArray></Points>
        <Polys><DataArray type="Int32" Name="connectivity">0 1 2 0 3 1</DataArray>
        <DataArray type="Int32" Name="offsets">3 6</DataArray></Polys></Piece></PolyData></VTKFile>"#;
    for bytes in legacy_files().into_iter().chain(markup_files()).chain([text.into()]) {
        let scan = read("a", bytes);
        assert_eq!((scan.points, scan.triangles), (points(CORNERS), TRIANGLES.to_vec()));
    }
}

#[test]
fn strips_and_normals_are_read_among_other_data() {
    let cells = "LINES 1 3\n2 0 1\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3\nCELL_DATA 2\nNORMALS n float\n1 0 0 1 0 0\n";
    let data = "POINT_DATA 4\nSCALARS s int\nLOOKUP_TABLE default\n1 2 3 4\nNORMALS n float\n0 0 2 0 0 2 0 0 2 0 0 2\n";
    let scan = read("a", legacy("POLYDATA", &format!("FIELD f 1\nname 1 1 string\nleft%20hip\n{POINTS}{cells}{data}")));
    assert_eq!((scan.triangles, scan.normals), (vec![[0, 1, 2], [2, 1, 3]], Some(vec![Vector3::z(); 4])));
}

#[test]
fn solid_cells_give_their_outside() {
    for corners in ["0 1 2 3", "1 0 2 3"] {
        let scan = read("a", legacy("UNSTRUCTURED_GRID", &format!("{POINTS}CELLS 1 5\n4 {corners}\nCELL_TYPES 1\n10")));
        assert_eq!(volume(&scan), 1.0);
    }
    let lattice: String = (0..27).map(|k| format!("{} {} {}\n", k % 3, k / 3 % 3, k / 9)).collect();
    let cube = read("a", legacy("STRUCTURED_GRID", &format!("DIMENSIONS 3 3 3\nPOINTS 27 float\n{lattice}")));
    assert_eq!(cube.triangles.len(), 6 * 4 * 2);
    assert!((volume(&cube) - 8.0).abs() < 1e-12);
}

#[test]
fn faults_are_named() {
    let gigabyte = |_| inline(&[sizes(&[1, 1 << 30, 0, 1]), vec![0]]);
    for (text, cause) in [
        (legacy("STRUCTURED_POINTS", "DIMENSIONS 2 2 2\n"), "image or volume"),
        (legacy("POLYDATA", "POINTS 4000000000 float\n1 2 3\n"), "cut short"),
        (legacy("POLYDATA", &format!("{POINTS}POLYGONS 1 4\n3 0 1 4\n")), "uses vertex 4"),
        (legacy("POLYDATA", &POINTS.replace('2', "two")), "line 7: `two` is not a number"),
        (compressed("vtkLZMADataCompressor", zlib), "vtkLZMADataCompressor"),
        (markup(r#"compressor="vtkZLibDataCompressor""#, gigabyte), "unpacked bytes"),
    ] {
        assert_refused("a.vtk", text, cause);
    }
}

#[test]
fn a_cut_is_noticed_unless_it_may_end_a_section() {
    for bytes in markup_files() {
        check_cuts("a.vtp", &bytes, bytes.len());
        check_damage("a.vtp", &bytes);
    }
    for bytes in legacy_files() {
        let last_point = bytes.windows(POINTS.len()).position(|text| text == POINTS.as_bytes()).unwrap_or(0);
        check_cuts("a.vtk", &bytes, last_point + POINTS.len() - 1);
        check_damage("a.vtk", &bytes);
    }
}
