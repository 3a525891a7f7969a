//! What is written on the props, and their colours: shop names, gate numbers, flights, liveries.

use glam::{DVec2, DVec3};

use super::dice::{Dice, Topic};
use super::furnish::Prop;
use super::layout::Layout;
use super::models::aircraft::{TOWER_HALF, TOWER_SIGN, on_skin};
use super::models::furniture::{BOARD_SIGN, GANTRY_SIGN, LOUNGE_SIGN};
use super::models::paint::Paint::{self, Indoor, Lamp, Outdoor};
use super::models::paint::linear;
use super::models::shops::{SHOP, SHOP_SIGN, STAND_SIGN, TRADES};
use super::models::{Item, Lettering, Sketch};
use super::pose::Pose;

const WORDS: &str = "AMBER ATLAS AURORA BREEZE CIRRUS CLOUD COMET COMPASS COPPER DELTA DRIFT EMBER \
    FABLE HALO HARBOUR HERON INDIGO JUNIPER KITE LANTERN LARK LOTUS MAPLE MERIDIAN MISTRAL NIMBUS \
    NOMAD NORTH OASIS ORBIT PAPER PLOVER POLAR SAFFRON SWIFT TAILWIND TRANSIT VELVET WILLOW ZENITH";
const FIRST_SYLLABLES: &str = "AL BRI CA DO EL FI GA HU IS JO KA LU MI NO OR PE RO SA TI VE ZU";
const LAST_SYLLABLES: &str = "BA DRA KO LIA LO MAR MO NA NDO RA RIS SKA TO VA VI ZA";
const CITIES: &str = "ACCRA ATHENS BOGOTA CAIRO DAKAR DELHI DOHA DUBLIN HANOI HAVANA LAGOS LIMA \
    LISBON MANILA NAIROBI OSAKA OSLO PERTH PRAGUE QUITO RIGA SEOUL TUNIS VIENNA";
/// Pairs that go together: an airline's main colour, and its second.
const LIVERIES: [[u16; 2]; 12] = [
    [0xc12, 0xfc3],
    [0x137, 0xe33],
    [0x086, 0xbd3],
    [0xf61, 0x235],
    [0x29d, 0xfd2],
    [0x627, 0xf93],
    [0x123, 0x3cc],
    [0xfc1, 0x138],
    [0xd27, 0x424],
    [0x153, 0xe42],
    [0x04b, 0x7cf],
    [0x812, 0xca6],
];
const AWNINGS: [u16; 6] = [0xf44, 0x3af, 0x4d7, 0xfc2, 0xf83, 0xd6e];
const YELLOW: Paint = Lamp(0xfd3);

