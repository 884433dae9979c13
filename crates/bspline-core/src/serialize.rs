//! Splines through serde. What is read is checked as the constructors check it.

use nalgebra::Point3;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Curve, KnotVector, Surface};

#[derive(Serialize, Deserialize)]
struct KnotsRecord<Knots> {
    degree: usize,
    knots: Knots,
}

#[derive(Serialize, Deserialize)]
struct CurveRecord<Knots, Points> {
    knots: Knots,
    control_points: Points,
}

#[derive(Serialize, Deserialize)]
struct SurfaceRecord<Knots, Points> {
    u_knots: Knots,
    v_knots: Knots,
    control_points: Points,
}

impl Serialize for KnotVector {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        KnotsRecord { degree: self.degree(), knots: self.knots() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for KnotVector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = KnotsRecord::<Vec<f64>>::deserialize(deserializer)?;
        Self::new(record.degree, record.knots).map_err(D::Error::custom)
    }
}

impl Serialize for Curve {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CurveRecord { knots: self.knots(), control_points: self.control_points() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Curve {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = CurveRecord::<KnotVector, Vec<Point3<f64>>>::deserialize(deserializer)?;
        Self::new(record.knots, record.control_points).map_err(D::Error::custom)
    }
}

impl Serialize for Surface {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        SurfaceRecord { u_knots: self.u_knots(), v_knots: self.v_knots(), control_points: self.control_points() }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Surface {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = SurfaceRecord::<KnotVector, Vec<Point3<f64>>>::deserialize(deserializer)?;
        Self::new(record.u_knots, record.v_knots, record.control_points).map_err(D::Error::custom)
    }
}
