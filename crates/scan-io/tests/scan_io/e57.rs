use crate::{assert_refused, points, read};

const PAGE_BYTES: usize = 1024;
/// Each page ends in its checksum.
const PAGE_CONTENT: usize = PAGE_BYTES - 4;
const FILE_HEADER: usize = 48;
const SECTION_HEADER: usize = 32;

fn crc32c(bytes: &[u8]) -> u32 {
    const POLYNOMIAL: u32 = 0x82f6_3b78;
    let shift = |sum: u32, _| (sum >> 1) ^ ((sum & 1) * POLYNOMIAL);
    !bytes.iter().fold(!0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte), shift))
}

/// A data packet with these bytes of the streams of x, y and z.
fn packet(streams: [&[u8]; 3]) -> Vec<u8> {
    let data = streams.concat();
    let length = (12 + data.len()).next_multiple_of(4);
    let header = [1, length - 1, 3].into_iter().chain(streams.map(<[u8]>::len));
    let mut packet: Vec<u8> = header.flat_map(|field| (field as u16).to_le_bytes()).chain(data).collect();
    packet.resize(length, 0);
    packet
}

fn scan(records: usize, pose: &str) -> String {
    let fields = ["X", "Y", "Z"].map(|axis| format!(r#"<cartesian{axis} type="Float"/>"#)).concat();
    format!(
        r#"<vectorChild type="Structure"><guid type="String">a</guid>{pose}
        <points type="CompressedVector" fileOffset="{FILE_HEADER}" recordCount="{records}">
        <prototype type="Structure">{fields}</prototype></points></vectorChild>"#
    )
}

/// A file whose scans all read these packets, which must fit in its first page.
fn file(packets: &[u8], scans: &str) -> Vec<u8> {
    let xml = format!(
        r#"<e57Root type="Structure" xmlns="http://www.astm.org/COMMIT/E57/2010-e57-v1.0">
        <formatName type="String">ASTM E57 3D Imaging Data File</formatName><guid type="String">b</guid>
        <versionMajor type="Integer">1</versionMajor><versionMinor type="Integer">0</versionMinor>
        <data3D type="Vector">{scans}</data3D></e57Root>"#
    );
    let xml_start = FILE_HEADER + SECTION_HEADER + packets.len();
    let pages = (xml_start + xml.len()).div_ceil(PAGE_CONTENT);
    let header = [1, pages * PAGE_BYTES, xml_start, xml.len(), PAGE_BYTES];
    let section = [1, SECTION_HEADER + packets.len(), FILE_HEADER + SECTION_HEADER, 0];
    let mut content = b"ASTM-E57".to_vec();
    content.extend(header.into_iter().chain(section).flat_map(|field| (field as u64).to_le_bytes()));
    content.extend(packets.iter().chain(xml.as_bytes()));
    content.resize(pages * PAGE_CONTENT, 0);
    content.chunks(PAGE_CONTENT).flat_map(|page| [page, &crc32c(page).to_be_bytes()].concat()).collect()
}

fn streams() -> [[u8; 8]; 3] {
    [1.0, 2.0, 3.0].map(f64::to_le_bytes)
}

#[test]
fn the_pose_is_applied_and_a_cut_noticed() {
    let number = |(name, value): (&str, i32)| format!(r#"<{name} type="Float">{value}</{name}>"#);
    let half_turn = [("w", 0), ("x", 0), ("y", 0), ("z", 1)].map(number).concat();
    let shift = [("x", 10), ("y", 0), ("z", 0)].map(number).concat();
    let pose = format!(
        r#"<pose type="Structure"><rotation type="Structure">{half_turn}</rotation>
        <translation type="Structure">{shift}</translation></pose>"#
    );
    let bytes = file(&packet(streams().each_ref().map(|it| &it[..])), &scan(1, &pose));
    assert_eq!(read("a", &bytes).points, points([[9.0, -2.0, 3.0]]));
    assert_refused("a", &bytes[..900], "cut short");
}

#[test]
fn empty_scans_and_values_split_across_packets_are_valid() {
    let streams = streams();
    for cut in 1..8 {
        let front = packet(streams.each_ref().map(|it| &it[..cut]));
        let back = packet(streams.each_ref().map(|it| &it[cut..]));
        let bytes = file(&[front, back].concat(), &[scan(0, ""), scan(1, "")].concat());
        assert_eq!(read("a.e57", bytes).points, points([[1.0, 2.0, 3.0]]));
    }
}
