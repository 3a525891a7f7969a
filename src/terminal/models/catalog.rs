//! The shared models that props are copies of.

use std::sync::LazyLock;

use super::shops::{self, TRADES};
use super::{Sketch, Template, aircraft, furniture};
use crate::mesh::SharedModel;
use crate::terminal::solid::Solid;

/// Names a prop's model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Item {
    /// Of one of the trades.
    Shop(usize),
    Stand(usize),
    Awning,
    Bench,
    Seats,
    Table,
    Planter,
    Telescope,
    Board,
    Gantry,
    /// Under one of the floors.
    Column(usize),
    GreenTree,
    BlossomTree,
    Lounge,
    JetBridge,
    BaggageTrain,
    Plane,
    Fin,
    Pattern(usize),
}

pub struct Entry {
    pub model: SharedModel,
    pub solid: Solid,
}

impl Entry {
    fn new(draw: impl FnOnce(&mut Sketch)) -> Self {
        let mut sketch = Sketch::new(f64::INFINITY);
        draw(&mut sketch);
        // Less light reaches the foot of a thing, and its underside.
        sketch.bake(|at, normal| {
            (0.62 + 0.5 * at.y.max(normal.y)).min(1.0) + 0.12 * normal.y.min(0.0)
        });
        let Template { model, solid } = sketch.finish();
        Self { model: SharedModel::new(model), solid }
    }
}

/// The models that depend on a terminal's settings. The others are shared by every terminal.
pub struct Catalog {
    columns: [Entry; 2],
    gantry: Entry,
}

/// An entry, or an array of them, that is made on first use and kept.
macro_rules! kept {
    ($draw:expr) => {
        kept!(1, 0, |sketch, _| $draw(sketch))
    };
    ($count:expr, $index:expr, $draw:expr) => {{
        static ENTRIES: LazyLock<[Entry; $count]> = LazyLock::new(|| {
            std::array::from_fn(|index| Entry::new(|sketch| $draw(sketch, index)))
        });
        &ENTRIES[$index]
    }};
}

impl Catalog {
    /// `undersides` are the heights of the floors' undersides.
    pub fn new(undersides: [f64; 2], half_walkway: f64) -> Self {
        let column =
            |level: usize| Entry::new(|sketch| furniture::column(sketch, undersides[level], level));
        Self {
            columns: [0, 1].map(column),
            gantry: Entry::new(|sketch| furniture::gantry(sketch, half_walkway)),
        }
    }

    pub fn entry(&self, item: Item) -> &Entry {
        match item {
            Item::Shop(trade) => {
                kept!(TRADES.len(), trade, |sketch, at: usize| TRADES[at].shop(sketch))
            }
            Item::Stand(trade) => {
                kept!(TRADES.len(), trade, |sketch, at: usize| TRADES[at].stand(sketch))
            }
            Item::Awning => kept!(shops::awning),
            Item::Bench => kept!(furniture::bench),
            Item::Seats => kept!(furniture::seats),
            Item::Table => kept!(furniture::table),
            Item::Planter => kept!(furniture::planter),
            Item::Telescope => kept!(furniture::telescope),
            Item::Board => kept!(furniture::board),
            Item::Gantry => &self.gantry,
            Item::Column(level) => &self.columns[level],
            Item::GreenTree => kept!(furniture::green_tree),
            Item::BlossomTree => kept!(furniture::blossom_tree),
            Item::Lounge => kept!(furniture::lounge),
            Item::JetBridge => kept!(aircraft::jet_bridge),
            Item::BaggageTrain => kept!(aircraft::baggage_train),
            Item::Plane => kept!(aircraft::plane),
            Item::Fin => kept!(aircraft::fin),
            Item::Pattern(number) => kept!(aircraft::PATTERNS, number, aircraft::pattern),
        }
    }
}
