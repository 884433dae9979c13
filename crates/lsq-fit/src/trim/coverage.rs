//! An image of where the data lie in (u, v), in one piece.

use bspline_core::support::DisjointSets;
use bspline_core::{Bounds, Point2, Vector2};
use spade::Triangulation;

use super::blocks::Blocks;
use super::raster::Raster;
use super::voids::{Delaunay, position, solid_triangles};

/// Empty pixels around the data, for the outline to grow into.
const FRAME: f64 = 12.0;
/// A more slender image would be mostly frame.
const MOST_ASPECT: f64 = 1000.0;

pub(crate) struct Coverage {
    pub(super) mask: Raster,
    low: Point2<f64>,
    pixels_per_unit: Vector2<f64>,
    extent: Vector2<f64>,
}

impl Coverage {
    /// Pixels are square on a surface with these speeds, and the data's box holds `resolution` squared of them.
    pub fn new(uv: &[Point2<f64>], triangles: &[[u32; 3]], speeds: [f64; 2], resolution: f64) -> Self {
        let Bounds { low, high } = Bounds::of(uv);
        let size = (high - low).map(|length| length.max(f64::MIN_POSITIVE.sqrt()));
        let aspect = (speeds[0] * size.x / (speeds[1] * size.y)).clamp(MOST_ASPECT.recip(), MOST_ASPECT);
        let extent = Vector2::new(aspect.sqrt(), aspect.sqrt().recip()) * resolution;
        let [width, height] = [extent.x, extent.y].map(|length| (length + 2.0 * FRAME) as usize + 2);
        let mask = Raster { width, pixels: vec![false; width * height] };
        let mut coverage = Self { mask, low, pixels_per_unit: extent.component_div(&size), extent };
        for &at in uv {
            let index = coverage.mask.index(coverage.to_pixel(at));
            coverage.mask.pixels[index] = true;
        }

        let blocks = Blocks::new(&coverage.mask, triangles.is_empty());
        if triangles.is_empty() {
            solid_triangles(&blocks, extent.norm())
                .into_iter()
                .for_each(|corners| coverage.mask.fill_triangle(corners));
        }
        for corners in triangles {
            coverage.mask.fill_triangle(corners.map(|k| coverage.to_pixel(uv[k as usize])));
        }
        coverage.join_pieces(&blocks.delaunay, &blocks.links);
        coverage
    }

    #[inline]
    pub fn to_pixel(&self, uv: Point2<f64>) -> Point2<f64> {
        (uv - self.low).component_mul(&self.pixels_per_unit).add_scalar(FRAME).into()
    }

    pub fn to_uv(&self, pixel: Point2<f64>) -> Point2<f64> {
        self.low + pixel.coords.add_scalar(-FRAME).component_div(&self.pixels_per_unit)
    }

    pub fn contains(&self, uv: Point2<f64>) -> bool {
        let pixel = self.to_pixel(uv);
        (0..2).all(|k| (FRAME..=FRAME + self.extent[k]).contains(&pixel[k])) && self.mask.pixels[self.mask.index(pixel)]
    }

    /// The area in pixels of the data's box with a margin.
    pub fn box_area(&self, margin: f64) -> f64 {
        self.extent.add_scalar(2.0 * margin).product()
    }

    /// Draws the shortest lines that make the mask one piece (Kruskal's algorithm).
    fn join_pieces(&mut self, delaunay: &Delaunay, links: &[[u32; 2]]) {
        let (labels, count) = self.mask.pieces();
        let piece = |at: Point2<f64>| labels[self.mask.index(at)] as usize;
        let links = links.iter().filter(|[a, b]| labels[*a as usize] != labels[*b as usize]);
        let edges = delaunay.undirected_edges().map(|edge| edge.vertices().map(position));
        let lines = links.map(|link| link.map(|index| self.mask.centre(index as usize))).chain(edges);
        let mut lines: Vec<_> = lines.map(|ends| (ends, ends.map(piece))).filter(|(_, [a, b])| a != b).collect();
        lines.sort_by(|(a, _), (b, _)| (a[1] - a[0]).norm_squared().total_cmp(&(b[1] - b[0]).norm_squared()));

        let mut joined = DisjointSets::new(count);
        for ([from, to], [a, b]) in lines {
            if joined.join(a, b) {
                self.mask.draw_line(from, to);
            }
        }
    }
}
