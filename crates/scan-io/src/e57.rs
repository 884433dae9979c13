//! E57, through the `e57` crate: the valid points of all scans, each moved by its pose.

use std::io::BufReader;

use e57::{E57Reader, PointCloud, RecordName, RecordValue};
use nalgebra::{Isometry3, Point3, Quaternion, UnitQuaternion};

use crate::builder::Builder;
use crate::error::Fault;
use crate::input::Input;
use crate::{limits, units};

/// Where the header has the length of the file,
const FILE_LENGTH: u64 = 16;
/// and that of its XML.
const XML_LENGTH: u64 = 32;

pub(crate) fn read(mut input: Input) -> Result<Builder, Fault> {
    let size = input.size;
    limits::check_fits("bytes", input.integer_at(FILE_LENGTH, 8)?, 1, size)?;
    limits::check_fits("bytes of XML", input.integer_at(XML_LENGTH, 8)?, 1, size)?;
    let damaged = |error: e57::Error| Fault::malformed(format!("the E57 data is damaged: {error}"));
    let mut reader = E57Reader::new(BufReader::new(input)).map_err(damaged)?;
    let scans = reader.pointclouds();
    // A record takes at least one bit.
    let records = scans.iter().fold(0, |sum, scan| scan.records.saturating_add(sum));
    limits::check_fits("points", records, 1, size.saturating_mul(8))?;
    limits::check("points", records, limits::POINTS)?;
    let mut builder = Builder::default();
    for scan in scans.iter().filter(|scan| scan.records > 0) {
        let fields = Fields::of(scan);
        let pose = pose(scan);
        // The crate's simple reader fails on a packet that completes no point.
        for record in reader.pointcloud_raw(scan).map_err(damaged)? {
            if let Some(point) = fields.point(scan, &record.map_err(damaged)?).map_err(damaged)? {
                builder.add_point((pose * point).into())?;
            }
        }
    }
    builder.metres_per_unit = Some(units::METRE);
    Ok(builder)
}

/// Where a record has its three coordinates, and the state that says whether they are valid.
type Coordinates = ([usize; 3], Option<usize>);

struct Fields {
    cartesian: Option<Coordinates>,
    spherical: Option<Coordinates>,
}

impl Fields {
    fn of(scan: &PointCloud) -> Self {
        use RecordName::*;
        let place = |name: RecordName| scan.prototype.iter().position(|field| field.name == name);
        let find = |[a, b, c]: [RecordName; 3], state| Some(([place(a)?, place(b)?, place(c)?], place(state)));
        Self {
            cartesian: find([CartesianX, CartesianY, CartesianZ], CartesianInvalidState),
            spherical: find([SphericalRange, SphericalAzimuth, SphericalElevation], SphericalInvalidState),
        }
    }

    fn point(&self, scan: &PointCloud, record: &[RecordValue]) -> e57::Result<Option<Point3<f64>>> {
        let value = |field: usize| record[field].to_f64(&scan.prototype[field].data_type);
        let valid = |coordinates: Option<Coordinates>| match coordinates {
            Some(([a, b, c], state)) if state.map_or(Ok(0.0), value)? == 0.0 => {
                Ok(Some([value(a)?, value(b)?, value(c)?]))
            }
            _ => e57::Result::Ok(None),
        };
        if let Some(point) = valid(self.cartesian)? {
            return Ok(Some(point.into()));
        }
        Ok(valid(self.spherical)?.map(|[range, azimuth, elevation]| {
            let across = range * elevation.cos();
            Point3::new(across * azimuth.cos(), across * azimuth.sin(), range * elevation.sin())
        }))
    }
}

fn pose(scan: &PointCloud) -> Isometry3<f64> {
    let e57::Transform { rotation: turn, translation: shift } = scan.transform.clone().unwrap_or_default();
    // Some writers leave the quaternion at zero for no turn.
    let turn = UnitQuaternion::try_new(Quaternion::new(turn.w, turn.x, turn.y, turn.z), 0.0).unwrap_or_default();
    Isometry3::from_parts([shift.x, shift.y, shift.z].into(), turn)
}
