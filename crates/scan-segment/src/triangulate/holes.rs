//! Closes the small holes that are left where tangent planes disagree.

use nalgebra::Vector3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::soup::Soup;
use crate::samples::Samples;

const MOST_SIDES: usize = 400;
/// A hole is closed by diagonals of at most this many neighbourhood radii.
const LONGEST_DIAGONAL: f64 = 1.5;

const MOST_WIDENINGS: usize = 2;
/// A patch doubles back if it faces against the triangles round it with this share of their area.
const MOST_DOUBLED: f64 = 0.3;

/// A narrow hole that cannot be closed has a tangled rim. The triangles along that are taken out, for another try.
pub(super) fn close_small(mut soup: Soup, samples: &Samples, facing: &[Vector3<f64>]) -> Vec<[u32; 3]> {
    let mut tangled = close(&mut soup, samples, facing);
    for _ in 0..MOST_WIDENINGS {
        if tangled.is_empty() {
            break;
        }
        let is_clear = |&[a, b, c]: &[u32; 3]| ![[b, a], [c, b], [a, c]].iter().any(|side| tangled.contains(side));
        let triangles = std::mem::replace(&mut soup, Soup::new(samples.points.len())).triangles;
        triangles.into_iter().filter(is_clear).for_each(|triangle| soup.add(triangle));
        tangled = close(&mut soup, samples, facing);
    }
    soup.triangles
}

/// Returns the missing sides of the narrow holes that stay open.
fn close(soup: &mut Soup, samples: &Samples, facing: &[Vector3<f64>]) -> FxHashSet<[u32; 2]> {
    let sides = soup.triangles.par_iter().flat_map_iter(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let border: Vec<_> = sides.filter(|&[a, b]| !soup.has_side(b, a)).collect();
    let mut seen = FxHashSet::default();
    let mut tangled = FxHashSet::default();
    for [a, b] in border {
        // Where rims touch, the first hole found may be a neighbour of this side's.
        while !soup.has_side(b, a) && !seen.contains(&[b, a]) {
            let rim = rim_from(soup, samples, facing, [b, a]);
            let start = rim.iter().position(|vertex| Some(vertex) == rim.last()).unwrap_or(0);
            let hole = &rim[start + 1..];
            let sides = rim.windows(2).map(|side| [side[0], side[1]]);
            match (3..MOST_SIDES).contains(&hole.len()).then(|| ears(soup, samples, hole.to_vec())).flatten() {
                Some(ears) if doubles_back(soup, samples, &ears) => seen.extend(sides),
                Some(ears) => ears.into_iter().for_each(|ear| soup.add(ear)),
                None => {
                    let centre = samples.points[rim[start] as usize];
                    let reach = samples.reach(rim[start] as usize);
                    if hole.iter().all(|&vertex| (samples.points[vertex as usize] - centre).norm() < reach) {
                        tangled.extend(sides.clone().skip(start));
                    }
                    seen.extend(sides);
                }
            }
        }
    }
    tangled
}

/// Follows missing sides until a vertex comes up again. Where rims touch, it takes the next side round the
/// vertex, and so stays with one hole.
fn rim_from(soup: &Soup, samples: &Samples, facing: &[Vector3<f64>], first: [u32; 2]) -> Vec<u32> {
    let mut rim = first.to_vec();
    let mut visited: FxHashSet<u32> = first.into_iter().collect();
    while let [.., before, here] = rim[..] {
        let way_to = |other: u32| samples.tangents[here as usize].unfolded(&samples.tangents[other as usize]);
        let opening = |other: &u32| {
            let from = way_to(*other);
            let to = way_to(before);
            from.cross(&to).dot(&facing[here as usize]).atan2(from.dot(&to)).rem_euclid(std::f64::consts::TAU)
        };
        let open = soup.sectors(here).map(|[_, previous]| previous).filter(|&other| !soup.has_side(here, other));
        let Some(next) = open.min_by(|a, b| opening(a).total_cmp(&opening(b))) else { break };
        rim.push(next);
        if !visited.insert(next) {
            break;
        }
    }
    rim
}

/// Clips ears, shortest diagonal first. `None` if the hole is too wide, or its diagonals are edges already.
fn ears(soup: &Soup, samples: &Samples, mut rim: Vec<u32>) -> Option<Vec<[u32; 3]>> {
    let point = |vertex: u32| samples.points[vertex as usize];
    let mut ears = Vec::new();
    while rim.len() >= 3 {
        let ear_at = |k: usize| [0, 1, 2].map(|step| rim[(k + step) % rim.len()]);
        let diagonal = |k: usize| {
            let [a, _, c] = ear_at(k);
            let length = (point(a) - point(c)).norm();
            let is_new = rim.len() == 3 || !(soup.has_side(a, c) || soup.has_side(c, a));
            (is_new && length <= LONGEST_DIAGONAL * samples.reach(a as usize)).then_some((k, length))
        };
        let (k, _) = (0..rim.len()).filter_map(diagonal).min_by(|a, b| a.1.total_cmp(&b.1))?;
        ears.push(ear_at(k));
        rim.remove((k + 1) % rim.len());
    }
    Some(ears)
}

/// Whether a patch lies back to back with the mesh, as it does over the outline of a piece. A sliver may do so too,
/// but is small beside the triangles round it.
fn doubles_back(soup: &Soup, samples: &Samples, patch: &[[u32; 3]]) -> bool {
    let doubled_area = |triangle: [u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| samples.points[vertex as usize]);
        (b - a).cross(&(c - a))
    };
    let around = patch.iter().flat_map(|ear| soup.sectors(ear[1]).map(|[from, to]| doubled_area([ear[1], from, to])));
    let around: Vector3<f64> = around.sum();
    patch.iter().map(|&ear| doubled_area(ear)).sum::<Vector3<f64>>().dot(&around)
        < -MOST_DOUBLED * around.norm_squared()
}
