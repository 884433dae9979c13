//! Consistent signs for normals. Everything here is indexed by the slots of the tree.

use bspline_core::support::DisjointSets;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use crate::KdTree;

pub(crate) const LINKS: usize = 10;
const LEVELS: usize = 128;
/// Only this many of the largest closed pieces are tested for lying within each other, each at this many points.
const MOST_NESTED: usize = 64;
const NESTING_PROBES: usize = 12;
/// Links in this many of the lowest levels of doubt are joined in any order.
const SURE_LEVELS: usize = LEVELS / 16;
/// A piece is closed if its normals sum to less than this share of its area.
const MOST_OPEN: f64 = 0.3;
/// Fewer sites do not repay a thread.
const LEAST_TASK: usize = 1024;

/// A point's tangent plane, and the neighbours that it exchanges its sign with.
#[derive(Clone, Copy, Default)]
pub(crate) struct Site {
    pub normal: Vector3<f64>,
    /// Proportional to the surface area that the point stands for.
    pub area: f64,
    pub roughness: f32,
    pub links: [u32; LINKS],
}

pub(crate) fn orient(tree: &KdTree, sites: &mut [Site]) {
    let mut forest = spanning_forest(tree, sites);
    let mut pieces = Vec::with_capacity(sites.len());
    let mut sizes = vec![0; sites.len()];
    for (slot, site) in sites.iter_mut().enumerate() {
        let (root, flipped) = forest.find(slot as u32);
        pieces.push(root);
        sizes[root as usize] += 1;
        if flipped {
            site.normal = -site.normal;
        }
    }
    turn_pieces(tree, sites, &pieces, &sizes);
}

/// Whether two linked normals oppose each other, and the doubt in that, from 0 to about 3.
fn compare(tree: &KdTree, sites: &[Site], a: usize, b: usize) -> (bool, f64) {
    let (first, second) = (&sites[a], &sites[b]);
    let chord = tree.items[b].point - tree.items[a].point;
    let scale = chord.norm_squared().max(f64::MIN_POSITIVE).recip();
    let (rise_a, rise_b) = (first.normal.dot(&chord), second.normal.dot(&chord));
    // On a circular arc one normal is the other mirrored in the chord's bisector (Xie et al. 2003). That carries the
    // sign round a sharp edge. Where both rise the same way, the chord is a step of noise or crosses a wall.
    let cosine = first.normal.dot(&second.normal);
    let agreement = cosine - 2.0 * rise_a * rise_b * scale;
    let steepness = 0.5 * (rise_a * rise_a + rise_b * rise_b) * scale;
    let doubt = 1.0 - agreement.abs() + steepness + f64::from(first.roughness.max(second.roughness));
    (agreement < 0.0, doubt)
}

/// Kruskal's algorithm, with the links counting-sorted by doubt.
fn spanning_forest(tree: &KdTree, sites: &[Site]) -> SignedForest {
    let grade = |slot: usize| {
        sites[slot].links.map(|other| {
            let (opposed, doubt) = compare(tree, sites, slot, other as usize);
            let level = ((doubt / 2.0).sqrt() * LEVELS as f64) as usize;
            (level.min(LEVELS - 1) as u8) << 1 | u8::from(opposed)
        })
    };
    let grades: Vec<[u8; LINKS]> = (0..sites.len()).into_par_iter().with_min_len(LEAST_TASK).map(grade).collect();
    let mut levels = vec![Vec::new(); LEVELS];
    let mut forest = SignedForest::new(sites.len());
    for (slot, (site, grades)) in (0u32..).zip(sites.iter().zip(&grades)) {
        for (&other, &grade) in site.links.iter().zip(grades) {
            match usize::from(grade >> 1) {
                // Most links are beyond doubt, and need no sorting.
                level if level < SURE_LEVELS => forest.join(slot, other, grade & 1 == 1),
                level => levels[level].push((slot, other, grade & 1 == 1)),
            }
        }
    }
    levels.into_iter().flatten().for_each(|(a, b, opposed)| forest.join(a, b, opposed));
    forest
}

