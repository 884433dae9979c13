//! A layout from quads that the user names (Lin, Chen and Bao, 2007, section 2).

mod paths;
mod region;
mod square;

use std::collections::BTreeMap;

use bspline_core::{Observer, report};
use scan_mesh::{Mesh, VertexId};

use crate::base::{Base, Mark};
use crate::creases::creases;
use crate::layout::Draft;
use crate::{Error, Layout};
use paths::Paths;
use region::Region;

/// Joins the corners of the given quads by short paths that prefer sharp edges, and maps each quad to a square.
///
/// The quads must cover the mesh, meet along whole sides, and each enclose a disc. They may run either way round, and
/// keep their order. With a `crease_angle`, in radians, a side that mostly follows sharper edges is a crease.
///
/// ```
/// # use scan_mesh::{Mesh, Point3};
/// # let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.3], [0.0, 1.0, 0.0]];
/// # let mesh = Mesh::new(corners.map(Point3::from).to_vec(), vec![[0, 1, 2], [0, 2, 3]])?;
/// let layout = quad_layout::given(&mesh, &[[0, 1, 2, 3].map(scan_mesh::VertexId)], None, None)?;
/// assert_eq!(layout.vertex_site(&mesh, scan_mesh::VertexId(2)).uv, [1.0, 1.0].into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::BadQuad`], [`Error::NoPath`], [`Error::NotADisc`] or [`Error::Uncovered`] if the quads do not suit the
/// mesh; also if the angle is out of range, or the observer cancels.
pub fn given(
    mesh: &Mesh,
    quads: &[[VertexId; 4]],
    crease_angle: Option<f64>,
    observer: Option<&dyn Observer>,
) -> Result<Layout, Error> {
    let quads: Vec<_> = quads.iter().map(|quad| quad.map(|corner| corner.0)).collect();
    let mut sides: Vec<_> = uses_of_sides(mesh, &quads)?.into_iter().collect();
    let mut base = Base::new(mesh, &creases(mesh, crease_angle)?)?;
    // Short paths first: they have the least room to give way.
    let length = |[a, b]: [u32; 2]| (base.point(a) - base.point(b)).norm();
    sides.sort_by(|a, b| length(a.0).total_cmp(&length(b.0)));
    let mut paths = Paths::new(&mut base, quads.as_flattened());
    for (done, &(ends, uses)) in sides.iter().enumerate() {
        report(observer, "layout", done as f64 / sides.len() as f64)?;
        paths.trace(&mut base, ends, uses == 1)?;
    }
    let draft = |(index, &quad): (usize, &[u32; 4])| {
        let region = Region::of(&base, &paths, quad).ok_or(Error::NotADisc(index))?;
        let corners = region.sides.each_ref().map(|path| path[0]);
        let triangles = square::flatten(&base, &region)?;
        Ok(Draft {
            corners,
            creases: region.sides.each_ref().map(|path| is_crease(&base, path)),
            extent: [1.0; 2],
            triangles,
        })
    };
    let drafts = quads.iter().enumerate().map(draft).collect::<Result<Vec<_>, Error>>()?;
    let mut covered: Vec<_> = drafts.iter().flat_map(|draft| &draft.triangles).map(|placed| placed.0).collect();
    covered.sort_unstable();
    if !covered.into_iter().eq(base.faces().map(|face| face.0)) {
        return Err(Error::Uncovered);
    }
    Ok(Layout::new(base.atlas, drafts))
}

/// How many quads have each side, which is named by its corners, the lower first.
fn uses_of_sides(mesh: &Mesh, quads: &[[u32; 4]]) -> Result<BTreeMap<[u32; 2], usize>, Error> {
    let mut sides = BTreeMap::new();
    for (index, quad) in quads.iter().enumerate() {
        for (k, &from) in quad.iter().enumerate() {
            let to = quad[(k + 1) % 4];
            let uses = sides.entry([from.min(to), from.max(to)]).or_insert(0);
            *uses += 1;
            if *uses > 2 || from as usize >= mesh.points().len() || quad[..k].contains(&from) {
                return Err(Error::BadQuad(index));
            }
        }
    }
    Ok(sides)
}

fn is_crease(base: &Base, path: &[u32]) -> bool {
    let sides = path.windows(2).filter_map(|ends| base.side(ends[0], ends[1]));
    sides.map(|side| base.vector(side).norm() * if base.mark(side) == Mark::Crease { 1.0 } else { -1.0 }).sum::<f64>()
        > 0.0
}
