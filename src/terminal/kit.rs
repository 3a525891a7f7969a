//! The straight pieces of one terminal, built-in or the user's, measured and ready to bend.

use std::sync::Arc;

use super::models::deck::{self, Outline, STEP, Use};
use super::models::hall::{self, Detail};
use super::models::railing::fence;
use super::models::{Catalog, Sketch, Template, stair};
use super::{Terminal, TerminalSettings, custom};
use crate::error::{Error, Result};

/// Metres over a floor that its shops and signs take.
pub(super) const FURNISHED_HEIGHT: f64 = 3.6;
/// Metres between a floor's edge and the nearest part of the hall.
pub(super) const WALL_MARGIN: f64 = 0.4;

pub(super) struct HallKind {
    /// For each level of detail.
    pub templates: [Arc<Template>; 3],
    /// Metres from the middle: to its widest part, to the inside and outside of its wall, and to
    /// the nearest thing at the height of the floors.
    pub reach: f64,
    pub wall: [f64; 2],
    pub room: f64,
}

pub(super) struct FloorKind {
    pub outline: Outline,
    pub tightest_radius: f64,
    /// How often it is chosen.
    pub weight: usize,
    pub places: Vec<(Use, f64)>,
    /// Each of these is for the lower floor, then the upper.
    pub decks: [Arc<Template>; 2],
    pub coarse: [Template; 2],
    pub fences: [Template; 2],
}

/// A stair that climbs from the lower floor to the upper along +Z.
pub(super) struct StairKind {
    pub length: f64,
    pub half_width: f64,
    pub template: Template,
}

pub(super) struct Kit {
    pub hall: HallKind,
    /// The first is the link: it has one width throughout, and may be drawn out to any length.
    pub floors: Vec<FloorKind>,
    /// The shortest first.
    pub stairs: Vec<StairKind>,
    pub catalog: Catalog,
    pub has_own_floors: bool,
}

impl FloorKind {
    pub fn new(settings: &TerminalSettings, outline: Outline, decks: [Arc<Template>; 2]) -> Self {
        let fences = [0, 1].map(|level| {
            let mut sketch = Sketch::new(STEP);
            if settings.railings {
                fence(&mut sketch, &outline, None, level);
            }
            sketch.finish()
        });
        let coarse = [0, 1].map(|level| deck::slab(&outline, level, true));
        let tightest_radius = (3.0 * outline.widest()).max(20.0);
        Self { outline, tightest_radius, weight: 1, places: Vec::new(), decks, coarse, fences }
    }
}

impl StairKind {
    /// Finishes a stair whose steps are in `sketch`; `noses` is the `[z, y]` of a line over them.
    pub fn new(
        settings: &TerminalSettings,
        mut sketch: Sketch,
        noses: &[[f64; 2]],
        half_width: f64,
    ) -> Self {
        stair::fit(&mut sketch, noses, half_width, settings.railings);
        Self { length: noses[noses.len() - 1][0], half_width, template: sketch.finish() }
    }
}

impl Kit {
    /// `chord` is the length of a hall piece.
    pub fn new(terminal: &Terminal, chord: f64) -> Result<Self> {
        let settings = &terminal.settings;
        let hall = match &terminal.hall {
            Some(model) => custom::hall(settings, model, chord)?,
            None => built_in_hall(settings, chord),
        };
        let has_own_floors = !terminal.floors.is_empty();
        let floors = match has_own_floors {
            true => custom::floors(settings, &terminal.floors)?,
            false => deck::DESIGNS.iter().map(|design| built_in_floor(settings, design)).collect(),
        };
        let mut stairs = match terminal.stairs.is_empty() {
            false => custom::stairs(settings, &terminal.stairs)?,
            true => stair::DESIGNS.iter().map(|design| built_in_stair(settings, design)).collect(),
        };
        stairs.sort_by(|a, b| a.length.total_cmp(&b.length));
        let thickness = if has_own_floors { 0.05 } else { deck::THICKNESS };
        let undersides = [settings.lower_height, settings.upper_height].map(|top| top - thickness);
        let catalog = Catalog::new(undersides, floors[0].outline.half_width);
        let kit = Self { hall, floors, stairs, catalog, has_own_floors };
        kit.check_room(terminal)?;
        Ok(kit)
    }

    /// Metres that the plainest meeting of the floors keeps from each wall. A long piece strays
    /// further where the hall's bend changes under it.
    fn anchor_margin(&self) -> f64 {
        let length = self.floors[0].outline.length;
        WALL_MARGIN + 0.6 + length * length / 1000.0
    }

    fn check_room(&self, terminal: &Terminal) -> Result<()> {
        let widest = self.floors.iter().map(|kind| kind.outline.widest()).fold(0.0, f64::max);
        let (walkway, run) = (2.0 * self.floors[0].outline.half_width, self.stairs[0].length);
        let needs = [
            (2.0 * (widest + WALL_MARGIN), "the widest floor piece"),
            (2.0 * (walkway + self.anchor_margin()) + run, "two floors with a stair between them"),
        ];
        let room = 2.0 * self.hall.room;
        let Some((needed, what)) = needs.into_iter().find(|(needed, _)| *needed > room) else {
            return Ok(());
        };
        let hall = if terminal.hall.is_some() { "hall" } else { "hall_width" };
        let floors = if self.has_own_floors { "floors" } else { "floor_width" };
        let sizes = format!("{needed:.1} m for {what}, in a hall with room for {room:.1} m");
        let usual = TerminalSettings::default().floor_width;
        Err(match self.has_own_floors || terminal.settings.floor_width > usual {
            true => Error::invalid(
                floors,
                format_args!("is too wide: {sizes}; narrow it, or widen `{hall}`"),
            ),
            false => Error::invalid(
                hall,
                format_args!("is too narrow: {sizes}; widen it, or narrow `{floors}`"),
            ),
        })
    }
}

fn built_in_hall(settings: &TerminalSettings, chord: f64) -> HallKind {
    let details = [Detail::Full, Detail::Ribs, Detail::Shell];
    let templates = details.map(|detail| Arc::new(hall::hall(settings, chord, detail)));
    let (reach, room) =
        (templates[0].solid.bounds()[1].x, custom::room(settings, &templates[1].model));
    HallKind { templates, reach, wall: [settings.hall_width / 2.0; 2], room }
}

fn built_in_floor(settings: &TerminalSettings, design: &deck::Design) -> FloorKind {
    let half_end = settings.floor_width / 2.0;
    let half_width = (half_end + design.bulge).max(1.3);
    let outline = Outline::new(design.length, half_width, half_end, design.taper);
    let decks = [0, 1].map(|level| Arc::new(deck::slab(&outline, level, false)));
    let kind = FloorKind::new(settings, outline, decks);
    // What stands at the inner edge needs the same share of its length, however wide the piece.
    let widening = (half_width / (3.0 + design.bulge)).max(1.0);
    let tightest_radius = kind.tightest_radius.max(design.tightest_radius * widening);
    FloorKind { tightest_radius, weight: design.weight, places: design.places.to_vec(), ..kind }
}

fn built_in_stair(settings: &TerminalSettings, design: &stair::Design) -> StairKind {
    let mut sketch = Sketch::new(STEP);
    let noses = design.draw(&mut sketch, settings.upper_height - settings.lower_height);
    StairKind::new(settings, sketch, &noses, design.half_width)
}
