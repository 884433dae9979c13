use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use scan_io::limits;

use crate::properties::{check_cuts, check_damage, cloud, files};
use crate::{assert_refused, read};

fn packed(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn any_format_is_the_same_inside_gzip() {
    for (name, _, bytes) in files(&cloud(&mut fastrand::Rng::with_seed(1), 9)) {
        let plain = read(name, &bytes);
        let (front, back) = bytes.split_at(bytes.len() / 2);
        assert_eq!(read(&format!("{name}.GZ"), packed(&bytes)), plain);
        assert_eq!(read("twice", packed(packed(&bytes))), plain);
        assert_eq!(read("two members", [packed(front), packed(back)].concat()), plain);
        assert_eq!(read("padded", [packed(&bytes), vec![0; 500]].concat()), plain);
    }
}

#[test]
fn every_cut_is_noticed() {
    let bytes = packed("0 0 0\n1 0 0\n0 1 0\n");
    check_cuts("a.xyz.gz", &bytes, bytes.len());
    check_damage("a.xyz.gz", &bytes);
}

#[test]
fn too_much_content_and_too_many_layers_are_refused() {
    const MEMBER_BYTES: u64 = 1 << 20;
    let members = limits::FREELY_UNPACKED_BYTES / MEMBER_BYTES + 1;
    assert_refused("a.gz", packed(vec![b' '; MEMBER_BYTES as usize]).repeat(members as usize), "unpacked bytes");
    let layers = |count: u64| (0..count).fold(b"1 2 3".to_vec(), |bytes, _| packed(bytes));
    assert_eq!(read("a.gz", layers(limits::GZIP_LAYERS)).points.len(), 1);
    assert_refused("a.gz", layers(limits::GZIP_LAYERS + 1), "layers of gzip");
}
