//! Makes triangles manifold: pairs them across edges, orients them, and gives each fan its own vertex.

use std::cmp::Reverse;

use bspline_core::support::DisjointSets;

use super::{RepairReport, Soup};
use crate::edges::{ends, for_each_edge};
use crate::{FaceId, HalfEdgeId};

type Partners = Vec<Option<HalfEdgeId>>;

/// Afterwards every vertex is used, and has one fan. Triangles must have three different corners.
pub(super) fn stitch(soup: &mut Soup, report: &mut RepairReport) {
    let mut partners = pair_sides(soup, report);
    let turned = orient(&soup.triangles, &mut partners, report);
    let mut fans = fans(&soup.triangles, &partners);

    let corners = soup.triangles.as_flattened_mut();
    let mut firsts: Vec<(u32, u32)> = (0..corners.len() as u32)
        .filter(|&k| fans.find(k as usize) == k as usize)
        .map(|k| (corners[k as usize], k))
        .collect();
    firsts.sort_unstable();
    report.split_vertices += firsts.windows(2).filter(|pair| pair[0].0 == pair[1].0).count();
    soup.vertices = firsts.iter().map(|&(vertex, _)| soup.vertices[vertex as usize]).collect();
    firsts.iter().zip(0..).for_each(|(&(_, corner), vertex)| corners[corner as usize] = vertex);
    (0..corners.len()).for_each(|corner| corners[corner] = corners[fans.find(corner)]);
    (0..turned.len()).filter(|&face| turned[face]).for_each(|face| soup.turn_over(face));
}

/// The corners, named by the half-edges that start there, joined around their vertices across paired sides.
fn fans(triangles: &[[u32; 3]], partners: &Partners) -> DisjointSets {
    let mut fans = DisjointSets::new(partners.len());
    for (side, partner) in (0..).map(HalfEdgeId).zip(partners) {
        if let Some(partner) = partner.filter(|&partner| partner < side) {
            for vertex in ends(triangles, side) {
                fans.join(corner_at(triangles, side, vertex), corner_at(triangles, partner, vertex));
            }
        }
    }
    fans
}

#[inline]
fn corner_at(triangles: &[[u32; 3]], side: HalfEdgeId, vertex: u32) -> usize {
    if triangles.as_flattened()[side.index()] == vertex { side.index() } else { side.next().index() }
}

fn pair(partners: &mut Partners, a: HalfEdgeId, b: HalfEdgeId) {
    (partners[a.index()], partners[b.index()]) = (Some(b), Some(a));
}

/// At an edge of more than two triangles, two that close a fan pair up first, and then those of the largest sheets.
/// Bodies that touch thus stay closed, and a fin comes off. Where as many run one way as the other, each pairs with
/// the next in the file that runs against it, since files list one body after another.
fn pair_sides(soup: &Soup, report: &mut RepairReport) -> Partners {
    let triangles = &soup.triangles;
    let mut partners = vec![None; 3 * triangles.len()];
    let mut crowded = Vec::new();
    for_each_edge(soup.vertices.len(), triangles, |sides| match *sides {
        [_] => {}
        [a, b] => pair(&mut partners, a, b),
        _ => crowded.push(sides.to_vec()),
    });
    report.cut_edges += crowded.len();
    if crowded.is_empty() {
        return partners;
    }
    let mut fans = fans(triangles, &partners);
    let mut sheets = DisjointSets::new(triangles.len());
    let mut sizes = vec![0; triangles.len()];
    partners.iter().zip(0..).for_each(|(partner, side)| {
        partner.iter().for_each(|partner| _ = sheets.join(side as usize / 3, partner.face().index()))
    });
    let sheet_of: Vec<u32> = (0..triangles.len()).map(|face| sheets.find(face) as u32).collect();
    sheet_of.iter().for_each(|&sheet| sizes[sheet as usize] += 1);
    for mut sides in crowded {
        for vertex in ends(triangles, sides[0]) {
            let mut by_fan: Vec<_> =
                sides.iter().map(|&side| (fans.find(corner_at(triangles, side, vertex)), side)).collect();
            by_fan.sort_unstable();
            by_fan
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|fan| fan.len() == 2)
                .for_each(|fan| pair(&mut partners, fan[0].1, fan[1].1));
            sides.retain(|side| partners[side.index()].is_none());
        }
        let (forwards, backwards): (Vec<_>, Vec<_>) =
            sides.iter().partition(|&&side| ends(triangles, side).is_sorted());
        if forwards.len() == backwards.len() {
            forwards.into_iter().zip(backwards).for_each(|(a, b)| pair(&mut partners, a, b));
            continue;
        }
        sides.sort_by_key(|side| sheet_of[side.face().index()]);
        sides.sort_by_key(|side| Reverse(sizes[sheet_of[side.face().index()] as usize]));
        sides.chunks_exact(2).for_each(|two| pair(&mut partners, two[0], two[1]));
    }
    partners
}

/// Which triangles to turn over so that each piece follows its majority. Pairs that cannot agree are parted.
fn orient(triangles: &[[u32; 3]], partners: &mut Partners, report: &mut RepairReport) -> Vec<bool> {
    let mut turned = vec![false; triangles.len()];
    let mut seen = vec![false; triangles.len()];
    let mut piece = Vec::new();
    for first in 0..triangles.len() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        piece.clear();
        piece.push(FaceId(first as u32));
        let mut done = 0;
        while let Some(&face) = piece.get(done) {
            done += 1;
            for side in face.half_edges() {
                let Some(partner) = partners[side.index()] else { continue };
                let other = partner.face();
                let same_way = ends(triangles, side)[0] == ends(triangles, partner)[0];
                let wanted = turned[face.index()] != same_way;
                if !std::mem::replace(&mut seen[other.index()], true) {
                    turned[other.index()] = wanted;
                    piece.push(other);
                } else if turned[other.index()] != wanted {
                    (partners[side.index()], partners[partner.index()]) = (None, None);
                    report.cut_edges += 1;
                }
            }
        }
        if 2 * piece.iter().filter(|face| turned[face.index()]).count() > piece.len() {
            piece.iter().for_each(|face| turned[face.index()] ^= true);
        }
    }
    turned
}
