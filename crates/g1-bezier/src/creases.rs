//! The mesh's creases as lines, with the normals beside them. Closest facets alone would let the sides of a narrow face
//! wander across each other.

use bspline_core::Vector3;
use quad_layout::{Layout, Side, Site};
use rayon::prelude::*;

use crate::forest::side_coordinates;
use crate::normals::Normals;
use crate::target::Target;

/// Each side on a crease is followed in this many steps.
const STEPS: usize = 48;
/// The normal beside a crease is taken this many tolerances into a quad, but no more than the second share of the way.
/// Creases that lie closer together may have been merged.
const DEPTH: f64 = 0.5;
const MOST_DEPTH: f64 = 0.1;
/// A smooth normal that is further from its facet's has been turned by an edge which is sharp, but no crease.
const SMOOTH: f64 = 20.0_f64.to_radians();
/// A crease fades towards a tip, as the surface is smooth round that. It may do so over this share of a side, and by
/// up to this angle on either hand.
const FADING: f64 = 0.5;
const DOUBT_AT_TIP: f64 = 60.0_f64.to_radians();

/// A point of a crease, and the way that the shape faces on one side of it.
#[derive(Clone, Copy)]
pub(crate) struct Post {
    pub point: Vector3<f64>,
    pub normal: Vector3<f64>,
    /// By how much facets and noise leave that in doubt, in radians.
    pub doubt: f64,
}

/// The posts along each side of each quad; none for a side that is no crease.
pub(crate) struct Creases(Vec<Vec<Post>>);

impl Creases {
    pub fn new(target: &Target, normals: &Normals, layout: &Layout, tolerance: f64) -> Self {
        let is_tip = tips(layout);
        let point = |site: Site| target.anchor(layout.on_mesh(site)).point;
        let line = |side: Side| {
            let [margin, depth] = [[0.5 - MOST_DEPTH, 0.0], [0.5, MOST_DEPTH]].map(|[along, inward]| {
                let reach = (point(side.site(along, inward)) - point(side.site(0.5, 0.0))).norm();
                MOST_DEPTH * (DEPTH * tolerance / reach).min(1.0)
            });
            let fading = |start: Side, along: f64| {
                let corner = layout.quads()[start.quad].corners[start.k];
                if is_tip[corner as usize] { DOUBT_AT_TIP * (1.0 - along / FADING).max(0.0) } else { 0.0 }
            };
            let post = |step: usize| {
                let along = step as f64 / STEPS as f64;
                let (face, weights) = layout.on_mesh(side.site(along.clamp(margin, 1.0 - margin), depth));
                let facet = target.mesh.face_normal(face);
                let smooth = Some(normals.at(face, weights)).filter(|normal| normal.angle(&facet) < SMOOTH);
                let bends = face.half_edges().into_iter().map(|corner| normals.at_tail(corner).angle(&facet));
                Post {
                    point: point(side.site(along, 0.0)),
                    normal: smooth.unwrap_or(facet),
                    doubt: bends.fold(0.0, f64::max) + fading(side, along) + fading(side.turned(1), 1.0 - along),
                }
            };
            if layout.quads()[side.quad].creases[side.k] { (0..=STEPS).map(post).collect() } else { Vec::new() }
        };
        Self((0..4 * layout.quads().len()).into_par_iter().map(|k| line(Side { quad: k / 4, k: k % 4 })).collect())
    }

    /// Where `point` belongs on the creases, if its site is on one. In a corner it is between its feet on both.
    pub fn closest(&self, site: Site, point: Vector3<f64>) -> Option<Vector3<f64>> {
        let sides = (0..4).filter(|&k| side_coordinates(k, site.uv)[1] == 0.0).map(|k| Side { quad: site.quad, k });
        sides.filter_map(|side| self.foot(side, point)).map(|foot| foot.point).reduce(|a, b| (a + b) / 2.0)
    }

    /// The closest point of a side, if that is a crease.
    pub fn foot(&self, side: Side, point: Vector3<f64>) -> Option<Post> {
        let on_step = |ends: &[Post]| {
            let along = ends[1].point - ends[0].point;
            let share = (point - ends[0].point).dot(&along) / along.norm_squared();
            let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
            Post {
                point: ends[0].point + along * share,
                normal: ends[0].normal.lerp(&ends[1].normal, share),
                doubt: ends[0].doubt.max(ends[1].doubt),
            }
        };
        let distance = |post: &Post| (post.point - point).norm_squared();
        self.0[4 * side.quad + side.k].windows(2).map(on_step).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// For each corner, whether only one crease or border leaves it. At the end of a crease, that makes it a tip.
fn tips(layout: &Layout) -> Vec<bool> {
    let mut sharp = vec![0; layout.corner_count()];
    for (quad, k) in layout.quads().iter().flat_map(|quad| (0..4).map(move |k| (quad, k))) {
        sharp[quad.corners[k] as usize] += usize::from(quad.creases[k] || quad.across[k].is_none());
    }
    sharp.into_iter().map(|count| count == 1).collect()
}
