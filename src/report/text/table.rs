//! Columns that line up, whatever script the names are in.

use std::fmt::Display;

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::TextStyle;
use crate::report::printable;

/// Each column's cells, heading first, padded to one width.
#[derive(Default)]
pub(super) struct Table(Vec<Vec<String>>);

impl Table {
    pub fn words(&mut self, heading: &str, values: impl Iterator<Item = String>) {
        self.column(heading, values, |cell, padding| cell + &padding);
    }

    pub fn numbers(&mut self, heading: &str, values: impl Iterator<Item = impl Display>) {
        self.column(heading, values.map(|value| value.to_string()), |cell, padding| padding + &cell);
    }

    fn column(&mut self, heading: &str, values: impl Iterator<Item = String>, join: fn(String, String) -> String) {
        let values = values.map(|value| printable(&value).into_owned());
        let cells: Vec<String> = std::iter::once(heading.to_owned()).chain(values).collect();
        let widest = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        let pad = |cell: String| {
            let padding = " ".repeat(widest - cell.width());
            join(cell, padding)
        };
        self.0.push(cells.into_iter().map(pad).collect());
    }

    pub fn render(&self, style: &TextStyle) -> String {
        let line = |row: usize| {
            let cells: Vec<&str> = self.0.iter().map(|column| column[row].as_str()).collect();
            let look = if row == 0 { Style::new().bold() } else { Style::new() };
            format!("  {}\n", style.paint(look, cells.join("  ").trim_end()))
        };
        (0..self.0.first().map_or(0, Vec::len)).map(line).collect()
    }
}
