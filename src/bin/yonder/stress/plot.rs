//! Latency over time, as SVG.

use std::error::Error;

use plotters::prelude::*;

use super::RATE;
use super::report::Report;
use crate::failure::{Failure, Outcome};

const SIZE: (u32, u32) = (900, 520);
/// The most points on a line. Each is the worst of the frames that it stands for.
const POINTS: usize = 1800;
const LINE: RGBColor = RGBColor(31, 105, 180);
const TARGET: RGBColor = RGBColor(205, 80, 50);

pub fn draw(report: &Report) -> Outcome<String> {
    let mut svg = String::new();
    draw_into(report, &mut svg).map_err(Failure::failed)?;
    Ok(svg)
}

fn draw_into(report: &Report, svg: &mut String) -> Result<(), Box<dyn Error>> {
    let timeline = report.timeline.as_deref().unwrap_or_default();
    let (end, stride) = (timeline.len() as f64 / RATE, timeline.len().div_ceil(POINTS).max(1));
    let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
    page.fill(&WHITE)?;
    // The title, the column of the timeline, units per second, and the target in seconds.
    let panels = [
        ("longest swap latency in each frame, ms (red: two frames)", 1, 1e3, 2.0 / RATE),
        ("update, µs (red: 1% of a frame)", 0, 1e6, 0.01 / RATE),
    ];
    for (area, (title, column, unit, target)) in page.split_evenly((2, 1)).iter().zip(panels) {
        let points = timeline.chunks(stride).enumerate().map(|(index, frames)| {
            let worst = frames.iter().map(|frame| frame[column]).max().unwrap_or_default();
            ((index * stride) as f64 / RATE, worst.as_secs_f64() * unit)
        });
        let top = 1.1 * points.clone().fold(target * unit, |top, (_, value)| top.max(value));
        let mut chart = ChartBuilder::on(area)
            .caption(format!("{}: {title}", report.scenario.name()), ("sans-serif", 18))
            .margin(12)
            .x_label_area_size(36)
            .y_label_area_size(56)
            .build_cartesian_2d(0.0..end, 0.0..top)?;
        chart.configure_mesh().max_light_lines(0).x_desc("seconds").y_labels(6).draw()?;
        chart.draw_series(LineSeries::new([0.0, end].map(|time| (time, target * unit)), TARGET))?;
        chart.draw_series(LineSeries::new(points, LINE))?;
    }
    Ok(page.present()?)
}
