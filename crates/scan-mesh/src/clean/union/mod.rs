//! The union of a mesh's bodies: its triangles are cut along their crossings, and what parts winding number 0 from 1
//! is kept (Zhou et al., 2016).
//!
//! In place of exact arithmetic the mesh is swollen and shaken by far less than the tolerance. Faces that touch then
//! overlap, and no crossing is a special case. The result is checked, and tried again with another shake if need be.

mod bodies;
mod cuts;
mod retile;

use bspline_core::support::DisjointSets;
use nalgebra::Point3;
use rayon::prelude::*;

use super::Cleaner;
use super::contacts::outward_moves;
use crate::edges::for_each_edge;
use crate::geometry::{centroid, doubled_area};
use crate::repair::manifold;
use crate::winding::Winding;
use crate::{Error, Mesh};
use bodies::Bodies;
use cuts::Cuts;

const MOST_TRIES: u64 = 3;
/// Bodies swell by different amounts, spread by the golden ratio, so that faces that are flush do not weave.
const SPREAD: f64 = 0.618_033_988_749_895;

/// A triangle of the cut mesh, and the one that it is part of.
type Shard = ([u32; 3], u32);

impl Cleaner {
    /// Returns whether it changed the mesh.
    pub(super) fn unite(&mut self) -> Result<bool, Error> {
        let Some(bodies) = Bodies::of(&self.mesh)? else { return Ok(false) };
        let mesh = &bodies.closed;
        let origin = mesh.points[0].coords;
        let pieces = mesh.regions(|_| false).of_face;
        let swelling = self.swelling();
        let swellings = mesh
            .first_out
            .iter()
            .map(|side| swelling * (1.0 + (SPREAD * f64::from(pieces[side.face().index()])).fract()));
        for seed in 0..MOST_TRIES {
            let moves =
                outward_moves(mesh, seed).into_iter().zip(swellings.clone()).map(|(way, distance)| way * distance);
            let swollen = mesh.points.iter().zip(moves).map(|(point, by)| point - origin + by).collect();
            let Some(mut cuts) = Cuts::find(swollen, &mesh.triangles) else { continue };
            let Some(shards) = cuts.shards(&mesh.triangles) else { continue };
            let windings = windings(mesh, &cuts.points, &shards);
            let outside = shards.iter().zip(&windings).filter(|(_, winding)| **winding == 0).map(|(shard, _)| *shard);
            let outside: Vec<Shard> = outside.collect();
            if !is_closed(cuts.points.len(), &outside) {
                continue;
            }
            if outside.len() == shards.len() {
                return Ok(false);
            }

            // Only the corners of cut triangles stay where they had swollen to.
            let mut points: Vec<_> = cuts.points.iter().map(|point| point + origin).collect();
            let mut is_moved = vec![false; mesh.points.len()];
            cuts.faces()
                .flat_map(|face| mesh.triangles[face as usize])
                .for_each(|corner| is_moved[corner as usize] = true);
            (0..is_moved.len()).filter(|&k| !is_moved[k]).for_each(|k| points[k] = mesh.points[k]);
            let inside = shards.iter().zip(&windings).filter(|(_, winding)| **winding != 0);
            let buried: Vec<_> = inside.map(|(shard, _)| shard.0.map(|corner| points[corner as usize])).collect();

            let mut triangles: Vec<_> =
                outside.iter().filter(|shard| !bodies.is_lid(shard.1)).map(|shard| shard.0).collect();
            triangles.extend(bodies.sheets.iter().map(|sheet| sheet.map(|corner| corner + points.len() as u32)));
            points.extend(&self.mesh.points);
            self.mesh = match manifold(&points, triangles) {
                Err(Error::NoTriangles) => return Ok(false),
                other => other?.0,
            };
            self.buried.extend(buried);
            self.report.united_triangles += cuts.faces().count().max(1);
            return Ok(true);
        }
        Ok(false)
    }
}

/// The winding number in front of each shard. It is found once for each patch that no cut divides.
fn windings(mesh: &Mesh, points: &[Point3<f64>], shards: &[Shard]) -> Vec<i32> {
    let triangles: Vec<_> = shards.iter().map(|shard| shard.0).collect();
    let mut patches = DisjointSets::new(shards.len());
    for_each_edge(points.len(), &triangles, |sides| {
        if let [a, b] = sides {
            patches.join(a.face().index(), b.face().index());
        }
    });
    let corners = |triangle: [u32; 3]| triangle.map(|corner| points[corner as usize]);
    let size = |shard: usize| doubled_area(corners(triangles[shard])).norm_squared();
    let patch_of: Vec<usize> = (0..shards.len()).map(|shard| patches.find(shard)).collect();
    let mut largest: Vec<usize> = (0..shards.len()).collect();
    for (shard, &patch) in patch_of.iter().enumerate() {
        if size(shard) > size(largest[patch]) {
            largest[patch] = shard;
        }
    }
    let winding = Winding::new(mesh.triangles.iter().map(|&triangle| corners(triangle)));
    let in_front =
        |(triangle, parent): Shard| winding.in_front(&centroid(corners(triangle)), parent as usize).round() as i32;
    let of_patch = |patch: usize| if patch_of[patch] == patch { in_front(shards[largest[patch]]) } else { 0 };
    let found: Vec<i32> = (0..shards.len()).into_par_iter().map(of_patch).collect();
    patch_of.iter().map(|&patch| found[patch]).collect()
}

fn is_closed(vertices: usize, shards: &[Shard]) -> bool {
    let mut is_closed = !shards.is_empty();
    for_each_edge(vertices, &shards.iter().map(|shard| shard.0).collect::<Vec<_>>(), |sides| {
        is_closed &= sides.len() == 2
    });
    is_closed
}
