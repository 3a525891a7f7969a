//! Numbers as spreadsheets write them: with either decimal mark, and with grouped thousands.

/// The character between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Decimal {
    Point,
    Comma,
}

const GROUP_MARKS: [char; 7] = ['.', ',', '\'', '’', ' ', '\u{A0}', '\u{202F}'];

/// The value of a cell, if it is a number with this decimal mark. NaN and infinity are numbers.
pub(super) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    if (decimal == Decimal::Point || !cell.contains('.'))
        && let Ok(value) = cell.parse()
    {
        return Some(value);
    }
    let mark = if decimal == Decimal::Point { '.' } else { ',' };
    // A leading apostrophe is how a spreadsheet keeps a number as text.
    let cell = cell.trim_start_matches('\'');
    let (sign, digits) = match cell.strip_prefix(['-', '\u{2212}', '–']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if digits.ends_with(mark) || digits.starts_with(['-', '+']) {
        return None;
    }
    let groups: Vec<_> = whole.split(GROUP_MARKS).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
        && (!(1..=3).contains(&first.len())
            || first.starts_with('0')
            || rest.iter().any(|group| group.len() != 3))
    {
        return None;
    }
    let point = if fraction.is_empty() { "" } else { "." };
    let value: f64 = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    Some(sign * value)
}

/// Whether a cell is a number with either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, Decimal::Point).is_some() || parse(cell, Decimal::Comma).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_the_value_that_its_decimal_mark_gives_it() {
        for (cell, with_point, with_comma) in [
            ("12", Some(12.0), Some(12.0)),
            ("-1.5", Some(-1.5), None),
            ("\u{2212}1,5", None, Some(-1.5)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234", Some(1.234), Some(1234.0)),
            ("0,234", None, Some(0.234)),
            ("1,234.5", Some(1234.5), None),
            ("1.234,5", None, Some(1234.5)),
            ("1\u{A0}234,5", None, Some(1234.5)),
            ("1,5E+02", None, Some(150.0)),
            ("1,", None, None),
            ("5 2", None, None),
            ("--5", None, None),
            ("", None, None),
        ] {
            let values = [Decimal::Point, Decimal::Comma].map(|mark| parse(cell, mark));
            assert_eq!(values, [with_point, with_comma], "{cell}");
        }
    }
}
