#[cfg(feature = "gltf")]
mod glb;
#[cfg(feature = "3mf")]
mod three_mf;

use std::io::{self, BufWriter, Write};

use bspline_core::Bounds;
use nalgebra::{Point3, Vector3};

const BUFFER_BYTES: usize = 1 << 17;
/// Single precision may move a point by this share of the diagonal.
const MOST_ROUNDING: f64 = 1e-6;

/// Points to write, with whatever else belongs to them.
///
/// The writers buffer their output. Before writing anything, they fail with [`io::ErrorKind::InvalidInput`] if a
/// list does not have one value for each point, a triangle is out of range, or a property's name is not one new word.
///
/// ```
/// let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(scan_io::Point3::from);
/// let mut obj = Vec::new();
/// scan_io::Export::new(&points).triangles(&[[0, 1, 2]]).write_obj(&mut obj)?;
/// assert!(obj.ends_with(b"f 1 2 3\n"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Export<'a> {
    points: &'a [Point3<f64>],
    normals: Option<&'a [Vector3<f64>]>,
    colours: Option<&'a [[u8; 3]]>,
    triangles: &'a [[u32; 3]],
    properties: Vec<(&'a str, Values<'a>)>,
    metres_per_unit: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
enum Values<'a> {
    Int(&'a [i32]),
    Float(&'a [f64]),
}

impl<'a> Export<'a> {
    /// A bare point cloud.
    pub fn new(points: &'a [Point3<f64>]) -> Self {
        Self { points, ..Self::default() }
    }

    /// Adds a normal to each point, for PLY, OBJ and GLB.
    pub fn normals(self, normals: &'a [Vector3<f64>]) -> Self {
        Self { normals: Some(normals), ..self }
    }

    /// Adds red, green and blue to each point, for PLY and OBJ.
    pub fn colours(self, colours: &'a [[u8; 3]]) -> Self {
        Self { colours: Some(colours), ..self }
    }

    /// Makes the points a mesh.
    pub fn triangles(self, triangles: &'a [[u32; 3]]) -> Self {
        Self { triangles, ..self }
    }

    /// States the length of the coordinates' unit, for GLB and 3MF. By default it is a millimetre.
    pub fn metres_per_unit(self, metres: f64) -> Self {
        Self { metres_per_unit: Some(metres), ..self }
    }

    /// Adds a PLY `int` property to each point.
    pub fn int_property(mut self, name: &'a str, values: &'a [i32]) -> Self {
        self.properties.push((name, Values::Int(values)));
        self
    }

    /// Adds a PLY `float` property to each point.
    pub fn float_property(mut self, name: &'a str, values: &'a [f64]) -> Self {
        self.properties.push((name, Values::Float(values)));
        self
    }

    /// Writes little-endian PLY, with coordinates in double precision and normals in single.
    ///
    /// # Errors
    ///
    /// If the lists do not match, as [`Export`] describes, or `out` fails.
    pub fn write_ply(&self, out: impl Write) -> io::Result<()> {
        let mut out = self.checked(out)?;
        writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", self.points.len())?;
        writeln!(out, "property double x\nproperty double y\nproperty double z")?;
        if self.normals.is_some() {
            writeln!(out, "property float nx\nproperty float ny\nproperty float nz")?;
        }
        if self.colours.is_some() {
            writeln!(out, "property uchar red\nproperty uchar green\nproperty uchar blue")?;
        }
        for (name, values) in &self.properties {
            writeln!(out, "property {} {name}", if matches!(values, Values::Int(_)) { "int" } else { "float" })?;
        }
        if !self.triangles.is_empty() {
            writeln!(out, "element face {}\nproperty list uchar int vertex_indices", self.triangles.len())?;
        }
        writeln!(out, "end_header")?;
        for (k, point) in self.points.iter().enumerate() {
            out.write_all([point.x, point.y, point.z].map(f64::to_le_bytes).as_flattened())?;
            self.normals.map_or(Ok(()), |normals| out.write_all(singles(&normals[k]).as_flattened()))?;
            self.colours.map_or(Ok(()), |colours| out.write_all(&colours[k]))?;
            for (_, values) in &self.properties {
                out.write_all(&match values {
                    Values::Int(values) => values[k].to_le_bytes(),
                    Values::Float(values) => (values[k] as f32).to_le_bytes(),
                })?;
            }
        }
        for triangle in self.triangles {
            out.write_all(&[3])?;
            out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        }
        out.flush()
    }

    /// Writes OBJ, with enough digits to read the same coordinates back.
    ///
    /// # Errors
    ///
    /// If the lists do not match, as [`Export`] describes, or `out` fails.
    pub fn write_obj(&self, out: impl Write) -> io::Result<()> {
        let mut out = self.checked(out)?;
        for (k, point) in self.points.iter().enumerate() {
            write!(out, "v {:?} {:?} {:?}", point.x, point.y, point.z)?;
            for channel in self.colours.iter().flat_map(|colours| colours[k]) {
                write!(out, " {:.4}", f64::from(channel) / 255.0)?;
            }
            writeln!(out)?;
        }
        for normal in self.normals.unwrap_or_default() {
            writeln!(out, "vn {:?} {:?} {:?}", normal.x as f32, normal.y as f32, normal.z as f32)?;
        }
        for [a, b, c] in self.triangles.iter().map(|triangle| triangle.map(|corner| u64::from(corner) + 1)) {
            match self.normals {
                Some(_) => writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?,
                None => writeln!(out, "f {a} {b} {c}")?,
            }
        }
        out.flush()
    }

    /// Writes the triangles as STL.
    ///
    /// The file is binary unless single precision would move a point by over a millionth of the mesh's diagonal, as
    /// it does survey coordinates. Then it is text with all digits.
    ///
    /// # Errors
    ///
    /// If there are no triangles, the lists do not match, or `out` fails.
    pub fn write_stl(&self, out: impl Write) -> io::Result<()> {
        let mut out = self.checked(out)?;
        let count = u32::try_from(self.triangles.len()).ok().filter(|&count| count > 0);
        let count =
            count.ok_or_else(|| invalid("STL holds from 1 to 4294967295 triangles, and no bare points".into()))?;
        let facets = self.triangles.iter().map(|triangle| {
            let [a, b, c] = triangle.map(|corner| self.points[corner as usize].coords);
            [(b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default(), a, b, c]
        });
        if self.fits_single_precision() {
            write!(out, "{:80}", "Binary STL")?;
            out.write_all(&count.to_le_bytes())?;
            for facet in facets {
                out.write_all(facet.each_ref().map(singles).as_flattened().as_flattened())?;
                out.write_all(&[0, 0])?;
            }
        } else {
            writeln!(out, "solid mesh")?;
            for [normal, corners @ ..] in facets {
                writeln!(out, "facet normal {:e} {:e} {:e}\nouter loop", normal.x, normal.y, normal.z)?;
                corners.iter().try_for_each(|p| writeln!(out, "vertex {:e} {:e} {:e}", p.x, p.y, p.z))?;
                writeln!(out, "endloop\nendfacet")?;
            }
            writeln!(out, "endsolid mesh")?;
        }
        out.flush()
    }

    fn unit(&self) -> f64 {
        self.metres_per_unit.unwrap_or(crate::units::MILLIMETRE)
    }

    fn fits_single_precision(&self) -> bool {
        let allowed = MOST_ROUNDING * Bounds::of(self.points).diagonal();
        self.points.iter().flat_map(Point3::iter).all(|&x| (f64::from(x as f32) - x).abs() <= allowed)
    }

    fn checked<W: Write>(&self, out: W) -> io::Result<BufWriter<W>> {
        let count = self.points.len();
        let mut lists = vec![
            ("normals", self.normals.map_or(count, <[_]>::len)),
            ("colours", self.colours.map_or(count, <[_]>::len)),
        ];
        let mut taken = vec!["x", "y", "z", "nx", "ny", "nz", "red", "green", "blue"];
        for &(name, values) in &self.properties {
            if name.is_empty()
                || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
                || taken.contains(&name)
            {
                return Err(invalid(format!("{name:?} cannot name a property")));
            }
            taken.push(name);
            lists.push((
                name,
                match values {
                    Values::Int(values) => values.len(),
                    Values::Float(values) => values.len(),
                },
            ));
        }
        if let Some((name, length)) = lists.into_iter().find(|&(_, length)| length != count) {
            return Err(invalid(format!("there are {length} values of {name} for {count} points")));
        }
        if let Some(corner) = self.triangles.as_flattened().iter().find(|&&corner| corner as usize >= count) {
            return Err(invalid(format!("a triangle uses point {corner} of {count}")));
        }
        if !(self.unit().is_normal() && self.unit() > 0.0) {
            return Err(invalid(format!("a unit cannot be {} m long", self.unit())));
        }
        Ok(BufWriter::with_capacity(BUFFER_BYTES, out))
    }
}

#[inline]
fn singles(vector: &Vector3<f64>) -> [[u8; 4]; 3] {
    [vector.x, vector.y, vector.z].map(|x| (x as f32).to_le_bytes())
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, message)
}
