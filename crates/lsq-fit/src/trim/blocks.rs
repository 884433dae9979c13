//! The few points of a cloud's image that are triangulated.

use spade::{DelaunayTriangulation, Triangulation};

use super::raster::Raster;
use super::voids::Delaunay;

/// One point in each square of this many pixels a side is triangulated,
const BLOCK: usize = 4;
/// unless every block within this many has points. The local gap at a border is judged from nearer ones.
const DEEP: u8 = 9;
/// A triangle over those that are left out has its corners deeper than this.
const INNER: u8 = DEEP - 3;
/// In pixels. About the radius of the widest triangle at a point, where every block has one.
pub(super) const DENSE_RADIUS: f64 = 0.75 * BLOCK as f64;

pub(super) struct Blocks {
    /// Of the first set pixel in each block that is not deep within the data.
    pub delaunay: Delaunay,
    /// Whether each of its vertices is beside those that were left out, so that its triangles may span them.
    pub is_inner: Vec<bool>,
    /// Each other set pixel of its blocks, after the first.
    pub links: Vec<[u32; 2]>,
}

impl Blocks {
    /// With `is_cloud`, the triangles that span the blocks that were left out must be filled in.
    pub fn new(points: &Raster, is_cloud: bool) -> Self {
        let width = points.width.div_ceil(BLOCK);
        let mut occupied =
            Raster { width, pixels: vec![false; width * (points.pixels.len() / points.width).div_ceil(BLOCK)] };
        for (y, row) in points.pixels.chunks(points.width).enumerate().filter(|_| is_cloud) {
            let blocks = occupied.pixels[y / BLOCK * width..].iter_mut().zip(row.chunks(BLOCK));
            blocks.for_each(|(is_occupied, pixels)| *is_occupied |= pixels.iter().fold(false, |any, set| any | set));
        }
        let depths = occupied.squared_distances(false, DEEP);
        let depth = |x: usize, y: usize| depths[y / BLOCK * width + x / BLOCK];

        let mut vertices = Vec::new();
        let mut links = Vec::new();
        let mut firsts = vec![None; width];
        for (y, row) in points.pixels.chunks(points.width).enumerate() {
            if y % BLOCK == 0 {
                firsts.fill(None);
            }
            for x in (0..row.len()).filter(|&x| depth(x, y) <= DEEP * DEEP && row[x]) {
                let index = (y * points.width + x) as u32;
                match firsts[x / BLOCK] {
                    Some(_) if row[x - 1] && x % BLOCK != 0 => {}
                    Some(first) => links.push([first, index]),
                    None => {
                        firsts[x / BLOCK] = Some(index);
                        vertices.push(nudged(x, y, index));
                    }
                }
            }
        }
        let delaunay: Delaunay = DelaunayTriangulation::bulk_load(vertices).unwrap_or_default();
        let is_inner = |at: spade::Point2<f64>| depth(at.x as usize, at.y as usize) > INNER * INNER;
        Self { is_inner: delaunay.vertices().map(|vertex| is_inner(vertex.position())).collect(), delaunay, links }
    }
}

/// A pixel's centre, moved by a hash of its index by under a fifteenth of a pixel. Whole coordinates put many points on
/// one circle, which only exact arithmetic can order.
fn nudged(x: usize, y: usize, index: u32) -> spade::Point2<f64> {
    const GOLDEN_HASH: u32 = 0x9e37_79b9;
    const X_PER_UNIT: f64 = 1e-6;
    const Y_SCRAMBLE: f64 = 977.0;
    const MOST_Y: f64 = 0.06;
    let nudge = f64::from(index.wrapping_mul(GOLDEN_HASH) >> 16) * X_PER_UNIT;
    spade::Point2::new(x as f64 + nudge, y as f64 + (nudge * Y_SCRAMBLE).fract() * MOST_Y)
}
