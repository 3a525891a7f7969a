//! The gates along both walls: where there is room for a plane, and what stands at each.

use std::ops::Range;

use glam::DVec3;

use super::dice::{Dice, Topic};
use super::furnish::Prop;
use super::kit::HallKind;
use super::layout::Layout;
use super::models::aircraft::{PATTERNS, PLANE_RADIUS, STAND};
use super::models::{Item, hall};
use super::pose::Pose;
use super::wave::Wave;

/// The box, in a gate's frame outside the wall, around everything that stands outside it.
pub(super) const OUTSIDE: [DVec3; 2] = [DVec3::new(-9.0, 0.0, 0.0), DVec3::new(27.0, 12.0, 48.0)];
/// Metres from the inside of the wall to the end of a gate's seats.
pub(super) const LOUNGE_DEPTH: f64 = 5.0;
/// Metres between the wing tips of two planes.
const WING_ROOM: f64 = 5.0;
/// Each world has this many.
const AIRLINES: usize = 20;

/// The gates of one period. They are numbered on through the periods, in the order of stations.
pub(super) struct Gates {
    /// Each one's station, and its frame outside the wall, facing the apron.
    places: Vec<(f64, Pose)>,
}

impl Gates {
    pub fn new(wave: &Wave, hall: &HallKind) -> Self {
        let bays = hall::bays(wave.chord);
        let mut places: Vec<(f64, Pose)> = Vec::new();
        for bay in 0..bays as i64 * wave.count() {
            // Between two ribs, and never on a join, so that it is clear which piece it is in.
            let station = bay as f64 * wave.chord / bays + 0.01;
            for side in [1.0, -1.0] {
                let pose = wave.pose(station).moved([side * hall.wall[1], 0.0, 0.0]).sideways(side);
                let plane = pose.point(STAND);
                let is_apart = |(_, other): &(f64, Pose)| {
                    let apart = |periods: f64| {
                        other.point(STAND).distance(plane - DVec3::X * periods * wave.wavelength)
                    };
                    apart(0.0).min(apart(1.0)) > 2.0 * PLANE_RADIUS + WING_ROOM
                };
                if places.iter().all(is_apart)
                    && wave.nearest(plane).1 > hall.wall[1] + PLANE_RADIUS
                {
                    places.push((station, pose));
                }
            }
        }
        Self { places }
    }

    pub fn count(&self) -> i64 {
        self.places.len() as i64
    }

    /// The number of the first gate at or after `station`.
    pub fn first_from(&self, wave: &Wave, station: f64) -> i64 {
        let period = (station / wave.period()).floor();
        let within = station - period * wave.period();
        period as i64 * self.count() + self.places.partition_point(|place| place.0 < within) as i64
    }

    /// The gates in some pieces of the hall.
    pub fn in_pieces(&self, wave: &Wave, pieces: Range<i64>) -> Range<i64> {
        let first = |piece: i64| self.first_from(wave, piece as f64 * wave.chord);
        first(pieces.start)..first(pieces.end)
    }

    /// The frames of the first period's gates.
    pub fn first_poses(&self) -> impl Iterator<Item = &Pose> {
        self.places.iter().map(|(_, pose)| pose)
    }

    fn pose(&self, wave: &Wave, gate: i64) -> Pose {
        let along = gate.div_euclid(self.count()) as f64 * wave.wavelength;
        self.places[gate.rem_euclid(self.count()) as usize].1.shifted(DVec3::X * along)
    }

    /// A letter for the period, which comes round again after Z, and a number within it.
    pub fn label(&self, gate: i64) -> String {
        let count = self.count().max(1);
        let letter = char::from(b'A' + gate.div_euclid(count).rem_euclid(26) as u8);
        format!("{letter}{}", gate.rem_euclid(count) + 1)
    }
}

impl Layout {
    /// What stands at a gate, inside and out.
    pub fn gate_props(&self, gate: i64) -> impl Iterator<Item = Prop> + use<> {
        let (outside, [inner, outer]) = (self.gates.pose(&self.wave, gate), self.kit.hall.wall);
        let mut dice = Dice::new(self.seed, Topic::Gate, gate);
        let (has_plane, has_train, airline) =
            (dice.chance(0.8), dice.chance(0.6), dice.below(AIRLINES));
        let (on_apron, inside) = (
            outside.shifted(DVec3::Y * -super::apron::DROP),
            outside.moved([0.0, 0.0, inner - outer]),
        );
        let at_gate = |item, pose| Some(Prop { item, pose, mark: gate });
        let parked = |item| {
            has_plane.then(|| Prop { item, pose: on_apron.moved(STAND), mark: airline as i64 })
        };
        let props = [
            at_gate(Item::Lounge, inside.reversed()),
            at_gate(Item::JetBridge, on_apron),
            at_gate(Item::BaggageTrain, on_apron).filter(|_| has_train),
            parked(Item::Plane),
            parked(Item::Fin),
            parked(Item::Pattern(airline % PATTERNS)),
        ];
        props.into_iter().flatten()
    }
}
