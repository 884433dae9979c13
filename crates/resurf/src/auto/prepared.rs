//! What a scan has become when its layout is made.

use bspline_core::Point3;
use scan_mesh::Mesh;

use crate::Warning;

pub(super) struct Prepared {
    pub mesh: Mesh,
    /// Those of a cloud; a scan's own mesh is fitted by its vertices.
    pub points: Option<Vec<Point3<f64>>>,
    /// The share of the fitted points that may lie outside the tolerance.
    pub outliers: f64,
    /// What to blame if the tolerance turns out to be missed.
    pub limit: Option<Warning>,
    /// The object's points that lie inside the material, and so on no face; rising.
    pub buried: Vec<u32>,
}