/// Turns each connected piece outwards, and makes small or flat islands follow the nearest large piece.
fn turn_pieces(tree: &KdTree, sites: &mut [Site], pieces: &[u32], sizes: &[u32]) {
    #[derive(Clone, Copy, Default)]
    struct Sums {
        area: f64,
        moment: Vector3<f64>,
        normal: Vector3<f64>,
        flux: f64,
    }
    let mut sums = rustc_hash::FxHashMap::<u32, Sums>::default();
    for ((site, item), &piece) in sites.iter().zip(&tree.items).zip(pieces) {
        let sum = sums.entry(piece).or_default();
        let offset = item.point - tree.items[piece as usize].point;
        sum.area += site.area;
        sum.moment += offset * site.area;
        sum.normal += site.normal * site.area;
        sum.flux += site.normal.dot(&offset) * site.area;
    }
    // The flux of the position about the centroid is three times the enclosed volume.
    for (site, piece) in sites.iter_mut().zip(pieces) {
        let sum = &sums[piece];
        if sum.flux < sum.normal.dot(&sum.moment) / sum.area {
            site.normal = -site.normal;
        }
    }
    let Some(&largest) = pieces.iter().max_by_key(|&&piece| sizes[piece as usize]) else { return };
    // The normals of a closed piece cancel; an open one has no outside of its own.
    let is_closed = |piece: u32| sums[&piece].normal.norm() < MOST_OPEN * sums[&piece].area;
    turn_cavities(tree, sites, pieces, sums.keys().copied().filter(|&piece| is_closed(piece)).collect(), sizes);
    let leads = |piece: u32| piece == largest || is_closed(piece);
    if sums.keys().all(|&piece| leads(piece)) {
        return;
    }
    let (leaders, followers): (Vec<_>, Vec<_>) = (0..sites.len()).partition(|&slot| leads(pieces[slot]));
    let leader_tree = KdTree::new(&leaders.iter().map(|&slot| tree.items[slot].point).collect::<Vec<Point3<f64>>>());
    let vote = |&slot: &usize| {
        leader_tree.nearest(&tree.items[slot].point).map_or(0.0, |nearest| {
            sites[slot].normal.dot(&sites[leaders[nearest.index]].normal)
                / nearest.distance_squared.max(sites[slot].area)
        })
    };
    let votes: Vec<f64> = followers.par_iter().map(vote).collect();
    let mut totals = rustc_hash::FxHashMap::<u32, f64>::default();
    followers.iter().zip(votes).for_each(|(&slot, vote)| *totals.entry(pieces[slot]).or_default() += vote);
    for slot in followers.into_iter().filter(|&slot| totals[&pieces[slot]] < 0.0) {
        sites[slot].normal = -sites[slot].normal;
    }
}

/// Turns the `closed` pieces that lie within an odd number of others, so that they face out of the material.
fn turn_cavities(tree: &KdTree, sites: &mut [Site], pieces: &[u32], mut closed: Vec<u32>, sizes: &[u32]) {
    closed.sort_unstable_by_key(|&piece| (std::cmp::Reverse(sizes[piece as usize]), piece));
    closed.truncate(MOST_NESTED);
    if closed.len() < 2 {
        return;
    }
    let members_of = |&piece: &u32| (0..sites.len()).filter(|&slot| pieces[slot] == piece).collect::<Vec<_>>();
    let members: Vec<_> = closed.par_iter().map(members_of).collect();
    let winding = |around: &[usize], slot: usize| {
        let solid_angle = |&other: &usize| {
            let offset = tree.items[other].point - tree.items[slot].point;
            // A site's disc is 2π times its `area`. Near the disc, the blur keeps its share bounded.
            sites[other].area * sites[other].normal.dot(&offset) / (offset.norm_squared() + sites[other].area).powf(1.5)
        };
        around.iter().map(solid_angle).sum::<f64>() / 2.0
    };
    let is_cavity = |inner: &&Vec<usize>| {
        let probes = || inner.iter().step_by(inner.len().div_ceil(NESTING_PROBES));
        let holds = |outer: &&Vec<usize>| outer[0] != inner[0] && probes().all(|&slot| winding(outer, slot) > 0.5);
        members.iter().filter(holds).count() % 2 == 1
    };
    let cavities: Vec<_> = members.par_iter().filter(is_cavity).collect();
    cavities.into_iter().flatten().for_each(|&slot| sites[slot].normal = -sites[slot].normal);
}

/// Pieces in which each member knows whether its sign differs from the lowest's.
///
/// Member `k` is in the sets twice, as `2 k` with its own sign and as `2 k + 1` with the opposite.
struct SignedForest(DisjointSets);

impl SignedForest {
    fn new(len: usize) -> Self {
        Self(DisjointSets::new(2 * len))
    }

    /// The lowest member of a member's piece, and whether their signs differ.
    fn find(&mut self, member: u32) -> (u32, bool) {
        let lowest = self.0.find(2 * member as usize);
        ((lowest / 2) as u32, lowest % 2 == 1)
    }

    fn join(&mut self, a: u32, b: u32, opposed: bool) {
        let own = self.0.find(2 * a as usize);
        let other = self.0.find(2 * b as usize + usize::from(opposed));
        if own / 2 != other / 2 {
            self.0.join(own, other);
            self.0.join(own ^ 1, other ^ 1);
        }
    }
}
