//! The hall's middle line: equal pieces, each bent keeping its chord, that follow a sine wave.
//!
//! Each join takes the sine's heading at the same share of the way along. Those headings are then
//! scaled together until the pieces swing by the very amplitude that was asked for.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::TerminalSettings;
use super::pose::{Placed, Pose};
use crate::error::{Error, Result};
use crate::surface::Rect;

/// Steps in which one period of the sine is measured.
const SINE_STEPS: usize = 1024;
/// Metres: the middle of the hall turns no tighter than its width plus this.
const TURN_ROOM: f64 = 20.0;
/// Places in one period from which the longest view is looked for.
const VIEWPOINTS: usize = 96;

pub(super) struct Wave {
    start: DVec3,
    pub wavelength: f64,
    /// The length of one straight piece, which is also the stations that it spans.
    pub chord: f64,
    /// One period, from the origin.
    pieces: Vec<Placed>,
    /// The map rectangle of each one's middle line.
    extents: Vec<Rect>,
}

/// Where a point is in the hall.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    pub station: f64,
    /// Metres to the left of the middle.
    pub offset: f64,
}

impl Wave {
    pub fn new(settings: &TerminalSettings, start: DVec3) -> Result<Self> {
        let (wavelength, amplitude) = (settings.wavelength, settings.amplitude);
        let headings = sine_headings(settings);
        let swing = |gain: f64| {
            let extents = extents(&lay(&headings, gain, wavelength), 2);
            extents.into_iter().reduce(|a, b| a.union(&b)).map_or(0.0, |all| all.size()[1] / 2.0)
        };
        let gain = (0..8).fold(1.0, |gain: f64, _| {
            (gain * (amplitude / swing(gain).max(1e-9)).sqrt().min(1.2)).min(1.25)
        });
        let pieces = lay(&headings, gain, wavelength);
        let chord = pieces[0].bend.length();
        if !(4.0..=250.0).contains(&chord) {
            let count = pieces.len();
            let problem =
                format_args!("is {count}, for pieces of {chord:.1} m; they must be 4 to 250 m");
            return Err(Error::invalid("pieces_per_period", problem));
        }
        let extents = extents(&pieces, 16).iter().map(|extent| extent.grown(0.5)).collect();
        Ok(Self { start, wavelength, chord, pieces, extents })
    }

    /// Refuses bends too tight for a hall that reaches `half_width` from its middle.
    pub fn check_bends(&self, half_width: f64) -> Result<()> {
        let radii = self.pieces.iter().map(|piece| piece.bend.radius().abs());
        let (tightest, needed) =
            (radii.fold(f64::INFINITY, f64::min), 2.0 * half_width + TURN_ROOM);
        if tightest >= needed {
            return Ok(());
        }
        let problem = format_args!(
            "makes bends of radius {tightest:.1} m, and a hall {:.1} m wide needs {needed:.1} m; \
             lower it, or raise `wavelength`",
            2.0 * half_width
        );
        Err(Error::invalid("amplitude", problem))
    }

    /// No straight line within `half_width` of the middle is longer than this.
    pub fn longest_view(&self, half_width: f64) -> Result<f64> {
        let step = self.period() / VIEWPOINTS as f64;
        let walls: Vec<[DVec2; 2]> = (0..3 * VIEWPOINTS)
            .map(|index| self.pose(index as f64 * step))
            .map(|pose| [half_width, -half_width].map(|x| pose.point([x, 0.0, 0.0]).xz()))
            .collect();
        let mut longest = 0.0_f64;
        for (index, eye) in (0..VIEWPOINTS).flat_map(|at| walls[at].map(|eye| (at, eye))) {
            // The window between the two walls narrows until it shuts.
            let [mut left, mut right] = walls[index + 1].map(|wall| wall - eye);
            let shut = walls[index + 2..].iter().find(|[left_wall, right_wall]| {
                if left.perp_dot(left_wall - eye) > 0.0 {
                    left = left_wall - eye;
                }
                if right.perp_dot(right_wall - eye) < 0.0 {
                    right = right_wall - eye;
                }
                left.perp_dot(right) < 0.0
            });
            let Some([left, right]) = shut else {
                let problem = format_args!(
                    "is so low that you could see down the hall for ever; raise it above \
                     {:.0} m",
                    (1.05 * half_width).ceil()
                );
                return Err(Error::invalid("amplitude", problem));
            };
            longest = longest.max(eye.distance(*left)).max(eye.distance(*right));
        }
        Ok(longest + step)
    }

    pub fn count(&self) -> i64 {
        self.pieces.len() as i64
    }

    /// The stations in one period.
    pub fn period(&self) -> f64 {
        self.chord * self.pieces.len() as f64
    }

    /// From the first period's own frame to the place of period number `period`.
    pub fn shift(&self, period: i64) -> DVec3 {
        self.start + DVec3::X * (period as f64 * self.wavelength)
    }

    fn split(&self, index: i64) -> (usize, DVec3) {
        (index.rem_euclid(self.count()) as usize, self.shift(index.div_euclid(self.count())))
    }

