//! A Markdown table, and its place in a page.

use std::fmt;

use crate::Fallible;

const END: &str = "<!-- end -->";

pub struct Table(String);

impl Table {
    /// The columns' titles, between bars. One that starts with `>` is aligned to the right.
    pub fn new(titles: &str) -> Self {
        let rules: String =
            titles.split(" | ").map(|title| if title.starts_with('>') { "--:|" } else { "---|" }).collect();
        Self(format!("| {} |\n|{rules}\n", titles.replace('>', "")))
    }

    pub fn row(&mut self, cells: &[&dyn fmt::Display]) {
        self.0.extend(cells.iter().map(|cell| format!("| {cell} ")));
        self.0 += "|\n";
    }

    /// A paragraph under the last row.
    pub fn with_note(self, note: &str) -> Self {
        Self(format!("{}\n{note}\n", self.0))
    }

    /// The page with this table between the comments that mark its place.
    pub fn replace_in(&self, page: &str, name: &str) -> Fallible<String> {
        let start = format!("<!-- benches/run {name} -->");
        let (before, rest) = page.split_once(&start).ok_or(format!("the page lacks {start}"))?;
        let (_, after) = rest.split_once(END).ok_or(format!("the page lacks {END}"))?;
        Ok(format!("{before}{start}\n\n{self}\n{END}{after}"))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// With commas between the thousands.
pub fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

/// To three digits, or to the units if it has more.
pub fn rounded(value: f64) -> String {
    format!("{value:.*}", decimals(value))
}

pub fn decimals(value: f64) -> usize {
    (2.0 - value.log10().floor()).clamp(0.0, 9.0) as usize
}

pub fn megabytes(bytes: f64) -> String {
    format!("{:.0} MB", bytes / 1e6)
}
