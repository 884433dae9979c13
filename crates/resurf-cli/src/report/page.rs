//! The page's markup. All but the 3D view reads without scripts.

use std::fmt::{self, Display, Formatter};

use resurf::spline_brep::Unit;

use super::faces::Faces;
use super::histogram::Histogram;
use super::markup::{Colour, Text};
use super::scene::{CURVATURE_RAMP, Scene};
use crate::deviation_map::{Measured, OUTSIDE, RAMP, UNSCANNED};
use crate::summary::{Summary, place, rounded};

pub(super) struct Page<'a> {
    pub title: &'a str,
    pub summary: &'a Summary,
    pub measured: Measured<'a>,
    pub unit: Unit,
    pub spots: &'a [usize],
    pub scene: &'a Scene,
    pub faces: Option<Faces<'a>>,
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let title = Text(self.title);
        let unit = self.unit;
        let style = include_str!("style.css");
        writeln!(
            f,
            r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title} · resurf</title>
<style>{style}</style>
<main>
{}"#,
            include_str!("controls.html")
        )?;
        self.legends(f)?;
        self.faces.iter().try_for_each(|faces| faces.legend(f))?;
        writeln!(f, "</main>\n<aside>\n<h1>{title}</h1>")?;
        self.verdict(f)?;
        self.faces.iter().try_for_each(|faces| faces.fmt(f))?;
        self.figures(f)?;
        writeln!(f, "<h2>Points by deviation ({unit})</h2>\n{}", Histogram(self.measured))?;
        self.worst_spots(f)?;
        let all = self.measured.points.len();
        let drawn = self.scene.points_drawn;
        writeln!(f, "<p class=\"note\">Unit: {unit}. All {all} points are measured, and {drawn} are drawn.")?;
        writeln!(f, "Each place on the model takes the colour of the worst point near it.</p>\n</aside>")?;
        writeln!(f, r#"<script type="application/json" id="scene">{}</script>"#, self.scene.json)?;
        let scripts = [include_str!("renderer.js"), include_str!("picker.js"), include_str!("viewer.js")];
        writeln!(f, "<script>\n{}</script>\n</html>", scripts.join("\n"))
    }
}

impl Page<'_> {
    fn legends(&self, f: &mut Formatter) -> fmt::Result {
        let bar = |ramp: &[[u8; 3]]| {
            let stops: Vec<_> = ramp.iter().map(|&stop| Colour(stop).to_string()).collect();
            format!(r#"<i class="bar" style="background:linear-gradient(90deg,{})"></i>"#, stops.join(","))
        };
        let unit = self.unit;
        let tolerance = rounded(self.measured.tolerance);
        let limit = rounded(self.scene.curvature_limit);
        let [outside, unscanned] =
            [OUTSIDE, UNSCANNED].map(|it| format!(r#"<i style="background:{}"></i>"#, Colour(it)));
        writeln!(
            f,
            r#"<p class="legend" data-mode="deviation">0 {} {tolerance} {unit} {outside} outside {unscanned} no point near</p>
<p class="legend" data-mode="zebra" hidden>Stripes that break at a border show a kink; wobbles show ripples.</p>
<p class="legend" data-mode="curvature" hidden>concave −{limit} {} {limit} /{unit} convex</p>"#,
            bar(&RAMP),
            bar(&CURVATURE_RAMP)
        )
    }

    fn verdict(&self, f: &mut Formatter) -> fmt::Result {
        let unit = self.unit;
        let tolerance = rounded(self.measured.tolerance);
        let worst = rounded(self.measured.deviation.max);
        let outside = self.measured.deviation.distances.iter().filter(|&&it| it > self.measured.tolerance).count();
        let (class, verdict) = if self.summary.miss.is_none() {
            ("met", "Within tolerance.")
        } else {
            ("missed", "Not within tolerance.")
        };
        writeln!(f, r#"<p id="verdict" class="{class}"><strong>{verdict}</strong>"#)?;
        let all = self.measured.points.len();
        write!(f, "Points farther than {tolerance} {unit} from the model: {outside} of {all}. ")?;
        writeln!(f, "The worst is {worst} {unit} away.</p>")?;
        self.summary
            .miss
            .as_deref()
            .into_iter()
            .chain(self.summary.warnings().filter(|warning| !self.summary.is_in_miss(warning)))
            .try_for_each(|warning| writeln!(f, r#"<p class="warning">{}</p>"#, Text(warning)))
    }

    fn figures(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("<table>\n")?;
        for (label, text) in self.summary.lines() {
            writeln!(f, "<tr><th>{label}<td>{}", Text(text))?;
        }
        f.write_str("</table>\n")
    }

    fn worst_spots(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("<h2>Worst spots</h2>\n<table id=\"spots\">\n<tr><th>deviation<th>at<th>\n")?;
        for &spot in self.spots {
            let distance = self.measured.deviation.distances[spot];
            let at = place(&self.measured.points[spot]);
            let class = if distance > self.measured.tolerance { "outside" } else { "within" };
            writeln!(f, r#"<tr><td class="{class}">{}<td>{at}<td><button>Show</button>"#, rounded(distance))?;
        }
        f.write_str("</table>\n")
    }
}
