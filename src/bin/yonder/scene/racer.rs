//! The autopilot for a track: pure pursuit of the centre line, braking for turns it cannot make.

use glam::DVec3;
use yonder::Result;
use yonder::motion::Marble;
use yonder::track::Road;

use super::{Controls, heading_of};

/// Radians a second at full stick: far more than is playable with keys, which know only full stick.
const TURN_RATE: f64 = 8.0;
/// The share of that which a turn may need before it brakes. The rest is for corrections.
const TURN_RESERVE: f64 = 0.55;
/// The point pursued is this many seconds ahead, and at least this many metres.
const PURSUIT: (f64, f64) = (0.09, 3.0);
/// Seconds ahead at which the track's curvature is sampled.
const BRAKING_SECONDS: [f64; 6] = [0.0, 0.15, 0.3, 0.5, 0.75, 1.0];
/// The m/s of error in speed that gets full stick.
const FULL_STICK: f64 = 1.0;
/// Metres from the end of an open track at which it turns back.
const END_ZONE: f64 = 4.0;

pub struct Racer {
    speed: f64,
    station: f64,
    /// 1 toward higher stations, -1 on the way back along an open track.
    direction: f64,
}

impl Racer {
    /// Gives the marble the power and grip to hold `speed`.
    pub fn new(marble: &mut Marble, station: f64, speed: f64) -> Result<Self> {
        let mut settings = marble.settings();
        settings.drive = settings.drive.max(0.8 * speed);
        settings.drag = settings.drag.min(0.25 * settings.drive / (speed * speed));
        (settings.turn_rate, settings.air_control) = (TURN_RATE, 1.0);
        marble.set_settings(settings)?;
        Ok(Self { speed, station, direction: 1.0 })
    }

    pub fn decide(&mut self, road: &Road, marble: &Marble) -> Result<(Controls, f64)> {
        let (position, velocity) = (DVec3::from(marble.position()), DVec3::from(marble.velocity()));
        let (settings, speed) = (marble.settings(), velocity.length());
        let open_length = road.path().filter(|path| !path.is_closed()).map(|path| path.length());
        let on_road = |station: f64| open_length.map_or(station, |end| station.clamp(0.0, end));
        let here = road.at(self.station)?;
        self.station =
            on_road(self.station + (position - DVec3::from(here.point)).dot(here.forward.into()));

        let mut allowed = self.speed;
        let braking = settings.drive / 2.0;
        if let Some(end) = open_length {
            let left = if self.direction > 0.0 { end - self.station } else { self.station };
            if left < END_ZONE.min(end / 4.0) {
                self.direction = -self.direction;
            }
            allowed = allowed.min((braking * left).sqrt());
        }
        let ahead = |metres: f64| road.at(on_road(self.station + self.direction * metres));
        for range in BRAKING_SECONDS.map(|seconds| seconds * speed) {
            let turn =
                DVec3::from(ahead(range)?.forward).distance(ahead(range + 4.0)?.forward.into());
            let cornering = TURN_RESERVE * TURN_RATE * 4.0 / turn;
            allowed = allowed.min((cornering * cornering + 2.0 * braking * range).sqrt());
        }

        let target = ahead((PURSUIT.0 * speed).max(PURSUIT.1))?;
        let to_target =
            DVec3::from(target.point) + DVec3::from(target.up) * settings.radius - position;
        let travel = velocity.normalize_or_zero();
        if travel.dot(to_target) < 0.5 * to_target.length() {
            let controls = Controls { steer: [0.0, allowed.min(1.0)], ..Controls::default() };
            return Ok((controls, heading_of(to_target)));
        }
        let up = DVec3::from(here.up);
        let left = up.cross(travel);
        let curvature = 2.0 * to_target.dot(left) / to_target.length_squared();
        let leftward = (curvature * speed / (TURN_RATE + settings.drive / speed)).clamp(-1.0, 1.0);
        let spare = (1.0 - leftward * leftward).sqrt();
        let push = left * leftward + travel * ((allowed - speed) / FULL_STICK).clamp(-spare, spare);
        // The stick is level, and the marble tilts it onto the deck: undo that tilt.
        let level = push - up * (push.y / up.y.max(0.1));
        let controls = Controls {
            steer: [0.0, push.length()],
            hurry: marble.ground().is_none(),
            ..Controls::default()
        };
        Ok((controls, heading_of(level)))
    }
}
