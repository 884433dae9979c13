//! The map from the carrier to the quads, relaxed together with their widths and the places of their corners.

use std::f64::consts::PI;

use bspline_core::Observer;
use cross_field::{Field, Singularity};
use rayon::prelude::*;
use scan_mesh::{HalfEdgeId, Mesh};

use super::carrier::Carrier;
use super::cells::Cells;
use super::charts::Charts;
use super::descent::TANGLED;
use super::distortion::Slopes;
use super::element::{Coordinate, Flat};
use super::grid::Grid;
use super::lines::Lines;
use super::planes::Planes;
use super::relax::{Relaxation, Relaxed, width_unknown};
use super::spread::{self, Placement};
use super::{corners, cutting};
use crate::{Error, Layout};

const POLISHINGS: usize = 14;
/// The rounds in which corners move. They end when one gains less than this share of the cost.
const MOST_MOVES: usize = 3;
const LEAST_GAIN: f64 = 0.05;
/// After a round that is taken back, corners go this share of the way.
const SHORTENING: f64 = 0.5;

pub(super) struct Map<'a> {
    carrier: &'a Carrier,
    grid: Grid<'a>,
    /// Its singularities are the irregular corners.
    field: Field,
    planes: Planes<'a>,
    relaxed: Relaxed,
    placements: Vec<Placement>,
}

impl<'a> Map<'a> {
    /// With the irregular corners where the field has its singularities.
    pub fn new(
        carrier: &'a Carrier,
        lines: &'a Lines,
        cells: &'a Cells,
        mut grid: Grid<'a>,
        seamless: &[Slopes],
        observer: Option<&dyn Observer>,
    ) -> Result<Self, Error> {
        let relaxation = Relaxation {
            carrier,
            field: lines.field,
            corners: &corners_by_widths(lines, cells, &grid),
            widths: &grid.widths,
            start: seamless,
            most_polishings: POLISHINGS,
        };
        let relaxed = relaxation.run(observer)?;
        grid.widths.clone_from(&relaxed.widths);
        let charts = Charts::new(lines, cells, &grid);
        let planes = charts.planes();
        let placements = spread::placements(&charts, &planes, &grid, &relaxed.flats).ok_or(cutting::OVERLAP)?;
        Ok(Self { carrier, grid, field: lines.field.clone(), planes, relaxed, placements })
    }

    /// The layout with the irregular corners moved, unless that map does not cover each quad once.
    pub fn layout(&self, observer: Option<&dyn Observer>) -> Result<Layout, Error> {
        let cut = |map: &Self| cutting::layout(map.carrier, &map.grid, &map.relaxed.flats, &map.placements);
        self.with_corners_moved(observer)?.and_then(|moved| cut(&moved).ok()).map_or_else(|| cut(self), Ok)
    }

    /// Moves the irregular corners, for as long as that lowers the cost. `None` if it never does.
    fn with_corners_moved(&self, observer: Option<&dyn Observer>) -> Result<Option<Self>, Error> {
        let mut best = None;
        let mut share = 1.0;
        for _ in 0..MOST_MOVES {
            let map = best.as_ref().unwrap_or(self);
            let steps = corners::steps(map.carrier, &map.field, &map.relaxed.slopes, &map.planes.is_free, share);
            if steps.is_empty() {
                break;
            }
            let cost = map.relaxed.cost;
            match map.moved(&steps, observer) {
                Ok(moved) if moved.relaxed.cost < (1.0 - LEAST_GAIN) * cost => best = Some(moved),
                Ok(moved) if moved.relaxed.cost < cost => return Ok(Some(moved)),
                Ok(_) | Err(Error::Unaligned(_)) => share *= SHORTENING,
                Err(error) => return Err(error),
            }
        }
        Ok(best)
    }

    fn moved(&self, steps: &[HalfEdgeId], observer: Option<&dyn Observer>) -> Result<Self, Error> {
        let carrier = self.carrier;
        let mesh = &carrier.mesh;
        let mut planes = self.planes.clone();
        steps.iter().for_each(|&side| planes.move_corner(side));
        let (field, corners) = rayon::join(|| self.field.moved(mesh, steps), || planes.corners());
        let field = field?;
        let start = &self.relaxed.slopes;
        let relaxation =
            Relaxation { carrier, field: &field, corners: &corners, widths: &[], start, most_polishings: POLISHINGS };
        let relaxed = relaxation.run(observer)?;
        if field.singularities().iter().any(|own| is_unwound(mesh, own, &relaxed.flats)) {
            return Err(TANGLED);
        }
        let before = (&self.relaxed.flats[..], &self.placements[..]);
        let placements = spread::followed(before, &planes, &self.grid, &relaxed.flats).ok_or(cutting::OVERLAP)?;
        Ok(Self { carrier, grid: self.grid.clone(), field, planes, relaxed, placements })
    }
}

/// The corners of the triangles, with an unknown for the change of each chord's width. They are linear in the widths,
/// so a chord's share is what they come to if it alone is one wide.
fn corners_by_widths(lines: &Lines, cells: &Cells, grid: &Grid) -> Vec<[Coordinate; 2]> {
    let shares = |chord: usize| {
        let mut alone = grid.clone();
        alone.widths.fill(0.0);
        alone.widths[chord] = 1.0;
        let shifts =
            Charts::new(lines, cells, &alone).tails().0.into_iter().flat_map(|motion| [motion.shift.x, motion.shift.y]);
        shifts.enumerate().filter(|(_, share)| *share != 0.0).collect::<Vec<_>>()
    };
    let all: Vec<_> = (0..grid.widths.len()).into_par_iter().map(shares).collect();
    let mut corners = Charts::new(lines, cells, grid).planes().corners();
    for (chord, shares) in all.into_iter().enumerate() {
        for (coordinate, share) in shares {
            corners.as_flattened_mut()[coordinate].terms.push((width_unknown(lines.carrier, chord), share));
        }
    }
    corners
}

/// Whether the triangles at a corner of five quads span one right angle. They are all upright then too.
fn is_unwound(mesh: &Mesh, corner: &Singularity, flats: &[Flat]) -> bool {
    let angle = |side: HalfEdgeId| {
        let [own, next, previous] =
            [side, side.next(), side.previous()].map(|it| flats[side.face().index()][it.index() % 3]);
        (next - own).angle(&(previous - own))
    };
    corner.index < 0 && !mesh.is_on_border(corner.vertex) && mesh.outgoing(corner.vertex).map(angle).sum::<f64>() < PI
}