fn word(dice: &mut Dice, words: &'static str) -> &'static str {
    let index = dice.below(words.split_whitespace().count());
    words.split_whitespace().nth(index).unwrap_or_default()
}

fn made_up_name(dice: &mut Dice) -> String {
    [FIRST_SYLLABLES, LAST_SYLLABLES].map(|syllables| word(dice, syllables)).concat()
}

fn shop_name(dice: &mut Dice, noun: &str) -> String {
    match dice.below(5) {
        0 => format!("{}'S {noun}", made_up_name(dice)),
        1 => format!("{} {noun}", made_up_name(dice)),
        _ => format!("{} {noun}", word(dice, WORDS)),
    }
}

fn airline_name(dice: &mut Dice) -> String {
    match dice.below(4) {
        0 => format!("AIR {}", made_up_name(dice)),
        1 => format!("FLY {}", made_up_name(dice)),
        2 => format!("{} JET", word(dice, WORDS)),
        _ => format!("{} AIR", word(dice, WORDS)),
    }
}

impl Layout {
    /// The linear colour that a prop's model is multiplied with.
    pub fn tint(&self, prop: &Prop) -> [f32; 3] {
        let mut dice = Dice::new(self.seed, Topic::Sign, prop.mark);
        match prop.item {
            Item::Awning => linear(dice.pick(&AWNINGS)),
            Item::Fin => linear(dice.pick(&LIVERIES)[0]),
            Item::Pattern(_) => linear(dice.pick(&LIVERIES)[1]),
            _ => [1.0; 3],
        }
    }

    /// Writes on a prop that stands at `pose` in the sketch.
    pub fn letter(&self, sketch: &mut Sketch, prop: &Prop, pose: Pose) {
        let mut dice = Dice::new(self.seed, Topic::Sign, prop.mark);
        let label = |later: i64| self.gates.label(prop.mark + later);
        let mut write = |pose: Pose, at: [f64; 3], paint, [room, height]: [f64; 2], text: &str| {
            let place = |on: DVec2| pose.point(DVec3::from(at) + on.extend(0.0));
            Lettering { paint, height, room }.write(sketch, text, place);
        };
        match prop.item {
            Item::Shop(trade) => {
                let (paint, noun) = (Lamp(TRADES[trade].letters), dice.pick(&TRADES[trade].nouns));
                let ([width, depth, _], [_, height, _]) = (SHOP, SHOP_SIGN);
                write(pose, SHOP_SIGN, paint, [width - 0.6, 0.44], &shop_name(&mut dice, noun));
                // The ends and the back are what a passer-by and the other floor see.
                let middle = pose.moved([0.0, height, depth / 2.0]);

                for (pose, at) in [
                    (middle.sideways(1.0), width),
                    (middle.sideways(-1.0), width),
                    (middle.reversed(), depth),
                ] {
                    write(pose, [0.0, 0.0, at / 2.0 + 0.02], paint, [depth - 0.5, 0.44], noun);
                }
            }
            Item::Stand(trade) => {
                write(pose, STAND_SIGN, Indoor(0xfff), [2.2, 0.3], TRADES[trade].nouns[0]);
            }
            Item::Gantry => {
                let room = (self.settings.floor_width - 0.8).min(4.2);
                for (pose, [first, last]) in [(pose.reversed(), [0, 5]), (pose, [-6, -1])] {
                    let text = format!("^ GATES {}-{}", label(first), label(last));
                    write(pose, GANTRY_SIGN, YELLOW, [room, 0.32], &text);
                }
            }
            Item::Board => {
                let [x, y, z] = BOARD_SIGN;
                write(pose, [x, y + 0.62, z], YELLOW, [2.1, 0.17], "DEPARTURES");
                let mut minutes = dice.below(24 * 12) * 5;
                for row in 0..5 {
                    let y = y + 0.3 - 0.23 * row as f64;
                    minutes += 5 + 5 * dice.below(4);
                    let time = format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60);
                    write(pose, [x - 0.82, y, z], Lamp(0x8df), [0.5, 0.11], &time);
                    write(
                        pose,
                        [x + 0.03, y, z],
                        Lamp(0xfff),
                        [1.0, 0.11],
                        word(&mut dice, CITIES),
                    );
                    write(
                        pose,
                        [x + 0.88, y, z],
                        YELLOW,
                        [0.4, 0.11],
                        &label(dice.below(12) as i64 - 6),
                    );
                }
            }
            Item::Lounge => write(pose, LOUNGE_SIGN, YELLOW, [3.0, 1.2], &label(0)),
            Item::JetBridge => {
                let tower = pose.moved(TOWER_SIGN);
                for pose in [tower, tower.sideways(1.0), tower.sideways(-1.0), tower.reversed()] {
                    write(pose, [0.0, 0.0, TOWER_HALF + 0.03], YELLOW, [3.5, 1.3], &label(0));
                }
            }
            Item::Plane => {
                let paint = Outdoor(dice.pick(&LIVERIES)[0]);
                let (lettering, name) =
                    (Lettering { paint, height: 0.85, room: 11.5 }, airline_name(&mut dice));
                for side in [1.0, -1.0] {
                    let place =
                        |on: DVec2| pose.point(on_skin(side, 1.2 + on.y, -6.5 - side * on.x, 0.06));
                    lettering.write(sketch, &name, place);
                }
            }
            _ => {}
        }
    }
}
