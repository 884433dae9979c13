use resurf::scan_mesh::Mesh;
use resurf::{Point3, Vector3};

use super::Colour;

/// The width of a line that gives texture, in the picture's units.
pub const FINE: u32 = 2;
/// That of a line that matters.
pub const BOLD: u32 = 6;
const DOT: u32 = 9;
/// From the upper left, and in front.
const LIGHT: Vector3<f64> = Vector3::new(-0.36, 0.48, 0.8);
/// How far a facet that the light only grazes is darkened.
const SHADOW: f64 = 0.6;
/// Chords to each curve of a grid.
const CHORDS: u32 = 20;
/// Enough to look smooth, and few enough that neighbouring facets often share one.
const SHADES: f64 = 40.0;

/// A dot, a straight line or a filled polygon.
pub(super) struct Mark {
    /// With x to the right, y upwards and z towards the eye.
    pub corners: Vec<Point3<f64>>,
    pub colour: Colour,
    pub width: u32,
}

/// Things in space, seen from afar.
pub struct Scene {
    /// To the right, upwards and towards the eye.
    axes: [Vector3<f64>; 3],
    hides_backs: bool,
    pub(super) marks: Vec<Mark>,
}

impl Scene {
    /// Seen from this many degrees round the z axis from the front, and this many above the horizon.
    pub fn from(around: f64, above: f64) -> Self {
        let (sin, cos) = around.to_radians().sin_cos();
        let (rise, run) = above.to_radians().sin_cos();
        let right = Vector3::new(cos, sin, 0.0);
        let eye = Vector3::new(sin * run, -cos * run, rise);
        Self { axes: [right, eye.cross(&right), eye], hides_backs: false, marks: Vec::new() }
    }

    /// The plane of x and y.
    pub fn flat() -> Self {
        Self::from(0.0, 90.0)
    }

    /// Leaves out the facets that face away, which a closed body hides.
    pub fn of_solids(self) -> Self {
        Self { hides_backs: true, ..self }
    }

    /// Whether a surface with this normal is seen from its front.
    pub fn faces(&self, normal: &Vector3<f64>) -> bool {
        normal.dot(&self.axes[2]) > 0.0
    }

    fn seen(&self, point: &Point3<f64>) -> Point3<f64> {
        self.axes.map(|axis| axis.dot(&point.coords)).into()
    }

    /// Adds a point.
    pub fn dot(&mut self, point: &Point3<f64>, colour: Colour) {
        self.marks.push(Mark { corners: vec![self.seen(point)], colour, width: DOT });
    }

    /// Adds points of one colour.
    pub fn dots(&mut self, points: &[Point3<f64>], colour: Colour) {
        points.iter().for_each(|point| self.dot(point, colour));
    }

    /// Adds a line through the points.
    pub fn line(&mut self, points: &[Point3<f64>], colour: Colour, width: u32) {
        for ends in points.windows(2) {
            self.marks.push(Mark { corners: ends.iter().map(|end| self.seen(end)).collect(), colour, width });
        }
    }

    /// Adds a curve over 0 to 1, as so many chords.
    pub fn curve(&mut self, at: impl Fn(f64) -> Point3<f64>, chords: u32, colour: Colour, width: u32) {
        let points: Vec<_> = (0..=chords).map(|k| at(f64::from(k) / f64::from(chords))).collect();
        self.line(&points, colour, width);
    }

    /// Adds a shaded triangle or quadrilateral.
    pub fn facet(&mut self, corners: &[Point3<f64>], colour: Colour) {
        let corners: Vec<_> = corners.iter().map(|corner| self.seen(corner)).collect();
        let normal = (corners[2] - corners[0]).cross(&(corners[corners.len() - 1] - corners[1])).normalize();
        if normal.z > 0.0 || !self.hides_backs {
            let lit = (SHADES * normal.dot(&LIGHT) * normal.z.signum()).max(0.0).round() / SHADES;
            self.marks.push(Mark { corners, colour: colour.towards(Colour::INK, SHADOW * (1.0 - lit)), width: FINE });
        }
    }

    /// Adds a mesh's triangles.
    pub fn mesh(&mut self, mesh: &Mesh, colour: Colour) {
        mesh.faces().for_each(|face| self.facet(&mesh.corners(face).map(|corner| mesh.point(corner)), colour));
    }

    /// Adds a surface over the unit square, as so many facets each way.
    pub fn sheet(&mut self, at: impl Fn(f64, f64) -> Point3<f64>, facets: u32, colour: Colour) {
        let node = |[i, j]: [u32; 2]| at(f64::from(i) / f64::from(facets), f64::from(j) / f64::from(facets));
        for i in 0..facets {
            for j in 0..facets {
                self.facet(&[[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(node), colour);
            }
        }
    }

    /// Adds a surface's curves at these values of u and of v.
    pub fn grid(&mut self, at: impl Fn(f64, f64) -> Point3<f64>, [us, vs]: [&[f64]; 2], colour: Colour) {
        us.iter().for_each(|&u| self.curve(|v| at(u, v), CHORDS, colour, FINE));
        vs.iter().for_each(|&v| self.curve(|u| at(u, v), CHORDS, colour, FINE));
    }
}
