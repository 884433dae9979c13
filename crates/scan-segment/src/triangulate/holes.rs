//! Closes the small holes that are left where tangent planes disagree.

use rayon::prelude::*;

use super::soup::Soup;
use crate::samples::Samples;

const MOST_SIDES: usize = 400;
/// A hole is closed by diagonals of at most this many neighbourhood radii.
const LONGEST_DIAGONAL: f64 = 1.5;

pub(super) fn close_small(soup: &mut Soup, samples: &Samples) {
    let sides = soup.triangles.par_iter().flat_map_iter(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let border: Vec<_> = sides.filter(|&[a, b]| !soup.has_side(b, a)).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    for [a, b] in border {
        if !soup.has_side(b, a) && !seen.contains(&[b, a]) {
            let rim = rim_from(soup, [b, a]);
            seen.extend(rim.windows(2).map(|side| [side[0], side[1]]));
            let start = rim.iter().position(|vertex| Some(vertex) == rim.last()).unwrap_or(0);
            if rim.len() - start <= MOST_SIDES {
                let ears = ears(soup, samples, rim[start + 1..].to_vec());
                ears.into_iter().flatten().for_each(|ear| soup.add(ear));
            }
        }
    }
}

/// Follows missing sides until a vertex comes up again. Where rims touch, it takes the side that leaves the other
/// fan, and so stays with one hole.
fn rim_from(soup: &Soup, first: [u32; 2]) -> Vec<u32> {
    let mut rim = first.to_vec();
    let mut visited: rustc_hash::FxHashSet<u32> = first.into_iter().collect();
    while let [.., before, here] = rim[..] {
        let mut fan_end = before;
        for _ in 0..soup.sectors(here).count() {
            fan_end = soup.sectors(here).find(|[next, _]| *next == fan_end).map_or(fan_end, |[_, previous]| previous);
        }
        let open = soup.sectors(here).map(|[_, previous]| previous).filter(|&other| !soup.has_side(here, other));
        let Some(next) = open.min_by_key(|&other| other == fan_end) else { break };
        rim.push(next);
        if !visited.insert(next) {
            break;
        }
    }
    rim
}

/// Clips ears, shortest diagonal first. `None` if the hole is too wide, or is the outline of a small piece.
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
    // A patch over the outline of a piece would face against it.
    let along_mesh = |&[a, b, c]: &[u32; 3]| {
        let around = soup.sectors(b).map(|[from, to]| (point(from) - point(b)).cross(&(point(to) - point(b))));
        let facing = around.sum::<nalgebra::Vector3<f64>>().try_normalize(0.0).unwrap_or_default();
        let normal = (point(b) - point(a)).cross(&(point(c) - point(a)));
        normal.dot(&facing) + 0.8 * normal.norm()
    };
    (ears.iter().map(along_mesh).sum::<f64>() >= 0.0).then_some(ears)
}
