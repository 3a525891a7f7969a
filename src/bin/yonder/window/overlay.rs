//! What is written over the picture: the controls, the speed, the cost of a frame, and errors.

use egui::{Align2, Color32, Context, RichText, Ui};
use yonder::render::RenderStats;
use yonder::stream::StreamStats;

use crate::scene::Player;

const MARGIN: f32 = 12.0;
const TEXT: Color32 = Color32::from_gray(240);
const FAINT: Color32 = Color32::from_gray(190);
const BACKING: Color32 = Color32::from_black_alpha(150);
const ERROR_BACKING: Color32 = Color32::from_rgba_premultiplied(110, 14, 10, 230);

/// The cost of recent frames.
pub struct Figures {
    pub frame_seconds: f64,
    /// Of the streamer's update and the uploads.
    pub stream_seconds: f64,
    pub stream: StreamStats,
    pub render: RenderStats,
}

/// A translucent box in a corner or at an edge, which the mouse passes through.
pub fn panel(context: &Context, anchor: Align2, backing: Color32, contents: impl FnOnce(&mut Ui)) {
    let area = egui::Area::new(egui::Id::unique(("panel", anchor)))
        .anchor(anchor, -MARGIN * anchor.to_sign())
        .interactable(false)
        .fade_in(false);
    area.show(context, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.style_mut().interaction.selectable_labels = false;
        let frame = egui::Frame::new().fill(backing).corner_radius(6).inner_margin(10);
        frame.show(ui, contents);
    });
}

/// Two columns in a corner.
pub fn table(context: &Context, anchor: Align2, rows: &[(&str, &str)]) {
    panel(context, anchor, BACKING, |ui| {
        let grid = egui::Grid::new(anchor).spacing([14.0, 1.0]).min_row_height(14.0);
        grid.show(ui, |ui| {
            for (name, value) in rows {
                ui.label(RichText::new(*name).color(FAINT));
                ui.label(RichText::new(*value).color(TEXT));
                ui.end_row();
            }
        });
    });
}

pub fn controls(context: &Context, player: &Player) {
    let (go, hurry, change) = match player.is_walking() {
        true => ("walk", "run", "become the marble"),
        false => ("roll", "dive", "go on foot"),
    };
    let rows = [
        ("WASD, arrows", go),
        ("Space", "jump"),
        ("Shift", hurry),
        ("Click", "mouse look on or off"),
        ("M", change),
        ("P", "autopilot"),
        ("R", "restart"),
        ("E", "track editor"),
        ("L", "levels of detail"),
        ("G", "graphics quality"),
        ("F", "full screen"),
        ("H", "hide this"),
        ("Esc", "quit"),
    ];
    table(context, Align2::LEFT_BOTTOM, &rows);
}

pub fn speed(context: &Context, player: &Player) {
    panel(context, Align2::RIGHT_BOTTOM, BACKING, |ui| {
        let speed = format!("{:3.0} m/s", player.velocity().length());
        ui.label(RichText::new(speed).monospace().size(26.0).color(TEXT));
        if player.is_on_autopilot() {
            ui.label(RichText::new("autopilot").color(FAINT));
        }
    });
}

pub fn figures(context: &Context, figures: &Figures) {
    let Figures { stream, render, .. } = figures;
    let chunks =
        format!("{} shown, {} loaded, {} pending", stream.shown, stream.loaded, stream.pending);
    let drawn =
        format!("{:.2} M triangles in {} calls", render.triangles as f64 / 1e6, render.draw_calls);
    let rows = [
        ("frame", &*format!("{:.1} ms", figures.frame_seconds * 1e3)),
        ("streaming", &*format!("{:.2} ms", figures.stream_seconds * 1e3)),
        ("chunks", &*chunks),
        ("memory", &*format!("{} MiB", stream.bytes >> 20)),
        ("drawn", &*drawn),
    ];
    table(context, Align2::LEFT_TOP, &rows);
}

pub fn error(context: &Context, message: &str) {
    panel(context, Align2::CENTER_TOP, ERROR_BACKING, |ui| {
        ui.set_max_width(0.7 * context.content_rect().width());
        ui.add(egui::Label::new(RichText::new(message).size(15.0).color(TEXT)).wrap());
    });
}
