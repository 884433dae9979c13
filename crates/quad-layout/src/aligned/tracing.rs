//! Traces the separatrices: the lines that leave singularities and the corners of borders and creases (Lyon, Campen
//! and Kobbelt, 2021).
//!
//! All lines advance together. Where two cross, their lengths tell the angle under which the source of one sees that of
//! the other. Within the slack, the two sources may come to lie on one side of the layout; beyond it they must not. A
//! line ends once it has met a source within the slack on either hand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use scan_mesh::{HalfEdgeId, VertexId};

use super::lines::{Label, Lines, Spoke, Use};
use crate::Error;

/// A line ends at any crossing once it is this many times as long as when it met the first source, or this many
/// diagonals long. One that meets nothing for the last is caught in a spiral.
const SECOND_HAND: f64 = 2.0;
const LONG: f64 = 2.0;
const ENDLESS: f64 = 20.0;
/// The lines may cut the triangles into so many pieces each.
const MOST_PIECES: usize = 30;
/// More lines than this out of one vertex mean that the map winds round it twice.
const MOST_VALENCE: usize = 6;

/// A separatrix, or a border or crease from one source to the next.
#[derive(Debug, Clone, Default)]
pub(super) struct Line {
    pub is_sharp: bool,
    /// A closed border or crease has no source.
    pub is_closed: bool,
    pub length: f64,
    /// The stretches that must not shrink to nothing.
    pub kept: Vec<[f64; 2]>,
    /// Its last vertex.
    tip: Option<VertexId>,
    /// Its length when it met a source on its left and on its right, and when it last crossed a crease.
    met: [Option<f64>; 2],
    last_crease: f64,
}

pub(super) struct Tracing<'a> {
    pub lines: Lines<'a>,
    pub all: Vec<Line>,
    /// The tangent of the largest angle by which a side may leave the field.
    slack: f64,
    /// The lines that go on, by the bits of their length.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

const STUCK: Error = Error::Unaligned("a line along the field found no way on");

impl<'a> Tracing<'a> {
    pub fn new(lines: Lines<'a>, creases: &[HalfEdgeId], slack: f64) -> Result<Self, Error> {
        let mut tracing = Self { lines, all: Vec::new(), slack, queue: BinaryHeap::new() };
        let sources = tracing.draw_sharp_lines(creases);
        tracing.trace_from(&sources)?;
        Ok(tracing)
    }

    /// Traces all lines that have yet to leave these vertices.
    pub fn trace_from(&mut self, sources: &[VertexId]) -> Result<(), Error> {
        sources.iter().for_each(|source| self.lines.uses[source.index()] = Use::Source);
        for &source in sources {
            let first = self.all.len();
            while let Some(sector) = self.open_sector(source) {
                if self.all.len() - first >= MOST_VALENCE {
                    return Err(STUCK);
                }
                self.all.push(Line::default());
                self.advance(self.all.len() - 1, &sector, 1)?;
            }
        }
        while let Some(Reverse((_, line))) = self.queue.pop() {
            let back = self.last_edge_reversed(line).ok_or(STUCK)?;
            let behind = self.sector_from(back);
            if self.lines.quarters(&behind) == 1 {
                let right = behind.last().and_then(|last| self.lines.mesh.twin(last.side.previous())).ok_or(STUCK)?;
                self.advance(line, &self.sector_from(right), 1)?;
            } else {
                self.lines.uses[self.lines.mesh.tail(back).index()] = Use::Passed;
                self.advance(line, &behind, 2)?;
            }
        }
        Ok(())
    }

    fn last_edge_reversed(&self, line: usize) -> Option<HalfEdgeId> {
        let own = &self.all[line];
        let is_last = |label: Label| label.line == line && label.span[0] == own.length;
        self.lines.mesh.outgoing(own.tip?).find(|&side| self.lines.label(side).is_some_and(is_last))
    }

    /// Labels the borders and creases. Returns the sources.
    fn draw_sharp_lines(&mut self, creases: &[HalfEdgeId]) -> Vec<VertexId> {
        let carrier = self.lines.carrier;
        let mut is_sharp: Vec<_> = carrier.half_edges().map(|side| carrier.twin(side).is_none()).collect();
        creases.iter().for_each(|side| is_sharp[side.index()] = true);
        let sharp: Vec<_> = carrier.half_edges().filter(|side| is_sharp[side.index()]).collect();
        for &side in &sharp {
            let heading = self.lines.nearest_heading(side);
            self.lines.draw(side, Label { heading, line: usize::MAX, span: [0.0; 2] });
            self.lines.uses[carrier.tail(side).index()] = Use::Passed;
        }
        let is_corner = |&vertex: &VertexId| {
            let starts: Vec<_> = carrier.outgoing(vertex).filter(|side| is_sharp[side.index()]).collect();
            let is_through = starts.len() + usize::from(carrier.is_on_border(vertex)) == 2;
            !is_through || starts.iter().any(|&side| self.lines.quarters(&self.sector_from(side)) != 2)
        };
        let singular = self.lines.field.singularities().iter().map(|singularity| singularity.vertex);
        let mut sources: Vec<_> =
            sharp.iter().map(|&side| carrier.tail(side)).filter(is_corner).chain(singular).collect();
        sources.sort_unstable();
        sources.dedup();
        sources.iter().for_each(|source| self.lines.uses[source.index()] = Use::Source);
        let (open, rest): (Vec<_>, Vec<_>) =
            sharp.iter().partition(|&&side| sources.binary_search(&carrier.tail(side)).is_ok());
        open.into_iter().chain(rest).for_each(|side| self.number_sharp_line(side));
        sources
    }

