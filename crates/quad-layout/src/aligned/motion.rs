//! How one flat chart lies in another.

use bspline_core::{Point2, Vector2};

/// Quarter turns anticlockwise, and then a shift.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Motion {
    pub turns: usize,
    pub shift: Vector2<f64>,
}

impl Motion {
    /// Lays the x axis along side `k` of a rectangle, starting so far along it.
    pub fn onto_side([width, height]: [f64; 2], k: usize, along: f64) -> Self {
        let corner = [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]][k % 4];
        Self { turns: k % 4, shift: corner.into() }.after(Self { turns: 0, shift: Vector2::new(along, 0.0) })
    }

    /// From one chart to another across an edge of this length, which each has laid the x axis along in its own way.
    pub fn across(here: Self, there: Self, length: f64) -> Self {
        there.after(Self { turns: 2, shift: Vector2::new(length, 0.0) }).after(here.inverse())
    }

    pub fn turn(&self, vector: Vector2<f64>) -> Vector2<f64> {
        let [x, y] = vector.into();
        [[x, y], [-y, x], [-x, -y], [y, -x]][self.turns].into()
    }

    pub fn apply(&self, point: Point2<f64>) -> Point2<f64> {
        (self.turn(point.coords) + self.shift).into()
    }

    pub fn after(self, first: Self) -> Self {
        Self { turns: (self.turns + first.turns) % 4, shift: self.turn(first.shift) + self.shift }
    }

    pub fn inverse(self) -> Self {
        let back = Self { turns: (4 - self.turns) % 4, shift: Vector2::zeros() };
        Self { shift: -back.turn(self.shift), ..back }
    }
}
