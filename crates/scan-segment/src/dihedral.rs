//! Regions of a mesh, between its creases (Acosta et al., 2014, Fig. 1, box 2).

use std::collections::BTreeMap;

use bspline_core::support::DisjointSets;
use scan_mesh::Mesh;

use crate::bad_option::check_angle;
use crate::{BadOption, Error, Region, Segmentation};

/// Settings of [`segment_by_dihedral`].
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct DihedralOptions {
    /// The mesh is cut where its normals turn by more than this angle, in radians. Default 30°.
    pub angle: f64,
    /// A region with less than this share of the area joins the neighbour that it has most border with. Default 1e-4.
    pub least_share: f64,
}

impl Default for DihedralOptions {
    fn default() -> Self {
        Self { angle: 30f64.to_radians(), least_share: 1e-4 }
    }
}

/// Cuts a mesh along its sharp edges. Vertices on a cut have no label.
///
/// ```
/// # use scan_mesh::{Mesh, Point3};
/// # let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Point3::from);
/// # let tetrahedron = Mesh::new(corners.to_vec(), vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
/// let found = scan_segment::segment_by_dihedral(&tetrahedron, &Default::default())?;
/// assert_eq!(found.regions.len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, or the mesh has no area.
pub fn segment_by_dihedral(mesh: &Mesh, options: &DihedralOptions) -> Result<Segmentation, Error> {
    let angle = check_angle(options.angle)?;
    if !(0.0..1.0).contains(&options.least_share) {
        return Err(BadOption::DihedralLeastShare.into());
    }
    let found = mesh.regions(|side| mesh.dihedral_angle(side).is_some_and(|turn| turn > angle));
    let merged = merge_small(mesh, &found, options.least_share);
    let labels: Vec<_> = found.of_face.iter().map(|&region| merged[region as usize]).collect();
    Ok(Segmentation::new(mesh.points().len(), Region::of_faces(mesh, &labels)?))
}

/// The region that each one ends up in. The smallest are merged first.
fn merge_small(mesh: &Mesh, found: &scan_mesh::Regions, least_share: f64) -> Vec<u32> {
    let mut areas = vec![0.0; found.count];
    let mut borders = vec![Vec::new(); found.count];
    for face in mesh.faces() {
        let region = found.of_face[face.index()] as usize;
        areas[region] += mesh.area(face);
        let across = face.half_edges().into_iter().filter_map(|side| mesh.twin(side));
        let sides = across.map(|twin| (found.of_face[twin.face().index()] as usize, mesh.length(twin)));
        borders[region].extend(sides.filter(|(other, _)| *other != region));
    }
    let least_area = least_share * areas.iter().sum::<f64>();
    let mut merged = DisjointSets::new(found.count);
    // For each set, the region that took the others in, and has their area and borders.
    let mut hosts: Vec<_> = (0..found.count).collect();
    let mut by_size = hosts.clone();
    by_size.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    for region in by_size {
        if areas[region] >= least_area {
            continue;
        }
        let mut shared = BTreeMap::new();
        for &(other, length) in &borders[region] {
            *shared.entry(hosts[merged.find(other)]).or_insert(0.0) += length;
        }
        shared.remove(&region);
        if let Some((&host, _)) = shared.iter().max_by(|a, b| a.1.total_cmp(b.1)) {
            merged.join(region, host);
            hosts[merged.find(host)] = host;
            areas[host] += areas[region];
            borders[host].extend(shared);
        }
    }
    (0..found.count).map(|region| hosts[merged.find(region)] as u32).collect()
}
