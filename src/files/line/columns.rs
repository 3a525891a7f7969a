//! What each column of a table means: by its header, or with no header by what it holds.

use std::collections::BTreeMap;

use glam::DVec3;

use super::UpAxis;
use super::globe::Projection;
use super::number::is_number;
use super::shape::Survey;
use super::table::{Row, Table};
use crate::error::Result;
use crate::files::input::{fault_at, quoted};

/// Metres. With no header, a column of larger values is not taken for a width.
const WIDEST_ROAD: f64 = 60.0;
/// No road is banked past a right angle, so larger values with no unit are degrees.
const STEEPEST_BANK: f64 = std::f64::consts::FRAC_PI_2;
/// Words in a header that do not change its meaning.
const FILLERS: &str = "m meter meters metre metres deg degree degrees rad radian radians \
    pos position coord coordinate center centre point ref tr track road bound bounds boundary \
    border edge angle gps";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    X,
    Y,
    Z,
    /// Unlike `Z`, this says which way is up.
    Height,
    Longitude,
    Latitude,
    Width,
    LeftWidth,
    RightWidth,
    Bank,
    /// A coordinate of the left edge, by its axis.
    Left(usize),
    Right(usize),
}
use Meaning::*;

#[derive(Default)]
struct Layout {
    columns: BTreeMap<Meaning, usize>,
    /// What each value is multiplied by to give metres or radians, where the header says.
    units: BTreeMap<Meaning, f64>,
}

/// The words of a header in lower case: `Left width (m)`, `left_width_m` and `leftWidthM` agree.
fn words(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in header.chars().take(200) {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        match c {
            '°' => spaced.push_str(" deg "),
            c => spaced.push(if c.is_alphanumeric() { c } else { ' ' }),
        }
    }
    spaced.to_lowercase().split_whitespace().map(str::to_owned).collect()
}

fn meaning(header: &str) -> Option<(Meaning, Option<f64>)> {
    let mut words = words(header);
    let unit = words.iter().find_map(|word| match word.as_str() {
        "deg" | "degree" | "degrees" => Some(1f64.to_radians()),
        "rad" | "radian" | "radians" => Some(1.0),
        "ft" | "feet" => Some(0.3048),
        "km" => Some(1e3),
        "cm" => Some(0.01),
        "mm" => Some(1e-3),
        _ => None,
    });
    let units = ["ft", "feet", "km", "cm", "mm"].into_iter();
    let fillers: Vec<_> = FILLERS.split_whitespace().chain(units).collect();
    words.retain(|word| !fillers.contains(&word.as_str()));
    words.sort_unstable();
    let axis = |name| ["x", "y", "z"].iter().position(|axis| *axis == name);
    let meaning = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["x" | "xm" | "east" | "easting"] => X,
        ["y" | "ym" | "north" | "northing"] => Y,
        ["z" | "zm"] => Z,
        ["height" | "elevation" | "elev" | "ele" | "altitude" | "alt" | "up"] => Height,
        ["lon" | "lng" | "long" | "longitude"] => return Some((Longitude, None)),
        ["lat" | "latitude"] => return Some((Latitude, None)),
        ["width" | "w"] => Width,
        ["left" | "l", "w" | "width"] | ["wl"] => LeftWidth,
        ["right" | "r", "w" | "width"] | ["wr"] => RightWidth,
        ["bank" | "banking" | "phi"] => Bank,
        ["left" | "l", name] => Left(axis(name)?),
        ["right" | "r", name] => Right(axis(name)?),
        _ => return None,
    };
    Some((meaning, unit))
}

impl Layout {
    fn has(&self, meanings: &[Meaning]) -> bool {
        meanings.iter().all(|meaning| self.columns.contains_key(meaning))
    }

    fn has_edges(&self) -> bool {
        self.has(&[Left(0), Left(1), Right(0), Right(1)])
    }

