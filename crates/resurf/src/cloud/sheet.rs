//! Triangles through a cloud's points, once they are evenly spaced and freed of their noise.

use bspline_core::{Observer, Point3};
use scan_mesh::{Component, FillOptions, Mesh, OuterBorder};
use scan_segment::Triangulation;

use super::grain::Grain;
use super::{Weave, area, borders, fair, mouths, sharpen, sites};
use crate::Error;
use crate::input::pick;

/// About this many vertices serve for the default tolerance, and no more than the second number are ever made.
const USUAL_VERTICES: f64 = 25_000.0;
const MOST_VERTICES: f64 = 250_000.0;
/// Vertices lie this many deviations of the noise apart, so that it cannot tangle their triangles,
const NOISE_STEPS: f64 = 6.0;
/// and this share of the grain's window, so that they reach across scan lines.
const WINDOW_SHARE: f64 = 0.33;
/// A cloud has sharp edges if this share of its vertices lie beside one, and few others are rough.
const LEAST_BESIDE_EDGES: f64 = 0.005;
const MOST_ROUGH: f64 = 0.5;
/// A mesh is faired if the noise is above this share of a step.
const NOISY: f64 = 0.04;
/// A hole whose rim is shorter than this share of the diagonal, or this many steps, is a gap between points.
const GAP_PERIMETER: f64 = 0.15;
const GAP_STEPS: f64 = 25.0;
/// A piece with fewer triangles than this, and less than this share of the area, is a scrap.
const FEWEST_TRIANGLES: usize = 60;
const LEAST_PIECE: f64 = 0.002;
/// Evenly thinned points lie further apart on average than the least that is allowed, which is this share of that.
const LEAST_OVER_MEAN: f64 = 0.8;

/// The mesh, with the outline and the real holes open.
pub(super) fn through(
    points: &[Point3<f64>],
    grain: &Grain,
    size: f64,
    fineness: f64,
    observer: Option<&dyn Observer>,
) -> Result<(Mesh, Weave), Error> {
    let points = pick(points, &pointcloud::inliers(points, &Default::default())?);
    let vertices = (USUAL_VERTICES / fineness).min(MOST_VERTICES);
    let affordable = grain.spacing * (points.len() as f64 / vertices).sqrt();
    let step = (LEAST_OVER_MEAN * affordable).max(NOISE_STEPS * grain.noise).max(WINDOW_SHARE * grain.window);

    let sites = sites::of(&points, &pick(&points, &pointcloud::thin_to_spacing(&points, step)), grain, step);
    let places: Vec<_> = sites.iter().map(|site| site.point).collect();
    let beside = sites.iter().filter(|site| site.is_beside_edge).count() as f64;
    let rough = sites.iter().filter(|site| site.normal.is_none()).count() as f64;
    if beside > LEAST_BESIDE_EDGES * sites.len() as f64 && rough < MOST_ROUGH * beside {
        let normals: Vec<_> = sites.iter().map(|site| site.normal).collect();
        let Triangulation { mesh, input_points, .. } = scan_segment::triangulate_along(&places, &normals, observer)?;
        let sites: Vec<_> = input_points.iter().map(|&index| sites[index as usize]).collect();
        return Ok((tidied(&sharpen::edges(&mesh, &sites)?, &points, step, size)?, Weave::Edged));
    }
    let mut mesh = without_gaps(&scan_segment::triangulate(&places, observer)?.mesh, &points, step, size)?;
    if grain.noise > NOISY * step {
        mesh = fair::faired(&mesh)?;
    }
    Ok((borders::tidied(mesh, &points, step)?, Weave::Points))
}

/// Drops the scraps, closes the gaps between points, and draws the borders smoothly round the points.
pub(super) fn tidied(mesh: &Mesh, points: &[Point3<f64>], step: f64, size: f64) -> Result<Mesh, Error> {
    borders::tidied(without_gaps(mesh, points, step, size)?, points, step)
}

fn without_gaps(mesh: &Mesh, points: &[Point3<f64>], step: f64, size: f64) -> Result<Mesh, Error> {
    let least = LEAST_PIECE * area(mesh);
    let is_kept = |piece: &Component| {
        piece.faces.len() >= FEWEST_TRIANGLES || piece.faces.iter().map(|&face| mesh.area(face)).sum::<f64>() >= least
    };
    let kept: Vec<_> = mesh.components().into_iter().filter(is_kept).flat_map(|piece| piece.faces).collect();
    let kept = mesh.submesh(&kept)?.mesh;
    let mouths = mouths::of(&kept, points);
    let below_mouths = mouths.iter().map(|rim| borders::perimeter(&kept, rim).next_down());
    let mut gaps = FillOptions::default();
    gaps.outer_border = OuterBorder::Auto;
    gaps.longest_perimeter = Some(below_mouths.fold((GAP_PERIMETER * size).max(GAP_STEPS * step), f64::min));
    let filled = kept.fill_holes(&gaps)?.mesh;
    // Repair turns the pieces that have just been closed, so that they face out of the material.
    Ok(scan_mesh::repair(filled.points(), filled.triangles(), &Default::default())?.mesh)
}
