//! The spline as JSON. The layout of a released version never changes.

use std::io::{self, BufWriter, Write};

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::domain::Domain;
use crate::field::Field;
use crate::lattice::{Key, REACH};
use crate::spline::JSON_VERSION;
use crate::{Error, MAX_DEGREE, Spline};

/// How far the axes may be from a rotation.
const SKEW: f64 = 1e-9;
/// Large enough that writing costs less than formatting.
const BUFFER_BYTES: usize = 1 << 17;

/// The fields that every version has.
#[derive(Deserialize)]
struct Stamp {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Record {
    format: String,
    version: u64,
    degree: usize,
    origin: [f64; 3],
    axes: [[f64; 3]; 3],
    cell_size: f64,
    cells: Vec<[i64; 3]>,
    coefficients: Vec<f64>,
}

impl Spline {
    /// The `format` field of its JSON.
    pub const FORMAT: &str = "resurf-algebraic-spline";
    /// Writes JSON from which [`Self::from_json`] restores every bit.
    ///
    /// # Errors
    /// Those of `out`.
    ///
    /// ```
    /// # use algebraic_spline::Spline;
    #[doc = include_str!("doc_sphere.txt")]
    /// let mut json = Vec::new();
    /// spline.write_json(&mut json)?;
    /// assert_eq!(Spline::from_json(&json)?, spline);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let record = Record {
            format: Self::FORMAT.into(),
            version: JSON_VERSION,
            degree: self.degree(),
            origin: self.origin.into(),
            axes: self.axes.into(),
            cell_size: self.cell,
            cells: self.field.domain.cells.iter().map(|cell| cell.coordinates()).collect(),
            coefficients: self.field.coefficients.clone(),
        };
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
        serde_json::to_writer(&mut out, &record)?;
        writeln!(out)?;
        out.flush()
    }

    /// Reads the output of [`Self::write_json`], and refuses a newer version than it knows.
    ///
    /// # Errors
    /// [`Error::NewerVersion`], or [`Error::Json`] with what is wrong.
    ///
    /// ```
    /// use algebraic_spline::{Error, Spline};
    ///
    /// let newer = br#"{"format": "resurf-algebraic-spline", "version": 99}"#;
    /// assert_eq!(Spline::from_json(newer), Err(Error::NewerVersion(99)));
    /// ```
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let invalid = |error: serde_json::Error| Error::Json(error.to_string());
        let require = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(Error::Json(fault.into())) };
        let stamp: Stamp = serde_json::from_slice(json).map_err(invalid)?;
        require(stamp.format == Self::FORMAT, &format!("its format is {:?}", stamp.format))?;
        require(stamp.version > 0, "its version is 0")?;
        if stamp.version > JSON_VERSION {
            return Err(Error::NewerVersion(stamp.version));
        }

        let Record { degree, origin, axes, cell_size, cells, coefficients, .. } =
            serde_json::from_slice(json).map_err(invalid)?;
        let axes = Matrix3::from(axes);
        require((2..=MAX_DEGREE).contains(&degree), "its degree is out of range")?;
        require(cell_size > 0.0 && cell_size.is_normal(), "its cell size is not positive")?;
        require(axes.is_orthogonal(SKEW) && axes.determinant() > 0.0, "its axes are not a rotation")?;
        require(cells.as_flattened().iter().all(|x| (-REACH..=REACH).contains(x)), "a cell is out of range")?;
        let cells: Vec<_> = cells.into_iter().map(Key::new).collect();
        require(cells.is_sorted_by(|a, b| a < b), "its cells are not in order of z, y and x")?;
        let domain = Domain::new(degree + 1, cells);
        require(domain.nodes.len() == coefficients.len(), "its coefficients do not match its cells")?;
        Ok(Self { origin: origin.into(), axes, cell: cell_size, field: Field { domain, coefficients } })
    }
}
