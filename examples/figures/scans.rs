//! What is done to a scan before it is fitted.

use resurf::bspline_core::Bounds;
use resurf::scan_mesh::{self, Mesh};
use resurf::{Point3, pointcloud, samples, scan_segment};
use resurf_examples::drawing::{BOLD, Colour, FINE, Scene};
use resurf_examples::{Fallible, mesh};

use crate::Panels;

pub fn diagnosis() -> Fallible<Panels> {
    let object = samples::half_shoe_last(3000);
    let strays = [[620.0, 150.0, 40.0], [480.0, -60.0, 300.0], [-260.0, 200.0, 220.0], [-200.0, -150.0, -60.0]];
    let strays = strays.map(Point3::from);
    let scan = [&object[..], &strays].concat();
    let found = resurf::diagnose(&scan, None)?;

    let mut whole = Scene::from(20.0, 20.0);
    whole.dots(&object[..700], Colour::BLUE);
    for stray in &strays {
        whole.dot(stray, Colour::ORANGE);
        let ring = |t: f64| stray + 16.0 * resurf::Vector3::new((6.3 * t).cos(), 0.0, (6.3 * t).sin());
        whole.curve(ring, 16, Colour::ORANGE, BOLD);
    }
    let bounds = Bounds::of(&scan);
    draw_box(&mut whole, bounds.corners());
    let mut kept = Scene::from(20.0, 20.0);
    kept.dots(&object, Colour::BLUE);
    draw_box(&mut kept, found.bounds);
    Ok(vec![
        (format!("With four strays, the diagonal is {:.0}", bounds.diagonal()), whole),
        (format!("The object's own is {:.0}", found.diagonal), kept),
    ])
}

fn draw_box(scene: &mut Scene, ends: [Point3<f64>; 2]) {
    let corner = |bits: usize| Point3::from([0, 1, 2].map(|axis| ends[bits >> axis & 1][axis]));
    for bits in 0..8 {
        for along in [1, 2, 4].into_iter().filter(|along| bits & along == 0) {
            scene.line(&[bits, bits | along].map(corner), Colour::GREY, FINE);
        }
    }
}

pub fn cleaning() -> Fallible<Panels> {
    const SIDE: usize = 22;
    let (mut points, triangles) = mesh([SIDE as u32; 2], |u, v| Point3::new(1.4 * u, v, 0.12 * (3.0 * u).sin()));
    points[6 * SIDE + 14].z += 0.35;
    let missing = [15 * SIDE + 6, 16 * SIDE + 15, 7 * SIDE + 5].map(|vertex| vertex as u32);
    let holed: Vec<_> = triangles.into_iter().filter(|corners| !corners.iter().any(|k| missing.contains(k))).collect();
    let scanned = scan_mesh::repair(&points, &holed, &Default::default())?.mesh;
    let cleaned = scanned.clean(0.03)?;

    let draw = |mesh: &Mesh, colour| {
        let mut scene = Scene::from(20.0, 35.0);
        scene.mesh(mesh, colour);
        for side in mesh.edges() {
            let ends = [mesh.tail(side), mesh.head(side)].map(|end| mesh.point(end));
            scene.line(&ends, colour.towards(Colour::INK, 0.5), FINE);
        }
        for side in mesh.border_loops()[1..].concat() {
            scene.line(&[mesh.tail(side), mesh.head(side)].map(|end| mesh.point(end)), Colour::ORANGE, BOLD);
        }
        scene
    };
    Ok(vec![
        ("As scanned".into(), draw(&scanned, Colour::STONE)),
        (cleaned.report.to_string(), draw(&cleaned.mesh, Colour::SKY)),
    ])
}

pub fn segmentation() -> Fallible<Panels> {
    // The three sides that a scanner sees of a block with an arched top.
    let block = |x: f64, y: f64, z: f64| Point3::new(1.6 * x, y, z * (0.6 + 1.1 * x * (1.0 - x) + 0.15 * y));
    let sides = [
        mesh([90, 60], |u, v| block(u, v, 1.0)).0,
        mesh([90, 50], |u, v| block(u, 0.0, v)).0,
        mesh([60, 40], |u, v| block(1.0, u, v)).0,
    ];
    let dense = sides.concat();
    let points: Vec<_> = pointcloud::thin_to_spacing(&dense, 0.045).into_iter().map(|index| dense[index]).collect();
    let found = scan_segment::segment_cloud(&points, &Default::default(), None)?;

    let [mut cloud, mut edges, mut regions] = [(); 3].map(|()| Scene::from(35.0, 28.0));
    cloud.dots(&points, Colour::GREY);
    for (point, label) in points.iter().zip(&found.labels) {
        edges.dot(point, if label.is_none() { Colour::ORANGE } else { Colour::SKY });
    }
    for (index, region) in found.regions.iter().enumerate() {
        regions.mesh(region.mesh(), Colour::nth(index));
    }
    Ok(vec![
        ("A cloud".into(), cloud),
        ("Normals turn fast at edges".into(), edges),
        ("The regions between them".into(), regions),
    ])
}
