//! Parsers for the values of flags. Pair them with `allow_hyphen_values` where a value may be negative.

use std::path::PathBuf;

use yonder::WORLD_LIMIT;

/// A number from `low` to `high`, which NaN never is.
pub fn number(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = text.trim().parse().ok();
        value
            .filter(|value| (low..=high).contains(value))
            .ok_or_else(|| format!("it must be a number from {low} to {high}"))
    }
}

/// `N` coordinates with commas between them, as in `-5,3`.
pub fn point<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values: Result<Vec<_>, _> =
        text.split(',').map(number(-WORLD_LIMIT, WORLD_LIMIT)).collect();
    values.ok().and_then(|values| values.try_into().ok()).ok_or_else(|| {
        format!("it must be {N} numbers within ±{WORLD_LIMIT:e}, with commas between them")
    })
}

/// A file name with one of these endings, so that a wrong one is refused before any work is done.
pub fn file_ending_in(
    endings: &'static [&'static str],
) -> impl Fn(&str) -> Result<PathBuf, String> + Clone {
    move |text| {
        let path = PathBuf::from(text);
        let ending = path.extension().unwrap_or_default();
        if endings.iter().any(|known| ending.eq_ignore_ascii_case(known)) {
            return Ok(path);
        }
        Err(format!("it must end in .{}", endings.join(" or .")))
    }
}

/// Any 64 bits: a negative number stands for the one that is 2⁶⁴ higher.
pub fn seed(text: &str) -> Result<u64, String> {
    let seed = text.trim().parse().or_else(|_| text.trim().parse().map(i64::cast_unsigned));
    seed.map_err(|_| format!("it must be a whole number from 0 to {}", u64::MAX))
}
