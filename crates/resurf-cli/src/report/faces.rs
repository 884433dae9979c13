//! A rebuilt part's faces on the page: a colour for each type, and a table of figures for each face.

use std::fmt::{self, Display, Formatter};

use resurf::spline_brep::{Face, Model, Unit};
use resurf::{Design, DesignedFace, Vector3};

use super::markup::Colour;
use crate::design::{Dimension, TYPES, dimensions, type_name, type_of};
use crate::summary::rounded;

/// In the order of [`TYPES`]. All but the grey are Okabe and Ito's (2008), which read without full colour vision.
pub(super) const TYPE_COLOURS: [[u8; 3]; TYPES.len()] =
    [[196, 202, 212], [86, 180, 233], [240, 228, 66], [0, 158, 115], [230, 159, 0], [204, 121, 167]];
/// Lengths are shown to this many digits of the model's size, and angles and directions to this many decimals.
const DIGITS: f64 = 6.0;
const DECIMALS: usize = 4;
/// No more related faces of one kind are listed.
const MOST_RELATED: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Faces<'a> {
    pub design: &'a Design,
    pub model: &'a Model,
}

impl Faces<'_> {
    /// A face's place in [`TYPE_COLOURS`].
    pub fn colour_of(&self, face: usize) -> usize {
        TYPES.iter().position(|&kind| kind == type_of(&self.design.faces[face])).unwrap_or_default()
    }

    pub fn legend(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(r#"<p class="legend" data-mode="types" hidden>"#)?;
        for (kind, colour) in TYPES.into_iter().zip(TYPE_COLOURS).filter(|&(kind, _)| self.design.count(kind) > 0) {
            write!(f, r#"<i style="background:{}"></i> {} "#, Colour(colour), type_name(kind))?;
        }
        f.write_str("</p>\n")
    }

    fn figures(&self, f: &mut Formatter, designed: &DesignedFace, face: &Face, unit: Unit) -> fmt::Result {
        let decimals = (DIGITS - self.model.diagonal().log10().ceil()).max(0.0) as usize;
        let listed = |values: Vector3<f64>, decimals| [0, 1, 2].map(|k| fixed(values[k], decimals)).join(", ");
        for (name, dimension) in designed.primitive.iter().flat_map(|surface| dimensions(surface, face)) {
            let text = match dimension {
                Dimension::Length(length) => format!("{} {unit}", fixed(length, decimals)),
                Dimension::Degrees(angle) => format!("{}°", fixed(angle, DECIMALS)),
                Dimension::Position(at) => listed(at, decimals),
                Dimension::Direction(way) => listed(way, DECIMALS),
            };
            write!(f, "<tr><th>{}<td>{text}", name.replace('_', " "))?;
        }
        if designed.primitive.is_none() {
            let [rows, columns] = face.surface().net_size();
            write!(f, "<tr><th>control points<td>{rows} x {columns}")?;
        }
        let [rms, max] = [designed.rms, designed.max].map(rounded);
        write!(f, "<tr><th>deviation<td>RMS {rms}, worst {max} {unit}, of {} points", designed.points)
    }

    /// For each face, the kinds of its relations with the other faces, in order.
    fn related(&self) -> Vec<Vec<(String, usize)>> {
        let mut related = vec![Vec::new(); self.design.faces.len()];
        for relation in &self.design.relations {
            let [a, b] = relation.between;
            related[a].push((relation.kind.to_string(), b));
            related[b].push((relation.kind.to_string(), a));
        }
        related.iter_mut().for_each(|others| others.sort());
        related
    }
}

/// A list to choose a face from, and a hidden table for each.
impl Display for Faces<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(r#"<h2><label>Face <select id="face" autocomplete="off"><option>click one, or choose"#)?;
        for (number, face) in self.design.faces.iter().enumerate() {
            let hollow = if face.is_hollow { "hollow " } else { "" };
            write!(f, "<option>{number}: {hollow}{}", type_name(type_of(face)))?;
        }
        f.write_str("</select></label></h2>\n")?;
        for ((designed, face), related) in self.design.faces.iter().zip(self.model.faces()).zip(self.related()) {
            f.write_str(r#"<table class="face" hidden>"#)?;
            self.figures(f, designed, face, self.model.unit())?;
            for alike in related.chunk_by(|a, b| a.0 == b.0) {
                let others: Vec<_> = alike.iter().take(MOST_RELATED).map(|other| other.1.to_string()).collect();
                let more = if alike.len() > MOST_RELATED { ", …" } else { "" };
                write!(f, "<tr><th>{}<td>face {}{more}", alike[0].0, others.join(", "))?;
            }
            f.write_str("</table>\n")?;
        }
        Ok(())
    }
}

/// Without the zeros that end its decimals, or a sign before 0.
fn fixed(value: f64, decimals: usize) -> String {
    (format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0).to_string()
}
