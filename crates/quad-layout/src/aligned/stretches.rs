//! Which of the stretches that should keep a length can do so.
//!
//! A field that follows curvature may spiral into a closed line. No strip of quads can pass the arcs on the way there,
//! as it would never come back.

use super::cells::Cells;
use super::tracing::Line;

/// The arcs of each stretch that some strip can cross. One that holds another needs no keeping of its own.
pub(super) fn stretches(cells: &Cells, lines: &[Line]) -> Vec<Vec<usize>> {
    let is_passable = on_strips(cells);
    let mut arcs_of = vec![Vec::new(); lines.len()];
    let passable = cells.arcs.iter().enumerate().filter(|(_, arc)| is_passable[arc.forward]);
    passable.for_each(|(index, arc)| arcs_of[arc.line].push(index));
    let mut found = Vec::new();
    for (line, arcs) in lines.iter().zip(arcs_of) {
        let within = |&[from, to]: &[f64; 2]| {
            arcs.iter().copied().filter(|&arc| (from..to).contains(&cells.arcs[arc].span[0])).collect::<Vec<_>>()
        };
        let mut own: Vec<_> = line.kept.iter().map(within).filter(|arcs| !arcs.is_empty()).collect();
        own.sort_by_key(Vec::len);
        let first = found.len();
        for outer in own {
            if !found[first..].iter().any(|inner: &Vec<usize>| inner.iter().all(|arc| outer.contains(arc))) {
                found.push(outer);
            }
        }
    }
    found
}

/// For each half, whether a strip that enters its cell through it can return there. The outside is one more node.
fn on_strips(cells: &Cells) -> Vec<bool> {
    let outside = cells.halves.len();
    let mut onward = vec![Vec::new(); outside + 1];
    let mut backward = onward.clone();
    for (from, half) in cells.halves.iter().enumerate() {
        let exits = cells.sides[half.cell][(half.side + 2) % 4].clone();
        let steps = exits.map(|exit| (from, cells.halves[exit].twin.unwrap_or(outside)));
        for (from, to) in steps.chain(half.twin.is_none().then_some((outside, from))) {
            onward[from].push(to);
            backward[to].push(from);
        }
    }
    let mut is_on_strip = vec![false; outside + 1];
    for start in 0..outside {
        let Some(ahead) = (!is_on_strip[start]).then(|| reached(&onward, start)).filter(|it| it[start]) else { continue };
        for (node, is_behind) in reached(&backward, start).into_iter().enumerate() {
            is_on_strip[node] |= is_behind && ahead[node];
        }
    }
    is_on_strip
}

/// The nodes that one step or more lead to.
fn reached(steps: &[Vec<usize>], start: usize) -> Vec<bool> {
    let mut is_reached = vec![false; steps.len()];
    let mut pending = vec![start];
    while let Some(node) = pending.pop() {
        pending.extend(steps[node].iter().filter(|&&next| !std::mem::replace(&mut is_reached[next], true)));
    }
    is_reached
}
