#![no_main]

const STARTS: &[&str] = &[
    "# vtk DataFile\n\nASCII\nPOINTS 4 int\n0 0 0 1 0 0 0 1 0 0 0 1\n",
    "# vtk DataFile\n\nASCII\nPOINTS 4 int\n0 0 0 1 0 0 0 1 0 0 0 1\nCELLS 1 9\n8 0 1 2 3 0 1 2 3\nCELL_TYPES ",
    "# vtk DataFile\n\nBINARY\nPOINTS 2 char\nabcdef\nPOLYGONS ",
    "# vtk DataFile\n\nBINARY\nPOINTS 2 char\nabcdef\nPOINT_DATA 2\nFIELD a 2\nb 1 ",
];
const PIECE: &str = r#"<Piece NumberOfPoints="3" NumberOfPolys="1">
    <Points><DataArray type="Int8" format="appended" offset="0"/></Points>
    <Polys><DataArray type="Int8" Name="offsets" format="appended" offset="13"/>
    <DataArray type="Int8" Name="connectivity" format="appended" offset="18"/></Polys></Piece>"#;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    scan_io_fuzz::check("fuzz.vtk", STARTS, data);
    for compressor in ["", "vtkLZ4DataCompressor"] {
        for encoding in ["raw", "base64"] {
            let file = format!(r#"<VTKFile type="PolyData" compressor="{compressor}">"#);
            let start = format!(r#"{file}{PIECE}<AppendedData encoding="{encoding}">_"#);
            scan_io_fuzz::check("fuzz.vtp", &[], &[start.as_bytes(), data, b"</AppendedData></VTKFile>"].concat());
        }
    }
});
