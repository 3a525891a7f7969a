//! Finds a place with a view, since the first frame is what a world is judged by.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use yonder::render::RenderSettings;
use yonder::{Part, Result, WORLD_LIMIT, World};

use super::along;

/// Metres between the places tried, and how many are, in a spiral out from the origin.
const SPACING: f64 = 60.0;
const PLACES: u32 = 160;
const GOLDEN_ANGLE: f64 = 2.399_963;
/// Ground with a normal more upright than this holds a marble still.
const LEVEL: f64 = 0.9994;
/// Sight lines around the compass, and how many side by side fill the picture.
const LINES: usize = 24;
const LINES_IN_VIEW: usize = 5;
/// Metres from the ground to the camera.
const EYE_HEIGHT: f64 = 2.0;
/// Water nearer than this, in metres, is in the way of a first roll.
const RUN_UP: f64 = 150.0;

pub struct Outlook {
    pub heading: f64,
    score: f64,
}

/// The dry, level, open place near the origin with the best view.
pub fn lookout(world: &World) -> Result<[f64; 2]> {
    let mut best = ([0.0; 2], f64::MIN);
    for index in 0..PLACES {
        let mut place = DVec2::from_angle(f64::from(index) * GOLDEN_ANGLE);
        place *= SPACING * f64::from(index).sqrt();
        // Climbing ends on a hilltop or a saddle, where the marble waits for the player.
        for _ in 0..40 {
            let [x, _, z] = world.ground(place.x, place.y)?.normal;
            place -= DVec2::new(x, z) * 25.0;
        }
        let ground = world.ground(place.x, place.y)?;
        let point = DVec3::new(place.x, ground.height, place.y);
        let is_dry = world.water_level().is_none_or(|level| ground.height > level + 2.0);
        let is_open = || -> Result<bool> {
            let near = world.nearest(point + DVec3::Y * 12.0, 11.5)?;
            Ok(near.is_none_or(|contact| contact.part != Part::Prop))
        };
        if ground.normal[1] > LEVEL && is_dry && is_open()? {
            let score = best_view(world, point)?.score - place.length() / 2000.0;
            if score > best.1 {
                best = (place.into(), score);
            }
        }
    }
    Ok(best.0)
}

/// The best way to face from a point of the ground.
pub fn best_view(world: &World, from: DVec3) -> Result<Outlook> {
    let heading = |line: usize| line as f64 * TAU / LINES as f64;
    let scores =
        (0..LINES).map(|line| sight_line(world, from + DVec3::Y * EYE_HEIGHT, heading(line)));
    let scores = scores.collect::<Result<Vec<_>>>()?;
    let outlooks = (0..LINES).map(|first| Outlook {
        heading: heading(first + LINES_IN_VIEW / 2),
        score: (first..first + LINES_IN_VIEW).map(|line| scores[line % LINES]).sum(),
    });
    let level = Outlook { heading: 0.0, score: 0.0 };
    Ok(outlooks.fold(level, |best, next| if next.score > best.score { next } else { best }))
}

/// How much of the picture's height shows water, and distant land that stands above the eye.
fn sight_line(world: &World, eye: DVec3, heading: f64) -> Result<f64> {
    let (mut skyline, mut lake, mut mountains) = (-0.3, 0.0, 0.0);
    for range in std::iter::successors(Some(10.0), |range| Some(range * 1.2)).take(35) {
        let limit = DVec3::splat(WORLD_LIMIT);
        let at = (eye + along(heading) * range).clamp(-limit, limit);
        let ground = world.ground(at.x, at.z)?.height;
        let water = world.water_level().filter(|level| *level > ground);
        let rise = ((water.unwrap_or(ground) - eye.y) / range).max(skyline);
        if water.is_some() && range < RUN_UP {
            return Ok(0.0);
        } else if water.is_some() {
            lake += rise - skyline;
        } else if range > 900.0 {
            mountains += rise.max(0.0) - f64::max(skyline, 0.0);
        }
        skyline = rise;
    }
    // Roots, so that some of each beats much of one.
    let scenery = f64::sqrt(lake) + f64::sqrt(mountains);
    // Light from the side gives the land its shape.
    let sunward = along(heading).dot(DVec3::from(RenderSettings::default().sun).normalize());
    Ok(scenery * (1.0 - 0.6 * (sunward + 0.15) * (sunward + 0.15)))
}
