//! The syntax of ISO 10303-21.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

/// Lists break their line after this many items, since some readers limit its length.
const ITEMS_PER_LINE: usize = 8;
/// The header's strings may hold this many characters.
const LONGEST_TEXT: usize = 256;
/// A string takes at most this much of a line, which holds an escape of this many characters.
const TEXT_COLUMNS: usize = 72;
const LONGEST_RUN: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Id(usize);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// Items in parentheses.
pub(super) struct List<I>(pub I);

impl<I: IntoIterator<Item: Display> + Clone> Display for List<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        for (k, item) in self.0.clone().into_iter().enumerate() {
            if k > 0 {
                f.write_str(if k % ITEMS_PER_LINE == 0 { ",\n" } else { "," })?;
            }
            item.fmt(f)?;
        }
        f.write_str(")")
    }
}

/// A quoted string. A long one goes on over lines, whose ends readers ignore, but never inside an escape.
pub(super) struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let characters: Vec<char> = self.0.chars().take(LONGEST_TEXT).collect();
        let is_run = |a: &char, b: &char| !a.is_ascii() && !b.is_ascii() && a.len_utf16() == b.len_utf16();
        let mut column = 0;
        f.write_str("'")?;
        for piece in characters.chunk_by(is_run).flat_map(|run| run.chunks(LONGEST_RUN)).map(escaped) {
            if column + piece.len() > TEXT_COLUMNS {
                f.write_str("\n")?;
                column = 0;
            }
            column += piece.len();
            f.write_str(&piece)?;
        }
        f.write_str("'")
    }
}

/// One ASCII character, or a run of others that take the same number of digits.
fn escaped(run: &[char]) -> String {
    let digits = |width: usize| run.iter().map(|&c| format!("{:0width$X}", c as u32)).collect::<String>();
    match run[0] {
        c @ ('\'' | '\\') => format!("{c}{c}"),
        c @ ' '..='~' => c.into(),
        '\0'..='\u{ffff}' => format!("\\X2\\{}\\X0\\", digits(4)),
        _ => format!("\\X4\\{}\\X0\\", digits(8)),
    }
}

pub(super) fn logical(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// Shortens the file of a network of faces, which is nearly all points.
pub(super) struct Network {
    /// Points in space are rounded to whole numbers over this.
    pub steps_per_unit: f64,
    /// The points so far, by their dimensions and bits. Faces and their edges have many in common.
    pub points: HashMap<(usize, [u64; 3]), Id>,
}

pub(super) struct StepFile<'a> {
    out: BufWriter<&'a mut dyn Write>,
    entities: usize,
    pub network: Option<Network>,
}

impl<'a> StepFile<'a> {
    pub fn begin(out: &'a mut dyn Write, name: &str) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(1 << 17, out);
        writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('B-spline model'),'2;1');")?;
        writeln!(out, "FILE_NAME({},'1970-01-01T00:00:00',(''),(''),'resurf','resurf','');", Text(name))?;
        writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
        Ok(Self { out, entities: 0, network: None })
    }

    pub fn add(&mut self, entity: fmt::Arguments) -> io::Result<Id> {
        self.entities += 1;
        writeln!(self.out, "#{}={entity};", self.entities)?;
        Ok(Id(self.entities))
    }

    pub fn end(mut self) -> io::Result<()> {
        writeln!(self.out, "ENDSEC;\nEND-ISO-10303-21;")?;
        self.out.flush()
    }
}

macro_rules! add {
    ($file:expr, $($format:tt)*) => { $file.add(format_args!($($format)*))? };
}
pub(super) use add;

pub(super) fn each<T>(
    items: impl IntoIterator<Item = T>,
    write: impl FnMut(T) -> io::Result<Id>,
) -> io::Result<Vec<Id>> {
    items.into_iter().map(write).collect()
}
