//! Meshes with known geometry.

use std::f64::consts::TAU;

use scan_mesh::{Cleaned, Mesh, Point3, RepairOptions, Repaired, repair};

pub type Soup = (Vec<Point3<f64>>, Vec<[u32; 3]>);

/// `count` x `count` cells over the unit square, v running fastest.
pub fn grid(count: u32, mut at: impl FnMut(f64, f64) -> [f64; 3]) -> Soup {
    let (side, step) = (count + 1, |k: u32| f64::from(k) / f64::from(count));
    let points = (0..side * side).map(|k| at(step(k / side), step(k % side)).into()).collect();
    let cells = (0..count * count).map(|k| k / count * side + k % count);
    (points, cells.flat_map(|k| [[k, k + side, k + side + 1], [k, k + side + 1, k + 1]]).collect())
}

pub fn joined(parts: impl IntoIterator<Item = Soup>) -> Soup {
    let mut all = Soup::default();
    for (points, triangles) in parts {
        all.1.extend(triangles.iter().map(|triangle| triangle.map(|k| k + all.0.len() as u32)));
        all.0.extend(points);
    }
    all
}

pub fn repaired((points, triangles): &Soup) -> Repaired {
    repair(points, triangles, &RepairOptions::default()).unwrap()
}

/// The six unwelded sides of the cube from -1 to 1, half of them facing inwards.
pub fn cube(count: u32, map: impl Fn(Point3<f64>) -> Point3<f64>) -> Soup {
    joined((0..6).map(|side| {
        grid(count, |u, v| {
            let mut point = [2.0 * u - 1.0, 2.0 * v - 1.0, if side < 3 { 1.0 } else { -1.0 }];
            point.rotate_left(side % 3);
            map(point.into()).into()
        })
    }))
}

pub fn sphere(count: u32) -> Mesh {
    repaired(&cube(count, |p| p.coords.normalize().into())).mesh
}

pub fn torus(count: u32) -> Soup {
    grid(count, |u, v| {
        let radius = 3.0 + (TAU * v).cos();
        [radius * (TAU * u).cos(), radius * (TAU * u).sin(), (TAU * v).sin()]
    })
}

/// The borders and genus of each piece.
pub fn kinds(mesh: &Mesh) -> Vec<(usize, usize)> {
    mesh.components().iter().map(|piece| (piece.borders, piece.genus)).collect()
}

pub fn volume(mesh: &Mesh) -> f64 {
    mesh.faces()
        .map(|face| mesh.corner_points(face))
        .map(|[a, b, c]| a.coords.dot(&b.coords.cross(&c.coords)) / 6.0)
        .sum()
}

/// The triangles whose centres pass the test.
pub fn part(mesh: &Mesh, keep: impl Fn(Point3<f64>) -> bool) -> Mesh {
    mesh.submesh(&mesh.faces().filter(|&face| keep(mesh.point_at(face, [1.0 / 3.0; 3]))).collect::<Vec<_>>())
        .unwrap()
        .mesh
}

/// The box between two corners, facing outwards.
pub fn block(count: u32, low: [f64; 3], high: [f64; 3]) -> Soup {
    let (points, triangles) = repaired(&cube(count, |p| p)).mesh.into_parts();
    let place = |p: &Point3<f64>| [0, 1, 2].map(|k| (low[k] * (1.0 - p[k]) + high[k] * (1.0 + p[k])) / 2.0).into();
    (points.iter().map(place).collect(), triangles)
}

pub fn ball(count: u32, centre: [f64; 3], radius: f64) -> Soup {
    let (points, triangles) = sphere(count).into_parts();
    (points.iter().map(|p| Point3::from(centre) + p.coords * radius).collect(), triangles)
}

/// As an STL file has it: equal corners are one vertex.
pub fn merged((points, mut triangles): Soup) -> Soup {
    let mut firsts = std::collections::HashMap::new();
    let first: Vec<u32> = (0..)
        .zip(&points)
        .map(|(k, p)| *firsts.entry([p.x, p.y, p.z].map(|x| (x + 0.0).to_bits())).or_insert(k))
        .collect();
    triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = first[*corner as usize]);
    (points, triangles)
}

/// Repairs and cleans, and checks that nothing crosses.
pub fn cleaned(soup: &Soup, tolerance: f64) -> Cleaned {
    let cleaned = repaired(soup).mesh.clean(tolerance).unwrap();
    assert_eq!(bspline_core::crossing_triangles(cleaned.mesh.points(), cleaned.mesh.triangles()), [[0; 2]; 0]);
    cleaned
}
