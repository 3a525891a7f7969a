//! The `terminal` table.

use super::assets::Assets;
use super::fields::{Field, Place};
use crate::error::Result;
use crate::mesh::Model;
use crate::terminal::{Terminal, TerminalSettings};

const MAX_MODELS: usize = 32;
const KEYS: &[&str] = &[
    "start",
    "elevation",
    "amplitude",
    "wavelength",
    "pieces_per_period",
    "hall_width",
    "hall_height",
    "floor_width",
    "lower_height",
    "upper_height",
    "apron_width",
    "blend_width",
    "railings",
    "hall",
    "floors",
    "stairs",
];

pub(super) fn read<'a>(table: Field<'a>, assets: &mut Assets<'a>) -> Result<(Terminal, Place)> {
    let fields = table.table(KEYS)?;
    let mut settings =
        TerminalSettings { elevation: fields.get("elevation")?, ..Default::default() };
    fields.fill("start", &mut settings.start)?;
    if let Some(count) = fields.count("pieces_per_period", 4..=256)? {
        settings.pieces_per_period = count;
    }
    fields.fill("railings", &mut settings.railings)?;
    for (key, metres) in [
        ("amplitude", &mut settings.amplitude),
        ("wavelength", &mut settings.wavelength),
        ("hall_width", &mut settings.hall_width),
        ("hall_height", &mut settings.hall_height),
        ("floor_width", &mut settings.floor_width),
        ("lower_height", &mut settings.lower_height),
        ("upper_height", &mut settings.upper_height),
        ("apron_width", &mut settings.apron_width),
        ("blend_width", &mut settings.blend_width),
    ] {
        fields.fill(key, metres)?;
    }
    let mut model = |name| assets.model(name).map(|shared| Model::clone(&shared));
    let mut terminal = Terminal::new(settings);
    if let Some(hall) = fields.field("hall") {
        terminal = terminal.hall(model(hall)?);
    }
    let mut models =
        |key| fields.list(key, MAX_MODELS)?.into_iter().map(&mut model).collect::<Result<Vec<_>>>();
    Ok((terminal.floors(models("floors")?).stairs(models("stairs")?), fields.place()))
}
