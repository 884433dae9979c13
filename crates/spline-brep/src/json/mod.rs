//! The model as JSON. The layout of a released version never changes.

mod sewn;

use std::io::{self, BufWriter, Write};

use bspline_core::{Curve, KnotVector, Surface};
use nalgebra::Point3;
use serde::{Deserialize, Serialize};

use crate::error::LATEST_VERSION;
use crate::{Error, Face, Model, Quad, TrimLoop};
use sewn::SewnRecord;

const FORMAT: &str = "resurf-model";
/// The version for faces that are alone or four-sided. The latest is for sewn ones.
const FIRST_VERSION: u64 = 1;

/// The fields that every version has.
#[derive(Deserialize)]
struct Stamp {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct ModelRecord {
    format: String,
    version: u64,
    name: String,
    unit: String,
    faces: Vec<FaceRecord>,
}

#[derive(Serialize, Deserialize)]
struct FaceRecord {
    degrees: [usize; 2],
    knots: [Vec<f64>; 2],
    control_points: Vec<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    loops: Vec<LoopRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    quad: Option<QuadRecord>,
}

#[derive(Serialize, Deserialize)]
struct LoopRecord {
    degree: usize,
    knots: Vec<f64>,
    control_points: Vec<[f64; 2]>,
}

#[derive(Serialize, Deserialize, Clone, Copy)]
struct QuadRecord {
    corners: [u32; 4],
    edges: [u32; 4],
}

impl Model {
    /// Writes JSON from which [`Self::from_json`] restores every bit. It is of version 1 unless the model is sewn.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 17, out);
        if self.sewn().is_some() {
            serde_json::to_writer(&mut out, &SewnRecord::of(self, FORMAT, LATEST_VERSION).map_err(io::Error::other)?)?;
        } else {
            let faces =
                self.faces().iter().enumerate().map(|(k, face)| FaceRecord::of(face, self.quads().get(k))).collect();
            let name = self.name().into();
            let unit = self.unit().to_string();
            serde_json::to_writer(
                &mut out,
                &ModelRecord { format: FORMAT.into(), version: FIRST_VERSION, name, unit, faces },
            )?;
        }
        writeln!(out)?;
        out.flush()
    }

    /// Reads the output of [`Self::write_json`], and checks it as the constructors do.
    ///
    /// # Errors
    ///
    /// [`Error::Json`] with the reason, [`Error::NewerVersion`], or the error of a constructor.
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let invalid = |error: serde_json::Error| Error::Json(error.to_string());
        match serde_json::from_slice(json).map_err(invalid)? {
            Stamp { format, .. } if format != FORMAT => return Err(Error::Json(format!("its format is {format:?}"))),
            Stamp { version: 0, .. } => return Err(Error::Json("its version is 0".into())),
            Stamp { version, .. } if version > LATEST_VERSION => return Err(Error::NewerVersion(version)),
            Stamp { version: FIRST_VERSION, .. } => {}
            _ => return serde_json::from_slice::<SewnRecord>(json).map_err(invalid)?.build(),
        }
        let record: ModelRecord = serde_json::from_slice(json).map_err(invalid)?;
        let quads: Vec<_> = record
            .faces
            .iter()
            .filter_map(|face| face.quad)
            .map(|q| Quad { corners: q.corners, edges: q.edges })
            .collect();
        if !quads.is_empty() && record.faces.iter().any(|face| face.quad.is_none() || !face.loops.is_empty()) {
            return Err(Error::Json("once a face has a quad, all need one and none may have loops".into()));
        }
        let build =
            |(k, face): (usize, FaceRecord)| face.build().map_err(|error| Error::Json(format!("face {k}: {error}")));
        let faces = record.faces.into_iter().enumerate().map(build).collect::<Result<_, _>>()?;
        Ok(Self::from_parts(faces, quads)?.with_name(record.name).with_unit(record.unit.parse()?))
    }
}

impl FaceRecord {
    fn of(face: &Face, quad: Option<&Quad>) -> Self {
        let knots = [face.surface.u_knots(), face.surface.v_knots()];
        let record = |curve: &Curve| LoopRecord {
            degree: curve.knots().degree(),
            knots: curve.knots().knots().to_vec(),
            control_points: curve.control_points().iter().map(|p| [p.x, p.y]).collect(),
        };
        Self {
            degrees: knots.map(KnotVector::degree),
            knots: knots.map(|knots| knots.knots().to_vec()),
            control_points: face.surface.control_points().iter().map(|&p| p.into()).collect(),
            loops: face.loops().iter().map(TrimLoop::curve).map(record).collect(),
            quad: quad.map(|&Quad { corners, edges }| QuadRecord { corners, edges }),
        }
    }

    fn build(self) -> Result<Face, Error> {
        let [p, q] = self.degrees;
        let [u, v] = self.knots;
        let points = self.control_points.into_iter().map(Point3::from).collect();
        let surface = Surface::new(KnotVector::new(p, u)?, KnotVector::new(q, v)?, points)?;
        let mut loops = self.loops.into_iter().map(|record| {
            let points = record.control_points.iter().map(|&[u, v]| Point3::new(u, v, 0.0)).collect();
            TrimLoop::new(&Curve::new(KnotVector::new(record.degree, record.knots)?, points)?)
        });
        match loops.next() {
            Some(outer) => Face::trimmed(surface, outer?, loops.collect::<Result<_, _>>()?),
            None => Ok(Face::new(surface)),
        }
    }
}
