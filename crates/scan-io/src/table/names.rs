//! Column names.

use super::dialect::Dialect;
use crate::error::Fault;
use crate::units;
use crate::words::words_of;

/// The spellings of each coordinate besides its letter.
pub(super) type Axes = &'static [(&'static str, &'static [&'static str])];

pub(super) const SPACE: Axes = &[
    ("x", &["easting", "east", "points0"]),
    ("y", &["northing", "north", "points1"]),
    ("z", &["elevation", "elev", "height", "altitude", "points2"]),
];
pub(super) const PARAMETERS: Axes = &[("u", &[]), ("v", &[])];
pub(super) const CORNERS: Axes = &[("a", &[]), ("b", &[]), ("c", &[]), ("d", &[])];

const NORMALS: [[&str; 3]; 6] = [
    ["nx", "ny", "nz"],
    ["normalx", "normaly", "normalz"],
    ["xnormal", "ynormal", "znormal"],
    ["normx", "normy", "normz"],
    ["normals0", "normals1", "normals2"],
    ["i", "j", "k"],
];
const PREFIXES: [&str; 7] = ["", "pos", "position", "point", "coord", "coordinate", "cartesian"];
const SUFFIXES: [&str; 9] = ["", "pos", "position", "coord", "coordinate", "mm", "cm", "m", "in"];

/// A line's cells in lower case, without punctuation or bracketed units.
pub(super) struct Names(pub Vec<String>);

impl Names {
    pub fn of(line: &[u8], dialect: Dialect) -> Self {
        let start = line.iter().position(|byte| !b"#/%! ".contains(byte)).unwrap_or(line.len());
        let mut depth = 0;
        let outside_brackets = |&byte: &u8| {
            depth += i32::from(matches!(byte, b'(' | b'['));
            (depth <= 0, depth -= i32::from(matches!(byte, b')' | b']'))).0
        };
        let bare: Vec<u8> = line[start..].iter().copied().filter(outside_brackets).collect();
        let plain = |cell: &[u8]| {
            cell.iter().filter(|b| b.is_ascii_alphanumeric()).map(|b| b.to_ascii_lowercase() as char).collect()
        };
        // A header in a comment is often spaced although the data is not.
        let spaced = !bare.iter().any(|&byte| dialect.separates(byte));
        Self(if spaced { Dialect { separator: b' ', ..dialect } } else { dialect }.cells(&bare).map(plain).collect())
    }

    /// The columns that could be each axis. A bare letter hides looser spellings.
    pub fn candidates(&self, axes: Axes) -> Vec<Vec<usize>> {
        let matching =
            |test: &dyn Fn(&str) -> bool| (0..self.0.len()).filter(|&k| test(&self.0[k])).collect::<Vec<_>>();
        let columns = |&(letter, others): &(&str, &[&str])| {
            let affixed = |name: &str| {
                name.strip_suffix(letter).is_some_and(|prefix| PREFIXES.contains(&prefix))
                    || name.strip_prefix(letter).is_some_and(|suffix| SUFFIXES.contains(&suffix))
            };
            let tests: [&dyn Fn(&str) -> bool; 3] = [&|name| name == letter, &affixed, &|name| others.contains(&name)];
            tests.into_iter().map(matching).find(|columns| !columns.is_empty()).unwrap_or_default()
        };
        axes.iter().map(columns).collect()
    }

    /// The column of each axis.
    pub fn columns(&self, axes: Axes) -> Result<Vec<usize>, Fault> {
        let only = |(columns, (letter, _)): (Vec<usize>, &(&str, _))| match columns[..] {
            [column] => Ok(column),
            [] => Err(Fault::malformed(format!("no column is named {letter}"))),
            _ => Err(Fault::malformed(format!("{} columns are named {letter}; rename all but one", columns.len()))),
        };
        self.candidates(axes).into_iter().zip(axes).map(only).collect()
    }

    pub fn normal_columns(&self) -> Option<[usize; 3]> {
        NORMALS.iter().find_map(|names| {
            let [x, y, z] = names.map(|name| self.0.iter().position(|own| own == name));
            Some([x?, y?, z?])
        })
    }
}

/// The unit that a line of names gives all three coordinates, as in `X [mm]` or `x_m`.
pub(super) fn unit_in_names(line: &[u8]) -> Option<f64> {
    let line = line.to_ascii_lowercase();
    let words: Vec<&[u8]> = words_of(&line).collect();
    let is_among = |names: &[&str], word: &[u8]| names.iter().any(|name| name.as_bytes() == word);
    common(SPACE.iter().map(|&(letter, others)| {
        let name = words.iter().position(|word| *word == letter.as_bytes() || is_among(others, word))?;
        let after = words[name + 1..].iter().skip_while(|word| is_among(&PREFIXES, word));
        // The last, because of `x in mm`.
        after.map_while(|word| unit(word)).last()
    }))
}

/// The unit that a row of units gives all these columns.
pub(super) fn unit_in_row(line: &[u8], dialect: Dialect, columns: &[usize]) -> Option<f64> {
    let line = line.to_ascii_lowercase();
    common(columns.iter().map(|&column| unit(words_of(dialect.cells(&line).nth(column)?).last()?)))
}

fn common(mut units: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let first = units.next()?;
    first.filter(|_| units.all(|unit| unit == first))
}

fn unit(word: &[u8]) -> Option<f64> {
    Some(match word {
        // With a micro sign in UTF-8 or Latin-1, or a Greek mu.
        b"um" | b"\xc2\xb5m" | b"\xb5m" | b"\xce\xbcm" => units::MICROMETRE,
        b"mm" => units::MILLIMETRE,
        b"cm" => units::CENTIMETRE,
        b"m" | b"metres" | b"meters" => units::METRE,
        b"in" | b"inch" | b"inches" => units::INCH,
        b"ft" | b"feet" | b"ftus" | b"usft" => units::FOOT,
        _ => return None,
    })
}