    /// The layout that a row names, if it names enough to place a point.
    fn named(row: &Row, table: &Table) -> Result<Option<Self>> {
        let mut layout = Self::default();
        // Between spaces, a comment mark is a cell of its own.
        let has_mark = table.is_spaced() && words(row.cell(0)).is_empty();
        let mut repeated = None;
        for (column, header) in row.cells().skip(has_mark.into()).enumerate() {
            if let Some((meaning, unit)) = meaning(header) {
                repeated = repeated.or(layout.columns.insert(meaning, column).map(|_| header));
                layout.units.extend(unit.map(|unit| (meaning, unit)));
            }
        }
        let pairs = [[X, Y], [X, Z], [Longitude, Latitude]];
        if !layout.has_edges() && !pairs.iter().any(|pair| layout.has(pair)) {
            return Ok(None);
        }
        if let Some(header) = repeated {
            let problem =
                format_args!("{} and another column mean the same; keep one", quoted(header));
            return Err(fault_at(row.line, problem));
        }
        for (pair, what) in [([Left(2), Right(2)], "height"), ([LeftWidth, RightWidth], "width")] {
            if layout.has(&pair[..1]) != layout.has(&pair[1..]) && !layout.has(&[Width]) {
                let problem =
                    format_args!("names a {what} for one side only; give both, or neither");
                return Err(fault_at(row.line, problem));
            }
        }
        let is_split = |long: &&Row| long.cells().skip(row.width()).any(is_number);
        if let Some(long) = table
            .rows
            .iter()
            .find(is_split)
            .filter(|long| long.cells().all(|cell| !cell.contains('.')))
        {
            return Err(fault_at(
                long.line,
                "has more cells than the header; decimal commas need semicolons between the cells",
            ));
        }
        Ok(Some(layout))
    }

    /// The layout of a table with no header that is understood.
    fn guessed(table: &Table, choices: &mut Vec<String>) -> Result<Self> {
        let first = &table.rows[0];
        let is_numeric =
            |&column: &usize| table.rows.iter().take(3).any(|row| is_number(row.cell(column)));
        let mut columns: Vec<_> = (0..first.width()).filter(is_numeric).collect();
        let decimal = table.decimal(&columns)?;
        let values = columns.iter().map(|&column| table.column(column, decimal));
        let mut values = values.collect::<Result<Vec<_>>>()?;
        let counts = |values: &[f64]| {
            values[0] <= 1.0 && values.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
        };
        if values.len() > 3 && counts(&values[0]) {
            columns.remove(0);
            values.remove(0);
        }
        let is_width =
            |values: &[f64]| values.iter().all(|&width| width > 0.0 && width <= WIDEST_ROAD);
        let is_bank = |values: &[f64]| values.iter().all(|bank| bank.abs() < STEEPEST_BANK);
        let abreast =
            |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= WIDEST_ROAD);
        let mut layout = Self::default();
        let (meanings, names): (&[Meaning], _) = match &values[..] {
            [_, _] => (&[X, Y], "east, north"),
            [_, _, _] => (&[X, Y, Z], "x, y, z"),
            [_, _, right, left] if is_width(right) && is_width(left) => {
                (&[X, Y, RightWidth, LeftWidth], "east, north, right width, left width")
            }
            [_, _, _, width] if is_width(width) => (&[X, Y, Z, Width], "x, y, z, width"),
            [_, _, right, left, bank] if is_width(right) && is_width(left) && is_bank(bank) => {
                layout.units.insert(Bank, 1.0);
                (
                    &[X, Y, RightWidth, LeftWidth, Bank],
                    "east, north, right width, left width, bank in radians",
                )
            }
            [x, y, z, u, v, w] if abreast(x, u) && abreast(y, v) && abreast(z, w) => (
                &[Right(0), Right(1), Right(2), Left(0), Left(1), Left(2)],
                "x, y, z of one edge, then of the other",
            ),
            _ => {
                return Err(fault_at(
                    first.line,
                    format_args!(
                        "nothing says what these {} columns of numbers are; put a header above them, \
                         with names such as x, y, z, width, bank_deg",
                        values.len()
                    ),
                ));
            }
        };
        // Above bare numbers, a row with one of them in it is a point with a mistake.
        if let Some(row) = table
            .headings
            .last()
            .filter(|row| row.width() == first.width() && row.cells().any(is_number))
        {
            return Err(fault_at(row.line, "is neither a header nor a row of numbers"));
        }
        choices.push(format!("with no known header, the columns are {names}"));
        layout.columns = meanings.iter().copied().zip(columns).collect();
        Ok(layout)
    }
}

