//! The result of a segmentation.

use bspline_core::Curve;
use nalgebra::Point3;
use pointcloud::Outline;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use scan_mesh::{Mesh, RepairOptions, Repaired};

use crate::Error;

const CONTROL_POINTS_A_SIDE: usize = 12;
/// A border of long edges is sampled at this many places, so that its corners and curves can be fitted.
const LEAST_BORDER_POINTS: f64 = 200.0;

/// A scan cut into regions.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Segmentation {
    /// The region of each input point or vertex; `None` on an edge, and for a stray point.
    pub labels: Vec<Option<u32>>,
    /// The regions, largest first.
    pub regions: Vec<Region>,
}

impl Segmentation {
    /// Labels the points that exactly one region holds.
    pub(crate) fn new(points: usize, regions: Vec<Region>) -> Self {
        let mut sized: Vec<_> = regions.into_par_iter().map(|region| (region.area(), region)).collect();
        sized.sort_by(|a, b| b.0.total_cmp(&a.0));
        let regions: Vec<_> = sized.into_iter().map(|(_, region)| region).collect();
        let mut labels = vec![None; points];
        let mut is_shared = vec![false; points];
        for (label, region) in (0..).zip(&regions) {
            for &point in region.inputs.iter().flatten() {
                is_shared[point as usize] |= labels[point as usize].replace(label).is_some_and(|other| other != label);
            }
        }
        labels.iter_mut().zip(is_shared).for_each(|(label, is_shared)| *label = label.filter(|_| !is_shared));
        Self { labels, regions }
    }
}

/// A connected part of a scan, which reaches up to its neighbours.
#[derive(Debug, Clone)]
pub struct Region {
    mesh: Mesh,
    inputs: Vec<Option<u32>>,
}

impl Region {
    /// Its surface.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The input point of each of the mesh's vertices; `None` for one that was added where the scan was cut.
    pub fn input_points(&self) -> &[Option<u32>] {
        &self.inputs
    }

    /// Its area.
    pub fn area(&self) -> f64 {
        self.mesh.faces().map(|face| self.mesh.area(face)).sum()
    }

    /// Its borders as ordered loops of edge points, longest first. A closed region has none.
    pub fn borders(&self) -> Vec<Outline> {
        let outline = |sides: Vec<_>| {
            let step = sides.iter().map(|&side| self.mesh.length(side)).sum::<f64>() / LEAST_BORDER_POINTS;
            let along = |&side: &_| {
                let start = self.mesh.point(self.mesh.tail(side));
                let count = (self.mesh.length(side) / step).round();
                (0..count.max(1.0) as u32)
                    .map(move |k| start + self.mesh.vector(side) * (f64::from(k) / count.max(1.0)))
            };
            Outline::through(&sides.iter().flat_map(along).collect::<Vec<_>>())
        };
        self.mesh.border_loops().into_iter().map(outline).collect()
    }

    /// The longest border as four cubic curves between its sharpest corners (Agrawal, 2019, section III).
    ///
    /// They form a loop, from which a Coons patch can be made.
    ///
    /// # Errors
    ///
    /// If the region is closed, or its border has no four corners.
    pub fn boundary_curves(&self) -> Result<[Curve; 4], Error> {
        let border = self.borders().into_iter().next().ok_or(pointcloud::Error::NoFourSides)?;
        Ok(border.boundary_curves(border.corners()?.positions, CONTROL_POINTS_A_SIDE)?)
    }

    /// One region for each connected set of a mesh's triangles with the same label.
    pub(crate) fn of_faces(mesh: &Mesh, labels: &[u32]) -> Result<Vec<Self>, Error> {
        let inputs: Vec<_> = mesh.vertices().map(|vertex| Some(vertex.0)).collect();
        Self::gather(mesh.points(), &inputs, labels.iter().copied().zip(mesh.triangles().iter().copied()).collect())
    }

    /// One region for each connected set of triangles with the same label. Points beyond `inputs` are new.
    pub(crate) fn gather(
        points: &[Point3<f64>],
        inputs: &[Option<u32>],
        mut labelled: Vec<(u32, [u32; 3])>,
    ) -> Result<Vec<Self>, Error> {
        labelled.par_sort_by_key(|(label, _)| *label);
        let pieces = |same: &[(u32, [u32; 3])]| {
            let whole = Self::new(points, inputs, same.iter().map(|(_, corners)| *corners))?;
            Some(match &whole.mesh.components()[..] {
                [_] => vec![whole],
                pieces => {
                    let triangles = whole.mesh.triangles();
                    let part = |faces: &[scan_mesh::FaceId]| {
                        Self::new(whole.mesh.points(), &whole.inputs, faces.iter().map(|face| triangles[face.index()]))
                    };
                    pieces.iter().filter_map(|piece| part(&piece.faces)).collect()
                }
            })
        };
        let regions: Vec<_> = labelled.par_chunk_by(|a, b| a.0 == b.0).filter_map(pieces).flatten_iter().collect();
        if regions.is_empty() { Err(scan_mesh::Error::NoTriangles.into()) } else { Ok(regions) }
    }

    /// `None` if the triangles have no area. The time depends on them alone, not on all the points.
    fn new(points: &[Point3<f64>], inputs: &[Option<u32>], triangles: impl Iterator<Item = [u32; 3]>) -> Option<Self> {
        let mut used = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut renumber = |old: u32| {
            *numbers.entry(old).or_insert_with(|| {
                used.push(old as usize);
                used.len() as u32 - 1
            })
        };
        let triangles: Vec<_> = triangles.map(|corners| corners.map(&mut renumber)).collect();
        let repaired = manifold(&used.iter().map(|&old| points[old]).collect::<Vec<_>>(), &triangles).ok()?;
        let inputs = repaired.input_vertices.iter().map(|&new| *inputs.get(used[new as usize])?).collect();
        Some(Self { mesh: repaired.mesh, inputs })
    }
}

/// A mesh of these triangles, with vertices split where they only touch, and none merged.
pub(crate) fn manifold(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Result<Repaired, Error> {
    let mut options = RepairOptions::default();
    options.weld = None;
    Ok(scan_mesh::repair(points, triangles, &options)?)
}
