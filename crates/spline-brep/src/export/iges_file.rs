//! The sections, records and directory of an IGES file.

use std::fmt::{Display, Write as _};
use std::io::{self, BufWriter, Write};

use super::Real;
use crate::{Model, Unit};

/// Status numbers: standing alone, part of another entity, and such a part in parameter space.
pub(super) const INDEPENDENT: &str = "00000000";
pub(super) const DEPENDENT: &str = "00010000";
pub(super) const PARAMETRIC: &str = "00010500";

/// Lines are numbered in seven digits.
const MOST_LINES: usize = 9_999_999;
/// The columns of the start and global sections.
const TEXT_COLUMNS: usize = 72;
/// A name this long fits on one line. The standard lets a string cross lines, but not every reader does.
const LONGEST_NAME: usize = 60;

/// What the directory says of an entity.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub kind: usize,
    pub form: usize,
    pub status: &'static str,
    /// The matrix that places it, or 0.
    pub matrix: usize,
}

impl Entry {
    /// A part of another entity, in model space.
    pub fn part(kind: usize, form: usize) -> Self {
        Self { kind, form, status: DEPENDENT, matrix: 0 }
    }
}

/// For people to read. It holds the whole name, with escapes, if the global section cannot.
fn start_section(model: &Model) -> Vec<String> {
    let mut lines = vec![if model.sewn().is_some() { "Boundary representation" } else { "B-spline model" }.to_owned()];
    if plain_name(model) != model.name() {
        let name: Vec<char> = "Name: ".chars().chain(model.name().escape_default()).collect();
        lines.extend(name.chunks(TEXT_COLUMNS).map(String::from_iter));
    }
    lines
}

fn plain_name(model: &Model) -> String {
    model.name().chars().take(LONGEST_NAME).map(|c| if matches!(c, ' '..='~') { c } else { '_' }).collect()
}

fn global_section(model: &Model) -> Vec<String> {
    let text = |text: &str| format!("{}H{text}", text.len());
    let name = plain_name(model);
    let name = text(if name.is_empty() { "resurf" } else { &name });
    let date = text("19700101.000000");
    let (flag, unit) = match model.unit() {
        Unit::Inch => (1, "INCH"),
        Unit::Millimetre => (2, "MM"),
        Unit::Foot => (4, "FT"),
        Unit::Metre => (6, "M"),
        Unit::Micrometre => (9, "UM"),
        Unit::Centimetre => (10, "CM"),
    };
    let largest = model
        .faces()
        .iter()
        .flat_map(|face| face.surface.control_points())
        .map(|p| p.coords.amax())
        .fold(0.0, f64::max);
    let mut record = Record::new(TEXT_COLUMNS);
    record.extend(["1H,", "1H;", &name, &name, "6Hresurf", "6Hresurf", "32", "38", "6", "308", "15", &name, "1."]);
    record.extend([&flag.to_string(), &text(unit), "1", "1.", &date]);
    record.extend([model.uncertainty(), largest].map(Real));
    // No author or organization; version 11 is IGES 5.3.
    record.extend(["", "", "11", "0", &date]);
    record.finish()
}

/// Comma-separated values, filled into lines without splitting any.
pub(super) struct Record {
    width: usize,
    lines: Vec<String>,
    line: String,
}

impl Record {
    fn new(width: usize) -> Self {
        Self { width, lines: Vec::new(), line: String::new() }
    }

    pub fn extend(&mut self, values: impl IntoIterator<Item: Display>) {
        for value in values {
            let before = self.line.len();
            _ = write!(self.line, "{value},");
            if self.line.len() > self.width {
                self.lines.push(self.line.drain(..before).collect());
            }
        }
    }

    fn finish(mut self) -> Vec<String> {
        self.line.pop();
        self.lines.push(self.line + ";");
        self.lines
    }
}

#[derive(Default)]
pub(super) struct Entities {
    directory: String,
    parameters: String,
    count: usize,
    parameter_lines: usize,
}

impl Entities {
    /// Adds an entity of form 0, and returns its pointer.
    pub fn add(&mut self, kind: usize, status: &'static str, fill: impl FnOnce(&mut Record)) -> usize {
        self.add_entry(Entry { status, ..Entry::part(kind, 0) }, fill)
    }

    /// Returns the entity's pointer: the number of its first directory line.
    pub fn add_entry(&mut self, entry: Entry, fill: impl FnOnce(&mut Record)) -> usize {
        let Entry { kind, form, status, matrix } = entry;
        let mut record = Record::new(64);
        record.extend([kind]);
        fill(&mut record);
        let lines = record.finish();
        let pointer = 2 * self.count + 1;
        let first = self.parameter_lines + 1;
        _ = writeln!(self.directory, "{kind:8}{first:8}{0:8}{0:8}{0:8}{0:8}{matrix:8}{0:8}{status}D{pointer:7}", 0);
        _ = writeln!(
            self.directory,
            "{kind:8}{0:8}{0:8}{1:8}{form:8}{2:24}{0:8}D{3:7}",
            0,
            lines.len(),
            "",
            pointer + 1
        );
        for (line, number) in lines.iter().zip(first..) {
            _ = writeln!(self.parameters, "{line:64} {pointer:7}P{number:7}");
        }
        self.count += 1;
        self.parameter_lines += lines.len();
        pointer
    }

    /// Writes the whole file.
    pub fn write(&self, model: &Model, out: &mut dyn Write) -> io::Result<()> {
        if self.parameter_lines.max(2 * self.count) > MOST_LINES {
            return Err(io::Error::other("the model is too large for IGES; write STEP instead"));
        }

        let mut out = BufWriter::with_capacity(1 << 17, out);
        let global = global_section(model);
        let start = start_section(model);
        start.iter().zip(1..).try_for_each(|(line, number)| writeln!(out, "{line:72}S{number:7}"))?;
        global.iter().zip(1..).try_for_each(|(line, number)| writeln!(out, "{line:72}G{number:7}"))?;
        out.write_all(self.directory.as_bytes())?;
        out.write_all(self.parameters.as_bytes())?;
        writeln!(
            out,
            "S{:7}G{:7}D{:7}P{:7}{:40}T{:7}",
            start.len(),
            global.len(),
            2 * self.count,
            self.parameter_lines,
            "",
            1
        )?;
        out.flush()
    }
}