    pub fn piece(&self, index: i64) -> Placed {
        let (within, shift) = self.split(index);
        self.pieces[within].shifted(shift)
    }

    fn join(&self, index: i64) -> Pose {
        let (within, shift) = self.split(index);
        self.pieces[within].start.shifted(shift)
    }

    /// The X at which a piece starts.
    pub fn start_x(&self, index: i64) -> f64 {
        self.join(index).at.x
    }

    pub fn index_at(&self, station: f64) -> i64 {
        (station / self.chord).floor() as i64
    }

    /// The piece whose middle line passes `x`.
    pub fn index_at_x(&self, x: f64) -> i64 {
        let period = ((x - self.start.x) / self.wavelength).floor() as i64;
        let within = x - self.shift(period).x;
        let after = self.pieces.partition_point(|piece| piece.start.at.x <= within);
        period * self.count() + after as i64 - 1
    }

    pub fn pose(&self, station: f64) -> Pose {
        let index = self.index_at(station);
        self.piece(index).pose(station - index as f64 * self.chord)
    }

    /// A rectangle around the middle line of some pieces.
    pub fn extent(&self, pieces: Range<i64>) -> Rect {
        let rects = (pieces.start..pieces.end.min(pieces.start + self.count())).map(|index| {
            let (within, shift) = self.split(index);
            let Rect { min, max } = self.extents[within];
            Rect::new(DVec2::from(min) + shift.xz(), DVec2::from(max) + shift.xz())
        });
        rects.fold(Rect::around(self.join(pieces.end).at.xz(), 0.0), |all, one| all.union(&one))
    }

    /// Locates a point that is in the hall or just outside it.
    pub fn locate(&self, point: DVec3) -> Spot {
        let is_past = |index: i64| self.join(index).local(point).z >= 0.0;
        let mut index = self.index_at_x(point.x);
        let step = if is_past(index) { 1 } else { -1 };
        for _ in 0..self.count() {
            if is_past(index) && !is_past(index + 1) {
                break;
            }
            index += step;
        }
        let straight = self.piece(index).unbend(point).point;
        Spot { station: index as f64 * self.chord + straight.z, offset: straight.x }
    }

    /// The station nearest to any point, and the distance to it on the map.
    pub fn nearest(&self, point: DVec3) -> (f64, f64) {
        let (abreast, reach) = (self.index_at_x(point.x), self.count() / 2 + 1);
        let candidates = (abreast - reach..=abreast + reach).map(|index| {
            let piece = self.piece(index);
            let z = piece.unbend(point).point.z.clamp(0.0, self.chord);
            (index as f64 * self.chord + z, piece.pose(z).at.xz().distance(point.xz()))
        });
        candidates.fold((0.0, f64::INFINITY), |best, one| if one.1 < best.1 { one } else { best })
    }
}

/// The sine's angle to its axis at each join, the last being the first again.
fn sine_headings(settings: &TerminalSettings) -> Vec<f64> {
    let steepest = settings.amplitude * TAU / settings.wavelength;
    let slope = |step: f64| steepest * libm::cos(TAU * step / SINE_STEPS as f64);
    let mut travelled = vec![0.0];
    for step in 0..SINE_STEPS {
        travelled.push(travelled[step] + libm::hypot(1.0, slope(step as f64 + 0.5)));
    }
    let count = settings.pieces_per_period;
    let heading = |join: u32| {
        let goal = travelled[SINE_STEPS] * f64::from(join % count) / f64::from(count);
        let step = travelled.partition_point(|&length| length <= goal) - 1;
        let share = (goal - travelled[step]) / (travelled[step + 1] - travelled[step]);
        libm::atan(slope(step as f64 + share))
    };
    (0..=count).map(heading).collect()
}

/// One period from the origin, turned and scaled to end at `wavelength` on the X axis.
fn lay(headings: &[f64], gain: f64, wavelength: f64) -> Vec<Placed> {
    let chords = headings.windows(2).map(|ends| libm::sincos(gain * (ends[0] + ends[1]) / 2.0));
    let total: DVec2 = chords.map(DVec2::from).sum();
    let heading = FRAC_PI_2 + gain * headings[0] - libm::atan2(total.x, total.y);
    let mut pose = Pose::facing(DVec3::ZERO, heading);
    let next = |ends: &[f64]| {
        let piece = Placed::chord(pose, wavelength / total.length(), gain * (ends[1] - ends[0]));
        pose = piece.end;
        piece
    };
    headings.windows(2).map(next).collect()
}

fn extents(pieces: &[Placed], steps: u32) -> Vec<Rect> {
    let extent = |piece: &Placed| {
        let points = (1..=steps).map(|step| {
            piece.pose(piece.bend.length() * f64::from(step) / f64::from(steps)).at.xz()
        });
        points.fold(Rect::around(piece.start.at.xz(), 0.0), |all, at| {
            all.union(&Rect::around(at, 0.0))
        })
    };
    pieces.iter().map(extent).collect()
}
