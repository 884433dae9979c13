//! Regions of a mesh, between its creases (Acosta et al., 2014, Fig. 1, box 2).

use std::collections::BTreeMap;

use scan_mesh::Mesh;

use crate::error::check_angle;
use crate::{Error, Region, Segmentation};

/// Settings of [`segment_by_dihedral`].
#[derive(Debug, Clone)]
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
pub fn segment_by_dihedral(mesh: &Mesh, options: &DihedralOptions) -> Result<Segmentation, Error> {
    let angle = check_angle(options.angle)?;
    if !(0.0..1.0).contains(&options.least_share) {
        return Err(Error::Option("the least share of the area must be from 0 to below 1"));
    }
    let found = mesh.regions(|side| mesh.dihedral_angle(side).is_some_and(|turn| turn > angle));
    let merged = merge_small(mesh, &found, options.least_share);
    let labels: Vec<_> = found.of_face.iter().map(|&region| merged[region as usize]).collect();
    Ok(Segmentation::new(mesh.points().len(), Region::of_faces(mesh, &labels)?))
}

/// The region that each one ends up in. The smallest are merged first.
fn merge_small(mesh: &Mesh, found: &scan_mesh::Regions, least_share: f64) -> Vec<u32> {
    let (mut areas, mut borders) = (vec![0.0; found.count], vec![Vec::new(); found.count]);
    for face in mesh.faces() {
        let region = found.of_face[face.index()] as usize;
        areas[region] += mesh.area(face);
        let across = face.half_edges().into_iter().filter_map(|side| mesh.twin(side));
        let sides = across.map(|twin| (found.of_face[twin.face().index()] as usize, mesh.length(twin)));
        borders[region].extend(sides.filter(|(other, _)| *other != region));
    }
    let least_area = least_share * areas.iter().sum::<f64>();
    let mut parents: Vec<_> = (0..found.count).collect();
    let root = |parents: &[usize], region: usize| {
        std::iter::successors(Some(region), |&at| Some(parents[at]).filter(|&up| up != at)).last().unwrap_or(region)
    };
    let mut by_size = parents.clone();
    by_size.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    for region in by_size {
        if areas[region] >= least_area {
            continue;
        }
        let mut shared = BTreeMap::new();
        borders[region]
            .iter()
            .for_each(|&(other, length)| *shared.entry(root(&parents, other)).or_insert(0.0) += length);
        shared.remove(&region);
        if let Some((&host, _)) = shared.iter().max_by(|a, b| a.1.total_cmp(b.1)) {
            parents[region] = host;
            areas[host] += areas[region];
            borders[host].extend(shared);
        }
    }
    (0..found.count).map(|region| root(&parents, region) as u32).collect()
}
