//! Pieces of the zero set that no points ask for.

use nalgebra::{Point3, Vector3};
use pointcloud::KdTree;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::samples::Sample;
use crate::Error;
use crate::basis::{Stencil, entries, with_order};
use crate::field::Field;
use crate::lattice::{Key, digits};
use crate::mesh::{Contour, Placing};

/// A piece is wanted if it is the nearest to this many points.
const LEAST_SUPPORT: usize = 24;
/// How far, in cells, the values within a branch are pushed past zero.
const MARGIN: f64 = 0.03;
/// A branch that outlasts them is found again in the next round.
const MOST_SWEEPS: usize = 30;
/// Fewer are not worth handing to a thread.
const SAMPLES_PER_TASK: usize = 1024;

/// Changes the sign of the space that each unwanted piece encloses, and returns their number.
pub(super) fn remove_branches(field: &mut Field, samples: &[Sample]) -> Result<usize, Error> {
    let contour = Contour::of(field, Placing::Linear)?;
    let (pieces, count) = contour.pieces();
    if count <= 1 {
        return Ok(0);
    }
    let tree = KdTree::new(&contour.points.iter().map(|&point| Point3::from(point)).collect::<Vec<_>>());
    let nearest = |sample: &Sample| Some((tree.nearest(&(sample.cell.corner() + sample.place).into())?, sample.count));
    let mut support = vec![0; count];
    for (found, points) in samples.par_iter().with_min_len(SAMPLES_PER_TASK).filter_map(nearest).collect::<Vec<_>>() {
        support[pieces[found.index]] += points;
    }
    let enough = support.iter().copied().max().unwrap_or_default().min(LEAST_SUPPORT);
    let mut volumes = vec![0.0; count];
    for corners in &contour.triangles {
        let [a, b, c] = corners.map(|corner| contour.points[corner as usize]);
        volumes[pieces[corners[0] as usize]] += a.dot(&(b - a).cross(&(c - a)));
    }
    // A piece that faces outwards encloses negative values, and a void positive ones.
    for is_solid in [true, false] {
        let is_unwanted = |piece: usize| support[piece] < enough && (volumes[piece] > 0.0) == is_solid;
        let edges = contour.edges.iter().zip(&pieces).filter(|&(_, &piece)| is_unwanted(piece));
        let sign = if is_solid { 1.0 } else { -1.0 };
        let nodes = enclosed(field, edges.map(|(ends, _)| ends[usize::from(!is_solid)]).collect(), is_solid);
        with_order!(field.domain.order, N => push::<N>(field, &nodes, sign));
    }
    Ok(support.iter().filter(|&&support| support < enough).count())
}

/// A cell and a place in it for a node of the grid of half cells, which may lie on the domain's border.
fn locate(field: &Field, node: Key) -> Option<(usize, Vector3<f64>)> {
    let point = node.corner() / 2.0;
    let (own, _) = Key::locate(&point)?;
    (0..8).map(|index| own.offset(digits(index, 2).map(|x| -x))).find_map(|cell| {
        let place = Some(point - cell.corner()).filter(|place| place.max() <= 1.0)?;
        Some((field.domain.find(cell)?, place))
    })
}

/// The nodes that can be reached from `seeds` without a change of sign.
fn enclosed(field: &Field, mut seeds: Vec<Key>, is_negative: bool) -> Vec<(usize, Vector3<f64>)> {
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(node) = seeds.pop() {
        let Some((cell, place)) = seen.insert(node).then(|| locate(field, node)).flatten() else { continue };
        if (field.slope_in(cell, &place).0 < 0.0) == is_negative {
            found.push((cell, place));
            seeds.extend((0..6).map(|face| node.step(face / 2, 2 * (face % 2) as i64 - 1)));
        }
    }
    found
}

/// Gives each place this sign by the least change of the coefficients, in turn (Kaczmarz's method).
fn push<const N: usize>(field: &mut Field, places: &[(usize, Vector3<f64>)], sign: f64) {
    for _ in 0..MOST_SWEEPS {
        let mut is_done = true;
        for (cell, place) in places {
            let stencil = Stencil::<N>::at(place);
            let height = sign * stencil.apply(&field.block(*cell)).0;
            if height < MARGIN / 2.0 {
                let mut change = [[[0.0; N]; N]; N];
                stencil.spread(1.0, &Vector3::zeros(), &mut change);
                let scale = sign * (MARGIN - height) / entries(&change).iter().map(|w| w * w).sum::<f64>();
                change.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|entry| *entry *= scale);
                field.domain.scatter(*cell, &change, 0, &mut field.coefficients);
                is_done = false;
            }
        }
        if is_done {
            break;
        }
    }
}
