//! Capitals and digits as mitred strokes, which stay sharp at any distance and need no texture.

use glam::{DVec2, DVec3};

use super::Sketch;
use super::paint::Paint;

/// In grid units: the height of a capital, half a stroke's width, and the gap between letters.
const CAPITAL: f64 = 6.0;
const HALF_STROKE: f64 = 0.48;
const GAP: f64 = 2.0;
/// The longest mitre, in half strokes.
const MITRE_LIMIT: f64 = 1.5;

/// Each stroke is a run of `xy` digits on a grid, with Y up.
fn strokes(letter: u8) -> &'static str {
    match letter {
        b'A' => "000516364540 0242",
        b'B' => "03063645443303 334241300003",
        b'C' => "4536160501103041",
        b'D' => "0306364541300003",
        b'E' => "46060040 0333",
        b'F' => "460600 0333",
        b'G' => "45361605011030414323",
        b'H' => "0006 4046 0343",
        b'I' => "0006",
        b'J' => "3631201001",
        b'K' => "0006 461340 0313",
        b'L' => "060030",
        b'M' => "0006 063266 6066",
        b'N' => "0006 0640 4046",
        b'O' => "03051636454130100103",
        b'P' => "00063645433202",
        b'Q' => "03051636454130100103 2240",
        b'R' => "00063645443303 2340",
        b'S' => "453616050413334241301001",
        b'T' => "0646 2620",
        b'U' => "060110304146",
        b'V' => "0620 2046",
        b'W' => "0610 1034 3450 5066",
        b'X' => "0046 0640",
        b'Y' => "062346 2320",
        b'Z' => "0646 4600 0040",
        b'0' => "03051626353120100103",
        b'1' => "051610",
        b'2' => "0516364544010040",
        b'3' => "05163645443323 334241301001",
        b'4' => "3036 360242",
        b'5' => "460604344341301001",
        b'6' => "36160501103041423303",
        b'7' => "0646 4610",
        b'8' => "13040516364544331302011030414233",
        b'9' => "10304145361605041343",
        b'-' => "0323",
        b':' => "0001 0405",
        b'\'' => "0605",
        b'^' => "2026 042644",
        _ => "",
    }
}

fn points(stroke: &str) -> impl Iterator<Item = DVec2> + Clone {
    let pairs = stroke.as_bytes().as_chunks::<2>().0.iter();
    pairs.map(|pair| DVec2::from(pair.map(|digit| f64::from(digit - b'0'))))
}

fn advance(letter: u8) -> f64 {
    let widths = strokes(letter).split(' ').flat_map(points).map(|point| point.x);
    widths.reduce(f64::max).unwrap_or(1.0) + GAP
}

/// How a line of text is set.
#[derive(Clone, Copy)]
pub struct Lettering {
    pub paint: Paint,
    /// Metres: the height of a capital, unless the line would then be longer than `room`.
    pub height: f64,
    pub room: f64,
}

impl Lettering {
    /// Writes `text` around the origin of a surface; `place` takes metres to the right and up.
    /// A `^` is an arrow that points up.
    pub fn write(&self, sketch: &mut Sketch, text: &str, place: impl Fn(DVec2) -> DVec3) {
        let width = text.bytes().map(advance).sum::<f64>() - GAP;
        let unit = (self.height / CAPITAL).min(self.room / (width + 2.0 * HALF_STROKE));
        let mut pen = -DVec2::new(width, CAPITAL) / 2.0;
        let mut line = Vec::new();
        for letter in text.bytes() {
            for stroke in strokes(letter).split_whitespace() {
                line.clear();
                line.extend(points(stroke));
                let rungs = (0..line.len()).map(|at| rung(&line, at));
                sketch.strip(self.paint, rungs.map(|rung| rung.map(|at| place((pen + at) * unit))));
            }
            pen.x += advance(letter);
        }
    }
}

/// The right and left edge of a stroke at one of its points.
fn rung(line: &[DVec2], index: usize) -> [DVec2; 2] {
    let before = (line[index] - line[index.saturating_sub(1)]).normalize_or_zero();
    let after = (line[(index + 1).min(line.len() - 1)] - line[index]).normalize_or_zero();
    let along = (before + after).normalize();
    let mitre = (1.0 / along.dot(before).max(along.dot(after))).min(MITRE_LIMIT);
    let is_end = before == DVec2::ZERO || after == DVec2::ZERO;
    let middle = line[index] + if is_end { (before - after) * HALF_STROKE } else { DVec2::ZERO };
    [-1.0, 1.0].map(|side| middle + along.perp() * (side * HALF_STROKE * mitre))
}
