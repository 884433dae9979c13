//! A coarse copy of a large mesh, joined as the mesh is.

use scan_mesh::{Geodesics, Mesh};

use crate::Error;

/// About `count` of the vertices, with a triangle wherever three of their geodesic Voronoi cells meet.
///
/// Distances run along the surface, so sheets that lie close together in space stay apart.
pub(super) fn copy_of(mesh: &Mesh, count: usize) -> Result<Mesh, Error> {
    let step = (crate::cloud::area(mesh) / count as f64).sqrt();
    let mut geodesics = Geodesics::new(mesh);
    // The border comes first, so that the copy reaches it.
    let (border, inner): (Vec<_>, Vec<_>) = mesh.vertices().partition(|&vertex| mesh.is_on_border(vertex));
    for vertex in border.into_iter().chain(inner) {
        if geodesics.distances()[vertex.index()] >= step {
            geodesics.add_sources(&[vertex], step);
        }
    }
    let dual = |face| {
        let [a, b, c] = mesh.corners(face).map(|corner| geodesics.nearest_source(corner).unwrap_or(corner).0);
        (a != b && b != c && c != a).then_some([a, b, c])
    };
    let triangles: Vec<_> = mesh.faces().filter_map(dual).collect();
    Ok(scan_mesh::repair(mesh.points(), &triangles, &Default::default())?.mesh)
}
