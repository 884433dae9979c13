//! The map between a mesh and its layout, as a chain of flat charts (Lee et al., 1998).
//!
//! Each step covers one plane polygon twice: with the triangles that it removes, and with those that it adds. If no
//! triangle is flipped, the step is one-to-one, and so is the chain.

use bspline_core::Point2;

const NO_TILE: u32 = u32::MAX;
/// The least area of an upright triangle, over its squared sides: far above the rounding of a chain of charts.
const THINNEST: f64 = 1e-7;

/// A triangle, and where its corners lie in a chart.
pub(crate) type Placed = (u32, [Point2<f64>; 3]);

/// A triangle, and barycentric weights for its corners.
pub(crate) type Spot = (u32, [f64; 3]);

#[derive(Debug, Clone)]
struct Tile {
    triangle: u32,
    step: u32,
    at: [Point2<f64>; 3],
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Atlas {
    pub mesh_triangles: usize,
    tiles: Vec<Tile>,
    /// Each step's first removed tile, first added tile, and end.
    steps: Vec<[u32; 3]>,
    /// The tiles in which each triangle was added and removed.
    lives: Vec<[u32; 2]>,
}

impl Atlas {
    /// Starts from a mesh, whose triangles keep their numbers.
    pub fn new(triangles: usize) -> Self {
        Self { mesh_triangles: triangles, lives: vec![[NO_TILE; 2]; triangles], ..Self::default() }
    }

    /// The number that the next added triangle gets.
    pub fn triangle_count(&self) -> u32 {
        self.lives.len() as u32
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn is_alive(&self, triangle: u32) -> bool {
        self.lives[triangle as usize][1] == NO_TILE
    }

    /// Replaces triangles by new ones. A step that adds none ends the chain, and its chart is the result.
    pub fn push(
        &mut self,
        removed: impl IntoIterator<Item = Placed>,
        added: impl IntoIterator<Item = [Point2<f64>; 3]>,
    ) {
        let step = self.steps.len() as u32;
        let first = self.tiles.len() as u32;
        for (triangle, at) in removed {
            self.lives[triangle as usize][1] = self.tiles.len() as u32;
            self.tiles.push(Tile { triangle, step, at });
        }
        let middle = self.tiles.len() as u32;
        for at in added {
            let triangle = self.triangle_count();
            self.lives.push([self.tiles.len() as u32, NO_TILE]);
            self.tiles.push(Tile { triangle, step, at });
        }
        self.steps.push([first, middle, self.tiles.len() as u32]);
    }

    /// Follows a spot to the step that ends its chain, and gives its place in that chart.
    pub fn forward(&self, mut spot: Spot) -> (usize, Point2<f64>) {
        loop {
            let tile = &self.tiles[self.lives[spot.0 as usize][1] as usize];
            let point = blend(&tile.at, spot.1);
            let [_, middle, end] = self.steps[tile.step as usize];
            if middle == end {
                return (tile.step as usize, point);
            }
            spot = self.find(middle, end, point);
        }
    }

    /// The spot of the mesh under a point of a step's chart.
    pub fn backward_from(&self, step: usize, point: Point2<f64>) -> Spot {
        let [first, middle, _] = self.steps[step];
        self.backward(self.find(first, middle, point))
    }

    /// The spot of the mesh under a spot of any triangle.
    pub fn backward(&self, mut spot: Spot) -> Spot {
        while let Some(tile) = self.tiles.get(self.lives[spot.0 as usize][0] as usize) {
            let [first, middle, _] = self.steps[tile.step as usize];
            spot = self.find(first, middle, blend(&tile.at, spot.1));
        }
        spot
    }

    fn find(&self, first: u32, end: u32, point: Point2<f64>) -> Spot {
        locate(self.tiles[first as usize..end as usize].iter().map(|tile| (tile.triangle, tile.at)), point)
    }
}

/// The triangle that holds a point or, if rounding has put it outside all of them, the one that it misses least.
pub(crate) fn locate(triangles: impl Iterator<Item = Placed>, point: Point2<f64>) -> Spot {
    let mut best = (f64::NEG_INFINITY, None);
    for (triangle, at) in triangles {
        let a = at[0] - point;
        let b = at[1] - point;
        let c = at[2] - point;
        let areas = [b.perp(&c), c.perp(&a), a.perp(&b)];
        let least = areas.into_iter().fold(f64::INFINITY, |least, area| if area < least { area } else { least });
        if least > best.0 || best.1.is_none() {
            best = (least, Some((triangle, areas)));
            if least >= 0.0 {
                break;
            }
        }
    }
    let (triangle, areas) = best.1.unwrap_or_default();
    let areas = areas.map(|area| area.max(f64::MIN_POSITIVE));
    let sum = areas[0] + areas[1] + areas[2];
    (triangle, areas.map(|area| area / sum))
}

pub(crate) fn blend(at: &[Point2<f64>; 3], weights: [f64; 3]) -> Point2<f64> {
    at[0] * weights[0] + at[1].coords * weights[1] + at[2].coords * weights[2]
}

/// Whether a plane triangle runs anticlockwise, and is not so thin that rounding could turn it over.
pub(crate) fn is_upright([a, b, c]: [Point2<f64>; 3]) -> bool {
    (b - a).perp(&(c - a)) > THINNEST * ((b - a).norm_squared() + (c - a).norm_squared())
}
