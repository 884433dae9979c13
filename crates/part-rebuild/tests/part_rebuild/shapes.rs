//! Designs, cut into triangles as an exporter would.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::{Point3, Similarity3};
use scan_mesh::Mesh;

pub type Ring = Vec<Point3<f64>>;

/// Loose triangles, as in an STL file.
#[derive(Debug, Clone, Default)]
pub struct Soup(pub Vec<[Point3<f64>; 3]>);

impl Soup {
    /// Joins each ring to the next. They run anticlockwise about z, and rise on the outside of the body.
    pub fn stacked(rings: &[Ring]) -> Self {
        let mut triangles = Vec::new();
        for pair in rings.windows(2) {
            for k in 0..pair[0].len() {
                let next = (k + 1) % pair[0].len();
                triangles.push([pair[0][k], pair[0][next], pair[1][next]]);
                triangles.push([pair[0][k], pair[1][next], pair[1][k]]);
            }
        }
        Self(triangles)
    }

    /// A profile of radii and heights, turned about z.
    pub fn turned(profile: &[[f64; 2]], segments: usize) -> Self {
        Self::stacked(&Vec::from_iter(profile.iter().map(|&[radius, z]| circle(radius, z, segments))))
    }

    /// An outline, all of which can be seen from its first corner, from z = 0 to `height`.
    pub fn prism(outline: &[[f64; 2]], height: f64) -> Self {
        let at = |z: f64| Vec::from_iter(outline.iter().map(|&[x, y]| Point3::new(x, y, z)));
        let fan = |z: f64| vec![at(z)[0]; outline.len()];
        Self::stacked(&[fan(0.0), at(0.0), at(height), fan(height)])
    }

    pub fn mapped(&self, map: impl Fn(Point3<f64>) -> Point3<f64>) -> Self {
        Self(self.0.iter().map(|triangle| triangle.map(&map)).collect())
    }

    /// Moved, rounded to single precision and welded.
    pub fn exported(&self, pose: &Similarity3<f64>) -> Mesh {
        let mut numbers = BTreeMap::new();
        let mut points = Vec::new();
        let mut number = |point: Point3<f64>| {
            *numbers.entry(<[i64; 3]>::from(point.map(|x| (x * 1e8).round() as i64))).or_insert_with(|| {
                points.push((pose * point).map(|x| f64::from(x as f32)));
                points.len() as u32 - 1
            })
        };
        let triangles = self.0.iter().map(|triangle| triangle.map(&mut number));
        let triangles = triangles.filter(|[a, b, c]| a != b && b != c && c != a).collect();
        Mesh::new(points, triangles).unwrap()
    }

    pub fn mesh(&self) -> Mesh {
        self.exported(&Similarity3::identity())
    }
}

pub fn circle(radius: f64, z: f64, segments: usize) -> Ring {
    let angles = (0..segments).map(|k| TAU * k as f64 / segments as f64);
    angles.map(|angle| Point3::new(radius * angle.cos(), radius * angle.sin(), z)).collect()
}

/// A quarter of a circle, with both ends. It runs anticlockwise from `quarter` right angles.
pub fn arc([x, y]: [f64; 2], radius: f64, quarter: i32, steps: usize) -> Vec<[f64; 2]> {
    let angles = (0..=steps).map(|k| FRAC_PI_2 * (f64::from(quarter) + k as f64 / steps as f64));
    angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect()
}

pub fn block([width, depth, height]: [f64; 3]) -> Soup {
    Soup::prism(&[[0.0, 0.0], [width, 0.0], [width, depth], [0.0, depth]], height)
}

/// Radii 4 and 9.
pub fn washer(segments: usize) -> Soup {
    Soup::turned(&[[4.0, 0.0], [9.0, 0.0], [9.0, 2.0], [4.0, 2.0], [4.0, 0.0]], segments)
}

/// 16 across its flats, with a bore of radius 5, and its corners turned off at 30°.
pub fn nut(steps_per_flat: usize) -> Soup {
    let segments = 6 * steps_per_flat;
    let hexagon = |z: f64, inwards: f64| {
        let onto_flat = |(k, way): (usize, Point3<f64>)| {
            let radius = 8.0 / (TAU / 6.0 * ((k % steps_per_flat) as f64 / steps_per_flat as f64 - 0.5)).cos();
            Point3::new(radius * way.x, radius * way.y, z + inwards * (radius - 7.5) / 3_f64.sqrt())
        };
        circle(1.0, 0.0, segments).into_iter().enumerate().map(onto_flat).collect()
    };
    let round = |radius: f64, z: f64| circle(radius, z, segments);
    let [bottom, top] = [0.0, 8.0];
    Soup::stacked(&[
        round(5.0, bottom),
        round(7.5, bottom),
        hexagon(bottom, 1.0),
        hexagon(top, -1.0),
        round(7.5, top),
        round(5.0, top),
        round(5.0, bottom),
    ])
}

/// Radius 4. Each quarter of a circle has this many steps.
pub fn capsule(steps: usize) -> Soup {
    Soup::turned(&[arc([0.0, 0.0], 4.0, -1, steps), arc([0.0, 12.0], 4.0, 0, steps)].concat(), 4 * steps)
}

/// All twelve edges have the radius 3.
pub fn filleted_block(steps: usize) -> Soup {
    let ring = |[radius, z]: [f64; 2]| -> Ring {
        let corners = [[12.0, 7.0], [-12.0, 7.0], [-12.0, -7.0], [12.0, -7.0]].into_iter().zip(0..);
        let outline = corners.flat_map(|(centre, quarter)| arc(centre, radius, quarter, steps));
        outline.map(|[x, y]| Point3::new(x, y, z)).collect()
    };
    let profile = [arc([0.0, 0.0], 3.0, -1, steps), arc([0.0, 8.0], 3.0, 0, steps)].concat();
    let mut rings: Vec<_> = profile.into_iter().map(ring).collect();
    let fan = |ring: &Ring| vec![ring[0]; ring.len()];
    rings.insert(0, fan(&rings[0]));
    rings.push(fan(&rings[rings.len() - 1]));
    Soup::stacked(&rings)
}

/// Square cells of side 10, each with a bore of radius 3.
pub fn plate([columns, rows]: [usize; 2]) -> Soup {
    const SEGMENTS: usize = 24;
    let bore = |z: f64| circle(3.0, z, SEGMENTS);
    let square = |z: f64| -> Ring {
        let stretched = |way: Point3<f64>| (way.xy() * (5.0 / way.coords.amax())).coords.push(z).into();
        circle(1.0, 0.0, SEGMENTS).into_iter().map(stretched).collect()
    };
    let cell = Soup::stacked(&[square(2.0), bore(2.0), bore(0.0), square(0.0), square(2.0)]);
    let is_inner_wall = |triangle: &[Point3<f64>; 3]| {
        [columns, rows].into_iter().enumerate().any(|(axis, count)| {
            let line = (triangle[0][axis] / 10.0).round();
            let is_on_line = triangle.iter().all(|corner| (corner[axis] - 10.0 * line).abs() < 1e-9);
            is_on_line && line > 0.0 && line < count as f64
        })
    };
    let shifts = (0..columns * rows).map(|k| [k % columns, k / columns].map(|index| 10.0 * index as f64 + 5.0));
    let cells = shifts.flat_map(|[x, y]| cell.mapped(|point| Point3::new(point.x + x, point.y + y, point.z)).0);
    Soup(cells.filter(|triangle| !is_inner_wall(triangle)).collect())
}
