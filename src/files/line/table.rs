//! A table of numbers in text: finds its separator, the rows above it and its decimal mark.

use super::MAX_POINTS;
use super::number::{Decimal, is_number, parse};
use crate::error::{Result, WORLD_LIMIT};
use crate::files::input::{check_limit, fault, fault_at, quoted};

const MAX_COLUMNS: usize = 1024;
/// Rows of titles and comments that may come before the numbers.
const MAX_HEADINGS: usize = 1000;
/// Rows that the separator is judged by.
const SAMPLE_ROWS: usize = 200;
/// Where two would do, the first is right: `1,5;2,5` has decimal commas, not comma separators.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b' ', b','];

pub(super) struct Row {
    pub line: usize,
    cells: csv::StringRecord,
}

pub(super) struct Table {
    /// Titles, comments and headers above the first row of numbers.
    pub headings: Vec<Row>,
    /// One or more.
    pub rows: Vec<Row>,
    separator: u8,
}

impl Row {
    /// The cells up to the last that holds something.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub fn width(&self) -> usize {
        let last = (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty());
        last.map_or(0, |last| last + 1)
    }

    pub fn cell(&self, column: usize) -> &str {
        let padding = |c: char| c.is_whitespace() || matches!(c, '"' | '\u{200B}' | '\u{FEFF}');
        self.cells.get(column).unwrap_or_default().trim_matches(padding)
    }

    fn is_comment(&self) -> bool {
        ["#", "//", "%"].iter().any(|mark| self.cell(0).starts_with(mark))
    }

    fn is_numbers(&self) -> bool {
        !self.is_comment() && self.cells().filter(|cell| is_number(cell)).count() >= 2
    }
}

/// The rows that hold something.
fn split(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let records: Box<dyn Iterator<Item = Row>> = if separator == b' ' {
        Box::new((1..).zip(text.lines()).map(|(line, text)| {
            let words = text.split([' ', '\t']).filter(|word| !word.is_empty());
            let cells = words.take(MAX_COLUMNS + 1).collect();
            Row { line, cells }
        }))
    } else {
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        // Valid text in memory, with rows of any length, cannot fail to be read.
        Box::new(reader.into_records().map_while(Result::ok).map(|cells| {
            // The position is where the last record ended, which is before any blank lines.
            let (line, byte) = cells.position().map_or((1, 0), |at| (at.line(), at.byte()));
            let blank = text.bytes().skip(byte as usize).take_while(|&byte| byte == b'\n');
            Row { line: line as usize + blank.count(), cells }
        }))
    };
    records.filter(|row| row.width() > 0)
}

fn find_separator(text: &str) -> u8 {
    let scores = SEPARATORS.map(|separator| {
        let rows = split(text, separator).filter(|row| !row.is_comment());
        // In `1,2,turn 3 4` the spaces separate nothing.
        let is_clean = |row: &Row| {
            separator != b' ' || row.cells().all(|cell| is_number(cell) || !cell.contains(','))
        };
        rows.take(SAMPLE_ROWS).filter(|row| row.is_numbers() && is_clean(row)).count()
    });
    let best = scores.into_iter().max().unwrap_or_default();
    let mut candidates = SEPARATORS.into_iter().zip(scores);
    candidates.find(|&(_, score)| 2 * score > best).map_or(b',', |found| found.0)
}

impl Table {
    pub fn parse(text: &str) -> Result<Self> {
        for (line, text) in (1..).zip(text.lines()) {
            let cells = text.bytes().filter(|byte| b"\t;|".contains(byte)).count();
            check_limit(cells.max(text.matches(',').count()), MAX_COLUMNS, "columns")
                .map_err(|problem| fault_at(line, problem))?;
        }
        let separator = find_separator(text);
        let (mut headings, mut rows) = (Vec::new(), Vec::new());
        for row in split(text, separator) {
            if rows.is_empty() && !row.is_numbers() {
                headings.push(row);
                check_limit(headings.len(), MAX_HEADINGS, "rows above its first point")?;
            } else if !row.is_comment()
                && !headings.last().is_some_and(|last| last.cells == row.cells)
            {
                rows.push(row);
                check_limit(rows.len(), MAX_POINTS, "points")?;
            }
        }
        if rows.is_empty() {
            return Err(fault(
                "has no row with two numbers; a track needs at least two points, one to a row",
            ));
        }
        Ok(Self { headings, rows, separator })
    }

    pub fn is_spaced(&self) -> bool {
        self.separator == b' '
    }

    /// The decimal mark of these columns. A number such as `1,234` alone does not show it.
    pub fn decimal(&self, columns: &[usize]) -> Result<Decimal> {
        let mut doubtful = None;
        for row in &self.rows {
            let cells = columns.iter().map(|&column| row.cell(column));
            for cell in cells.filter(|cell| cell.contains(['.', ','])) {
                match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
                    (Some(_), None) => return Ok(Decimal::Point),
                    (None, Some(_)) => return Ok(Decimal::Comma),
                    (Some(_), Some(_)) if cell.contains(',') => {
                        doubtful.get_or_insert((row.line, cell));
                    }
                    _ => {}
                }
            }
        }
        match doubtful {
            None => Ok(Decimal::Point),
            // Semicolons separate cells just where the comma is the decimal mark.
            Some(_) if self.separator == b';' => Ok(Decimal::Comma),
            Some((line, cell)) => Err(fault_at(
                line,
                format_args!(
                    "the comma in {} may be a decimal comma or may group thousands; \
                     save the numbers with decimal points, or with semicolons between them",
                    quoted(cell)
                ),
            )),
        }
    }

    /// Every value in a column.
    pub fn column(&self, column: usize, decimal: Decimal) -> Result<Vec<f64>> {
        let value = |row: &Row| {
            let cell = row.cell(column);
            let problem = match parse(cell, decimal) {
                Some(value) if value.abs() <= WORLD_LIMIT => return Ok(value),
                Some(_) => "is not a finite number within ±1.1e9",
                None if cell.is_empty() => "is empty; the row may be cut short",
                None if is_number(cell) => "has another decimal mark than the rest of the file",
                None => "is not a number",
            };
            let (number, cell) = (column + 1, quoted(cell));
            Err(fault_at(row.line, format_args!("column {number}, {cell}, {problem}")))
        };
        self.rows.iter().map(value).collect()
    }
}
