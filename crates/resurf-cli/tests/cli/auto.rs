use crate::Folder;

#[test]
fn a_layout_is_read_from_a_table_or_a_cage() {
    let folder = Folder::new();
    let (mesh, cage) = resurf::samples::double_torus();
    let vertices = |count: usize| {
        mesh.points()[..count].iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect::<String>()
    };
    let triangles = mesh.triangles().iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
    folder.write("eight.obj", vertices(mesh.points().len()) + &triangles.collect::<String>());
    let rows = |row: &dyn Fn([u32; 4]) -> String| cage.quads.iter().map(|&quad| row(quad)).collect::<String>();
    let table = format!("\u{feff}a;b;c;d;remark\r{}", rows(&|[a, b, c, d]| format!("{a};{b};{c};{d};as drawn\r")));
    folder.write("table.csv", table.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write(
        "cage.obj",
        vertices(28) + &rows(&|[a, b, c, d]| format!("f {}/1 {} {} {}\n", a + 1, b + 1, c + 1, d + 1)),
    );
    for layout in ["table.csv", "cage.obj"] {
        assert_eq!(folder.summary(&format!("auto eight.obj -o out.step --layout {layout}"), 0)["faces"], 30);
    }
    let complaint = folder.complaint("auto eight.obj -o out.step --layout cage.obj --max-faces 9", 3);
    assert_eq!(complaint.matches("30 faces").count(), 1, "{complaint}");
    folder.write("short.txt", "0 1 2 3\n4 5 6\n");
    assert!(folder.complaint("auto eight.obj -o out.step --layout short.txt", 1).contains("short.txt:2"));
    folder.complaint("auto eight.obj -o out.step --crease-angle 200", 2);
}