pub(super) fn read(table: &Table) -> Result<Survey> {
    let mut survey = Survey::default();
    let mut layout = None;
    for (place, row) in table.headings.iter().enumerate().rev() {
        layout = Layout::named(row, table)?;
        if layout.is_some() {
            // A row of units may follow the header, but a row with a number is a broken point.
            if let Some(row) =
                table.headings[place + 1..].iter().find(|row| row.cells().any(is_number))
            {
                return Err(fault_at(row.line, "has a cell that is empty or is not a number"));
            }
            break;
        }
    }
    let mut layout = layout.map_or_else(|| Layout::guessed(table, &mut survey.choices), Ok)?;
    // Only what is used has to hold numbers.
    let (is_edges, is_metres) = (layout.has_edges(), layout.has(&[X, Y]) || layout.has(&[X, Z]));
    layout.columns.retain(|meaning, _| match meaning {
        Left(_) | Right(_) => is_edges,
        Longitude | Latitude => !is_edges && !is_metres,
        X | Y => !is_edges && is_metres,
        _ => !is_edges,
    });
    let decimal = table.decimal(&Vec::from_iter(layout.columns.values().copied()))?;
    let mut values = BTreeMap::new();
    for (&meaning, &column) in &layout.columns {
        let unit = layout.units.get(&meaning).unwrap_or(&1.0);
        let column = table.column(column, decimal)?.into_iter().map(|value| value * unit);
        values.insert(meaning, column.collect::<Vec<_>>());
    }
    let points = |axes: [Meaning; 3]| -> Vec<_> {
        let axes = axes.map(|axis| values.get(&axis));
        let point = |row: usize| DVec3::from(axes.map(|axis| axis.map_or(0.0, |axis| axis[row])));
        (0..table.rows.len()).map(point).collect()
    };
    let height = if layout.has(&[Z]) { Z } else { Height };
    if is_edges {
        let edges = points([0, 1, 2].map(Left)).into_iter().zip(points([0, 1, 2].map(Right)));
        (survey.points, survey.across) =
            edges.map(|(left, right)| (left.midpoint(right), left - right)).unzip();
        survey.up = (!layout.has(&[Left(2)])).then_some(UpAxis::Z);
        return Ok(survey);
    } else if !is_metres {
        let places = points([Longitude, Latitude, height]);
        let projection = Projection::at(places[0]);
        for (place, row) in places.into_iter().zip(&table.rows) {
            survey
                .points
                .push(projection.apply(place).map_err(|problem| fault_at(row.line, problem))?);
        }
        survey.up = Some(UpAxis::Z);
        survey.choices.push(Projection::CHOICE.to_owned());
    } else if layout.has(&[Y]) {
        survey.points = points([X, Y, height]);
        survey.up = (height == Height).then_some(UpAxis::Z);
    } else {
        (survey.points, survey.up) = (points([X, Height, Z]), Some(UpAxis::Y));
    }
    survey.sides = match [LeftWidth, RightWidth, Width].map(|meaning| values.get(&meaning)) {
        // Some files count the right side as negative.
        [Some(left), Some(right), _] => {
            left.iter().zip(right).map(|(left, right)| [*left, right.abs()]).collect()
        }
        [_, _, Some(widths)] => widths.iter().map(|width| [width / 2.0; 2]).collect(),
        _ => Vec::new(),
    };
    if let Some((_, row)) =
        survey.sides.iter().zip(&table.rows).find(|([left, right], _)| left + right <= 0.0)
    {
        return Err(fault_at(row.line, "the width must be more than 0"));
    }
    survey.banks = values.remove(&Bank).unwrap_or_default();
    let steepest = survey.banks.iter().fold(0.0, |steepest, bank| bank.abs().max(steepest));
    if steepest > 0.0 && !layout.units.contains_key(&Bank) {
        if steepest < STEEPEST_BANK {
            return Err(fault_at(
                table.rows[0].line,
                "the bank may be in degrees or in radians; call its column bank_deg or bank_rad",
            ));
        }
        survey.banks.iter_mut().for_each(|bank| *bank = bank.to_radians());
        survey.choices.push("the bank is in degrees".to_owned());
    }
    Ok(survey)
}
