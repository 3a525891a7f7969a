//! The ratios that have a target, as an SVG bar chart.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::{Outcome, Race};

/// The most that ours may take, as a share of the peer's time.
const TARGETS: [(&str, f64); 6] = [
    ("chunk_quick", 0.5),
    ("noise_grid", 0.72),
    ("chunk", 0.07),
    ("nearest", 0.5),
    ("ray", 1.0),
    ("track_nearest", 0.7),
];
const MET: RGBColor = RGBColor(31, 105, 180);
const MISSED: RGBColor = RGBColor(205, 80, 50);

pub fn draw(race: &Race, path: &str) -> Outcome {
    let ratio =
        |name| race.results.iter().find(|result| result.0 == name).map(|(.., [a, b])| a / b);
    let bars: Vec<_> =
        TARGETS.iter().filter_map(|&(name, target)| Some((name, ratio(name)?, target))).collect();
    let page = SVGBackend::new(path, (560, 300)).into_drawing_area();
    page.fill(&WHITE)?;
    let longest = bars.iter().fold(1.05, |longest, bar| f64::max(longest, 1.05 * bar.1));
    let title =
        format!("Yonder's time ÷ the peer's, {} (tick: target)", yonder::noise::simd_level()?);
    let mut chart = ChartBuilder::on(&page)
        .caption(title, ("sans-serif", 17))
        .margin(12)
        .margin_left(110)
        .x_label_area_size(24)
        .build_cartesian_2d(0.0..longest, -(bars.len() as f64)..0.0)?;
    chart.configure_mesh().disable_y_mesh().max_light_lines(0).x_labels(6).draw()?;
    let font = TextStyle::from(("sans-serif", 15)).pos(Pos::new(HPos::Right, VPos::Center));
    for (row, (name, ratio, target)) in bars.into_iter().enumerate() {
        let middle = -0.5 - row as f64;
        let color = if ratio <= target { MET } else { MISSED };
        let bar = Rectangle::new([(0.0, middle - 0.3), (ratio, middle + 0.3)], color.filled());
        let tick = [(target, middle - 0.42), (target, middle + 0.42)];
        chart.draw_series([bar])?;
        chart.draw_series([PathElement::new(tick, BLACK.stroke_width(2))])?;
        let (x, y) = chart.backend_coord(&(0.0, middle));
        page.draw_text(name, &font, (x - 8, y))?;
    }
    Ok(page.present()?)
}
