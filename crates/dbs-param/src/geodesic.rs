//! Geodesic sections (section 3.6.1.1).

use bspline_core::Projector;
use nalgebra::Point2;
use rayon::prelude::*;

use crate::grid::{Grid, even};

/// A path's length is summed over this many, which is ample for a curve of two quadratic pieces.
const CHORDS: usize = 16;
/// The search's first move, in parameters: about one section of the grid.
const FIRST_STRIDE: f64 = 0.05;
/// It ends at moves far smaller than a section.
const LAST_STRIDE: f64 = 2e-3;
/// Enough to cross the whole square and then settle.
const MOST_MOVES: usize = 40;

/// A grid on `surface` whose sections along u (`axis` 0) or v (`axis` 1) are close to geodesics between their ends.
pub(crate) fn geodesic_grid(surface: &Projector, size: [usize; 2], axis: usize) -> Grid {
    let count = size[1 - axis];
    let paths: Vec<_> = (0..count)
        .into_par_iter()
        .map(|section| {
            let across = even(section, count);
            let straight = Path { axis, controls: [across; 4] };
            if section % (count - 1) == 0 { straight } else { straight.shortened(surface) }
        })
        .collect();
    let parameters = (0..size[0] * size[1]).map(|node| {
        let place = [node / size[1], node % size[1]];
        paths[place[1 - axis]].at(even(place[axis], size[axis]))
    });
    Grid::at(surface, size, parameters)
}

/// The quadratic B-spline of Eq. 32. Its four control points move across the section only, since moving them along it
/// mainly changes its speed.
#[derive(Clone, Copy)]
struct Path {
    axis: usize,
    controls: [f64; 4],
}

impl Path {
    fn at(&self, along: f64) -> Point2<f64> {
        let [a, b, c, d] = self.controls;
        let ([start, middle], s) = if along < 0.5 { ([a, b], 2.0 * along) } else { ([d, c], 2.0 - 2.0 * along) };
        let across = (1.0 - s) * (1.0 - s) * start + 2.0 * s * (1.0 - s) * middle + s * s * 0.5 * (b + c);
        if self.axis == 0 { Point2::new(along, across) } else { Point2::new(across, along) }
    }

    /// Eq. 33, as a sum of chords.
    fn length(&self, surface: &Projector) -> f64 {
        let points: [_; CHORDS + 1] =
            std::array::from_fn(|i| surface.derivatives_at(self.at(even(i, CHORDS + 1))).point);
        points.windows(2).map(|chord| (chord[1] - chord[0]).norm()).sum()
    }

    /// Compass search on the two inner control points.
    fn shortened(mut self, surface: &Projector) -> Self {
        let mut least = self.length(surface);
        let mut stride = FIRST_STRIDE;
        for _ in 0..MOST_MOVES {
            let moves = [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]].into_iter().map(|[first, second]| {
                let mut moved = self;
                moved.controls[1] = (self.controls[1] + first * stride).clamp(0.0, 1.0);
                moved.controls[2] = (self.controls[2] + second * stride).clamp(0.0, 1.0);
                (moved.length(surface), moved)
            });
            match moves.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < least) {
                Some(best) => (least, self) = best,
                None if stride < LAST_STRIDE => break,
                None => stride *= 0.5,
            }
        }
        self
    }
}
