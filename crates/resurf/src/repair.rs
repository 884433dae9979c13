use scan_mesh::Mesh;

use crate::{Error, Input, Warning};

/// The scan's triangles as an oriented manifold, with a warning if that took more than dropping unused points.
pub(crate) fn repaired(scan: &Input, warnings: &mut Vec<Warning>) -> Result<Mesh, Error> {
    let scan_mesh::Repaired { mesh, mut report, .. } =
        scan_mesh::repair(scan.points, scan.triangles, &Default::default())?;
    report.unused_vertices = 0;
    warnings.extend((!report.is_clean()).then(|| Warning::Repaired(report.to_string())));
    Ok(mesh)
}
