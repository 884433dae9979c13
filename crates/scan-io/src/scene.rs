//! Meshes that a tree of parts places, perhaps many times over, as in glTF and 3MF.

use nalgebra::{Matrix3, Matrix4, Vector3};

use crate::builder::Builder;
use crate::error::Fault;
use crate::limits;

/// A mesh, or a group of other parts.
#[derive(Default)]
pub(crate) struct Part {
    /// The points and triangles of its own mesh, together. 0 if it has none.
    pub size: u64,
    /// Other parts, each with the matrix that takes it to this part's coordinates.
    pub children: Vec<(usize, Matrix4<f64>)>,
}

/// What a part amounts to with all that is below it.
#[derive(Clone, Copy)]
struct Totals {
    size: u64,
    instances: u64,
    depth: u64,
}

#[derive(Clone, Copy)]
enum Visit {
    New,
    Open,
    Done(Totals),
}

/// All that `root` holds, as one mesh. The limits are checked before any mesh is loaded or copied.
///
/// A point or triangle that a file stores takes at least a byte, so its `stored_bytes` always allow that many.
pub(crate) fn flatten(
    parts: &[Part],
    root: usize,
    stored_bytes: u64,
    mut load: impl FnMut(usize) -> Result<Builder, Fault>,
) -> Result<Builder, Fault> {
    let totals = measure(parts, root, 0, &mut vec![Visit::New; parts.len()])?;
    limits::check("instances", totals.instances, limits::INSTANCES)?;
    limits::check("points and triangles in instances", totals.size, limits::INSTANCED_SIZE.max(stored_bytes))?;
    let mut meshes: Vec<Option<Builder>> = parts.iter().map(|_| None).collect();
    let mut whole = Builder::default();
    let mut pending = vec![(root, Matrix4::identity())];
    while let Some((part, matrix)) = pending.pop() {
        if parts[part].size > 0 {
            let mesh = meshes[part].take().map_or_else(|| load(part), Ok)?;
            append(&mut whole, &mesh, &matrix)?;
            meshes[part] = Some(mesh);
        }
        pending.extend(parts[part].children.iter().rev().map(|(child, local)| (*child, matrix * local)));
    }
    Ok(whole)
}

fn measure(parts: &[Part], part: usize, above: u64, visits: &mut [Visit]) -> Result<Totals, Fault> {
    limits::check_nesting(above)?;
    match std::mem::replace(&mut visits[part], Visit::Open) {
        Visit::New => {}
        Visit::Open => return Err(Fault::malformed("a part of the model contains itself")),
        Visit::Done(totals) => {
            visits[part] = Visit::Done(totals);
            return limits::check_nesting(above + totals.depth).map(|()| totals);
        }
    }
    let mut totals = Totals { size: parts[part].size, instances: 1, depth: 0 };
    for &(child, _) in &parts[part].children {
        let below = measure(parts, child, above + 1, visits)?;
        totals.size = totals.size.saturating_add(below.size);
        totals.instances = totals.instances.saturating_add(below.instances);
        totals.depth = totals.depth.max(below.depth + 1);
    }
    visits[part] = Visit::Done(totals);
    Ok(totals)
}

/// A mirror would turn the triangles inside out, so it reverses them.
fn append(whole: &mut Builder, mesh: &Builder, matrix: &Matrix4<f64>) -> Result<(), Fault> {
    let first = whole.points.len();
    limits::check("points", (first + mesh.points.len()) as u64, limits::POINTS)?;
    limits::check("triangles", (whole.triangles.len() + mesh.triangles.len()) as u64, limits::TRIANGLES)?;
    whole.points.try_reserve(mesh.points.len()).map_err(std::io::Error::from)?;
    whole.triangles.try_reserve(mesh.triangles.len()).map_err(std::io::Error::from)?;

    let linear: Matrix3<f64> = matrix.fixed_view::<3, 3>(0, 0).into();
    let shift: Vector3<f64> = matrix.fixed_view::<3, 1>(0, 3).into();
    let mirrors = linear.determinant() < 0.0;
    let for_normals = linear.try_inverse().unwrap_or_else(Matrix3::zeros).transpose();
    whole.points.extend(mesh.points.iter().map(|point| linear * point + shift));
    whole.add_normals(first, mesh.normals.iter().map(|normal| for_normals * normal));
    let placed =
        |&[a, b, c]: &[u32; 3]| if mirrors { [a, c, b] } else { [a, b, c] }.map(|corner| first as u32 + corner);
    whole.triangles.extend(mesh.triangles.iter().map(placed));
    Ok(())
}
