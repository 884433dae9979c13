//! The deviation of all points as an SVG bar chart, with the tolerance marked.

use std::fmt;

use super::markup::Colour;
use crate::deviation_map::{Measured, VertexDeviation};
use crate::summary::rounded;

/// The bars up to the tolerance. Half as many follow it, and the last of those also takes all beyond.
const WITHIN: usize = 24;
const BARS: usize = WITHIN * 3 / 2;
const BAR_WIDTH: usize = 9;
const HEIGHT: f64 = 100.0;
/// A bar of a single point must still show.
const LEAST_HEIGHT: f64 = 1.5;

pub(super) struct Histogram<'a>(pub Measured<'a>);

impl fmt::Display for Histogram<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let tolerance = self.0.tolerance;
        let mut counts = [0_usize; BARS];
        for distance in &self.0.deviation.distances {
            counts[((distance / tolerance * WITHIN as f64).ceil() as usize).clamp(1, BARS) - 1] += 1;
        }
        let most = counts.into_iter().max().unwrap_or(1) as f64;
        let step = tolerance / WITHIN as f64;
        let line = WITHIN * BAR_WIDTH;
        let width = BARS * BAR_WIDTH;
        write!(
            f,
            r#"<svg id="histogram" viewBox="0 -16 {width} 134" role="img" aria-label="Histogram of deviation">"#
        )?;
        for (bar, count) in counts.into_iter().enumerate().filter(|(_, count)| *count > 0) {
            let from = bar as f64 * step;
            let height = (HEIGHT * count as f64 / most).max(LEAST_HEIGHT);
            let fill = Colour(self.0.colour(VertexDeviation { distance: from + step / 2.0, is_scanned: true }));
            let to = if bar + 1 == BARS { "and above".into() } else { format!("to {}", rounded(from + step)) };
            let x = bar * BAR_WIDTH;
            let y = HEIGHT - height;
            let wide = BAR_WIDTH - 1;
            let from = rounded(from);
            write!(f, r#"<rect x="{x}" y="{y:.1}" width="{wide}" height="{height:.1}" fill="{fill}">"#)?;
            write!(f, "<title>{count} points from {from} {to}</title></rect>")?;
        }
        write!(f, r#"<path d="M0 {HEIGHT}H{width}M{line} -3V{HEIGHT}"/>"#)?;
        write!(f, r#"<text x="{line}" y="-6" text-anchor="middle">tolerance</text><text y="114">0</text>"#)?;
        write!(f, r#"<text x="{line}" y="114" text-anchor="middle">{}</text>"#, rounded(tolerance))?;
        write!(f, r#"<text x="{width}" y="114" text-anchor="end">≥ {}</text></svg>"#, rounded(BARS as f64 * step))
    }
}
