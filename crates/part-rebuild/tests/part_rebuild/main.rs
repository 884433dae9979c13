//! Designs that are known, exported and rebuilt.

mod bodies;
mod clouds;
mod properties;
mod scans;
mod shapes;
mod traps;

use part_rebuild::{Kind, Options, Part, Primitive, rebuild};
use scan_mesh::Mesh;

/// The part, which must have no flaw, and keep the vertices within `accuracy` of the diagonal.
fn rebuilt(mesh: &Mesh, accuracy: f64) -> Part {
    let part = rebuild(mesh, &Options::default(), None).unwrap();
    assert_eq!(part.model.flaws(), Ok(Vec::new()));
    let furthest = part.model.deviation(mesh.points(), 0.0).unwrap().max / mesh.diagonal();
    assert!(furthest < accuracy, "a vertex is {furthest:e} of the diagonal away");
    part
}

fn of_kind(part: &Part, kind: Kind) -> Vec<Primitive> {
    part.model.faces().iter().filter_map(|face| face.primitive().copied()).filter(|it| it.kind() == kind).collect()
}

/// The numbers of planes, spheres, cylinders, cones, tori and free-form faces.
fn census(part: &Part) -> [usize; 6] {
    let mut counts = [0; 6];
    part.model.faces().iter().for_each(|face| counts[face.primitive().map_or(5, |it| it.kind() as usize)] += 1);
    counts
}
