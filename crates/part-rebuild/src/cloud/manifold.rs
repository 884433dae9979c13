//! The skin of the inside tetrahedra, mended where it touches itself.

use super::delaunay::{Delaunay, NONE};

const MOST_ROUNDS: usize = 24;
/// In these first rounds the smallest piece changes sides. After them only the outside does, which must end.
const FREE_ROUNDS: usize = 6;

/// A tetrahedron is a fin or a tunnel if changing its side leaves less than this share of its skin.
const FIN: f64 = 0.62;

/// Changes the side of the fins, tunnels and bridges that gaps in the points leave along sharp edges.
pub(super) fn shave(delaunay: &Delaunay, is_inside: &mut [bool]) {
    let mut suspects = Vec::from_iter(0..delaunay.tetrahedra.len() as u32);
    // Each change makes the skin smaller, so there is an end to them.
    while let Some(suspect) = suspects.pop() {
        if delaunay.is_far(suspect) {
            continue;
        }
        let tetrahedron = &delaunay.tetrahedra[suspect as usize];
        let is_skin = tetrahedron.neighbours.map(|other| is_inside[other as usize] != is_inside[suspect as usize]);
        if is_skin.iter().filter(|&&is_skin| is_skin).count() < 2 {
            continue;
        }
        let area = |on_skin: bool| {
            let facets = (0..4).filter(|&facet| is_skin[facet] == on_skin).map(|facet| tetrahedron.facet(facet));
            let corners = facets.map(|corners| corners.map(|corner| delaunay.points[corner as usize]));
            corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm()).sum::<f64>()
        };
        if area(false) < FIN * area(true) {
            is_inside[suspect as usize] ^= true;
            suspects.extend(tetrahedron.neighbours);
        }
    }
}

/// The facets between inside and outside, facing out.
pub(super) fn skin(delaunay: &Delaunay, is_inside: &[bool]) -> Vec<[u32; 3]> {
    let inner = delaunay.tetrahedra.iter().zip(is_inside).filter(|(_, is_inside)| **is_inside);
    let facets = inner.flat_map(|(tetrahedron, _)| {
        (0..4).filter(|&facet| !is_inside[tetrahedron.neighbours[facet] as usize]).map(|facet| tetrahedron.facet(facet))
    });
    facets.collect()
}

/// Changes sides until the tetrahedra round each point make one piece inside and one outside.
pub(super) fn untouch(delaunay: &Delaunay, is_inside: &mut [bool]) {
    let mut one_at = vec![NONE; delaunay.points.len()];
    for (number, tetrahedron) in (0..).zip(&delaunay.tetrahedra) {
        tetrahedron.corners.into_iter().for_each(|corner| one_at[corner as usize] = number);
    }
    let mut seen_from = vec![NONE; delaunay.tetrahedra.len()];
    let mut suspects = Vec::from_iter(0..delaunay.points.len() as u32 - 4);
    for round in 0..MOST_ROUNDS {
        for point in std::mem::take(&mut suspects) {
            let mut pieces = pieces_round(delaunay, is_inside, point, one_at[point as usize], &mut seen_from);
            if pieces.len() <= 2 {
                continue;
            }
            let may_change = |piece: &Vec<u32>| {
                (round < FREE_ROUNDS || !is_inside[piece[0] as usize]) && !piece.iter().any(|&it| delaunay.is_far(it))
            };
            pieces.retain(may_change);
            let smallest = pieces.into_iter().min_by(|a, b| volume(delaunay, a).total_cmp(&volume(delaunay, b)));
            for tetrahedron in smallest.into_iter().flatten() {
                is_inside[tetrahedron as usize] ^= true;
                suspects.extend(delaunay.tetrahedra[tetrahedron as usize].corners);
            }
        }
        suspects.sort_unstable();
        suspects.dedup();
    }
}

fn volume(delaunay: &Delaunay, piece: &[u32]) -> f64 {
    piece.iter().map(|&it| delaunay.places(it)).map(|[a, b, c, d]| (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0).sum()
}

/// The tetrahedra at a point, in sets that are on one side and hang together.
fn pieces_round(delaunay: &Delaunay, is_inside: &[bool], point: u32, first: u32, seen: &mut [u32]) -> Vec<Vec<u32>> {
    let mut pieces = Vec::new();
    let mut starts = vec![first];
    while let Some(start) = starts.pop() {
        if std::mem::replace(&mut seen[start as usize], point) == point {
            continue;
        }
        let mut piece = vec![start];
        let mut done = 0;
        while let Some(&member) = piece.get(done) {
            done += 1;
            let tetrahedron = &delaunay.tetrahedra[member as usize];
            for other in (0..4).filter(|&k| tetrahedron.corners[k] != point).map(|k| tetrahedron.neighbours[k]) {
                if is_inside[other as usize] != is_inside[start as usize] {
                    starts.push(other);
                } else if std::mem::replace(&mut seen[other as usize], point) != point {
                    piece.push(other);
                }
            }
        }
        pieces.push(piece);
    }
    pieces.iter().flatten().for_each(|&member| seen[member as usize] = NONE);
    pieces
}
