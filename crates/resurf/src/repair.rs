//! A scan's own triangles, made fit for use.

use scan_mesh::{Fate, Mesh, Point3, Repaired, VertexId};

use crate::{Error, Input, Warning};

/// A scan's triangles after repair and cleaning.
pub(crate) struct CleanScan {
    pub mesh: Mesh,
    /// The scan's points that lie inside the material, as where bodies overlapped; rising.
    pub buried: Vec<u32>,
    /// The scan's vertices that are not buried, each once.
    pub exposed: Vec<Point3<f64>>,
}

/// The scan's triangles as an oriented manifold, with a warning if that took more than dropping unused points.
pub(crate) fn repaired(scan: &Input, warnings: &mut Vec<Warning>) -> Result<Mesh, Error> {
    Ok(repair(scan, warnings)?.mesh)
}

/// As [`repaired`], and then cleaned for a `tolerance` in the scan's units: see [`Mesh::clean`].
pub(crate) fn cleaned(scan: &Input, tolerance: f64, warnings: &mut Vec<Warning>) -> Result<CleanScan, Error> {
    let Repaired { mesh, vertex_of_input, .. } = repair(scan, warnings)?;
    let cleaned = mesh.clean(tolerance)?;
    if !cleaned.report.is_clean() {
        let [before, after] = [&mesh, &cleaned.mesh].map(|mesh| mesh.components().len());
        let parted = if after > before { format!(", which left {after} pieces of {before}") } else { String::new() };
        warnings.push(Warning::Cleaned(format!("{}{parted}", cleaned.report)));
    }
    let is_buried = |vertex: VertexId| cleaned.fates[vertex.index()] == Fate::Buried;
    let buried = (0..)
        .zip(vertex_of_input)
        .filter(|(_, vertex)| vertex.is_some_and(is_buried))
        .map(|(point, _)| point)
        .collect();
    let exposed = mesh.vertices().filter(|&vertex| !is_buried(vertex)).map(|vertex| mesh.point(vertex)).collect();
    Ok(CleanScan { mesh: cleaned.mesh, buried, exposed })
}

/// As [`repaired`], with how the mesh relates to the scan.
pub(crate) fn repair(scan: &Input, warnings: &mut Vec<Warning>) -> Result<Repaired, Error> {
    let repaired = scan_mesh::repair(scan.points, scan.triangles, &Default::default())?;
    warnings.extend(remark(&repaired));
    Ok(repaired)
}

/// What a repair did, if that was more than dropping unused points.
pub(crate) fn remark(repaired: &Repaired) -> Option<Warning> {
    let mut report = repaired.report;
    report.unused_vertices = 0;
    (!report.is_clean()).then(|| Warning::Repaired(report.to_string()))
}