    fn number_sharp_line(&mut self, first: HalfEdgeId) {
        let lines = &mut self.lines;
        let mut length = 0.0;
        let mut next = Some(first);
        while let Some((side, label)) =
            next.and_then(|side| Some((side, lines.label(side).filter(|it| it.line == usize::MAX)?)))
        {
            let span = [length, length + lines.length(side)];
            lines.draw(side, Label { line: self.all.len(), span, ..label });
            length = span[1];
            let goes_on = lines.uses[lines.mesh.head(side).index()] != Use::Source;
            next = lines.next_on_left(side, label.heading).filter(|_| goes_on).map(|found| found.0);
        }
        if length > 0.0 {
            let is_closed = lines.uses[lines.mesh.tail(first).index()] != Use::Source;
            self.all.push(Line { is_sharp: true, is_closed, length, kept: vec![[0.0, length]], ..Line::default() });
        }
    }

    fn sector_from(&self, side: HalfEdgeId) -> Vec<Spoke> {
        let heading = self.lines.label(side).map_or_else(|| self.lines.nearest_heading(side), |label| label.heading);
        self.lines.sector(side, heading)
    }

    /// A sector of a source that has room for another line.
    fn open_sector(&self, source: VertexId) -> Option<Vec<Spoke>> {
        let outgoing = self.lines.mesh.outgoing(source);
        let mut drawn = outgoing.clone().filter(|&side| self.lines.label(side).is_some()).peekable();
        if drawn.peek().is_none() {
            return Some(self.sector_from(outgoing.clone().next()?));
        }
        drawn.map(|side| self.sector_from(side)).find(|sector| self.lines.quarters(sector) > 1)
    }

    fn advance(&mut self, index: usize, sector: &[Spoke], turns: u8) -> Result<(), Error> {
        let (side, heading) = self.lines.step(sector, turns).ok_or(STUCK)?;
        let crossed = self.lines.next_on_left(side, heading).and_then(|(side, _)| self.lines.label(side));
        let line = &mut self.all[index];
        let span = [line.length, line.length + self.lines.length(side)];
        let tip = self.lines.mesh.head(side);
        line.length = span[1];
        line.tip = Some(tip);
        self.lines.draw(side, Label { heading, line: index, span });
        self.lines.uses[tip.index()] = Use::Node;
        let is_at_border = self.lines.mesh.outgoing(tip).any(|side| self.lines.mesh.twin(side).is_none());
        if crossed.is_some_and(|label| self.cross(index, label)) || is_at_border {
            return Ok(());
        }
        self.queue.push(Reverse((span[1].to_bits(), index)));
        let has_room = self.lines.parents.len() < MOST_PIECES * self.lines.carrier.triangles().len();
        if span[1] < ENDLESS && has_room { Ok(()) } else { Err(STUCK) }
    }

    /// Notes what a line's crossing of another demands. `label` runs to its left. Returns whether it ends there.
    fn cross(&mut self, index: usize, label: Label) -> bool {
        let length = self.all[index].length;
        let other = &mut self.all[label.line];
        let at = label.span[0];
        let is_sharp = other.is_sharp;
        let sources =
            [(!other.is_closed).then_some([0.0, at]), (is_sharp && !other.is_closed).then_some([at, other.length])];
        let mut is_kept = is_sharp;
        let mut met = [None; 2];
        for (end, stretch) in sources.into_iter().enumerate().filter_map(|(end, stretch)| Some((end, stretch?))) {
            let aside = stretch[1] - stretch[0];
            is_kept |= length > self.slack * aside;
            if aside > self.slack * length {
                other.keep(stretch);
            } else {
                met[end ^ usize::from(label.is_forward())] = Some(length);
            }
        }
        let line = &mut self.all[index];
        if is_kept {
            line.keep([0.0, length]);
        }
        if is_sharp {
            let since = std::mem::replace(&mut line.last_crease, length);
            line.keep([since, length]);
        }
        line.met = [0, 1].map(|hand| line.met[hand].or(met[hand]));
        let is_overdue = line.met.iter().flatten().any(|&first| length > SECOND_HAND * first);
        line.met.iter().all(Option::is_some) || is_overdue || (length > LONG && !line.kept.is_empty())
    }
}

impl Line {
    /// A stretch that holds another needs no keeping of its own.
    fn keep(&mut self, stretch: [f64; 2]) {
        let holds = |outer: [f64; 2], inner: [f64; 2]| outer[0] <= inner[0] && inner[1] <= outer[1];
        if !self.kept.iter().any(|&other| holds(stretch, other)) {
            self.kept.retain(|&other| !holds(other, stretch));
            self.kept.push(stretch);
        }
    }
}
