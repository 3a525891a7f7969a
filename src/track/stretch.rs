//! A run of spans with all that the world needs of them: the whole of an authored track, or one
//! leg of an endless one.

use glam::{DVec2, Vec3Swizzles};

use super::bed::Bed;
use super::nearest::Guard;
use super::pillar::Pillar;
use crate::interval::Interval;
use crate::path::{Span, Variant};
use crate::piece::Theme;
use crate::surface::{Rect, RectTree};

/// The slices have one entry for each span.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub spans: &'a [Span],
    pub guards: &'a [Guard],
    pub beds: &'a [Bed],
    /// Those under the start of each span.
    pub pillars: &'a [[Option<Pillar>; 2]],
    /// The footprints of the spans, relative to `offset`.
    pub tree: &'a RectTree,
    pub offset: DVec2,
    /// Of all of `beds`.
    pub levels: Interval,
    /// Whether no two spans ever reshape the same ground.
    pub solitary: bool,
}

impl Stretch<'_> {
    /// Calls `visit` in order with each span whose footprint overlaps `area`.
    #[inline]
    pub fn overlapping(&self, area: &Rect, visit: impl FnMut(usize)) {
        self.tree.overlapping(&area.shifted(-self.offset), visit);
    }

    /// The station nearest to `point` on the map and the distance to it, if that is within `reach`.
    pub fn station_near(&self, point: DVec2, mut reach: f64) -> Option<(f64, f64)> {
        let mut best = None;
        self.tree.nearest((point - self.offset).into(), reach, |index| {
            let span = &self.spans[index];
            let pull = |t: f64| {
                let ring = span.ring(t);
                (point - ring.point.xz()).dot(ring.point_rate.xz())
            };
            // False position: a span turns too little for the pull to be far from linear.
            let mut ends = [0.0, 1.0].map(|t| (t, pull(t)));
            let mut t = f64::from(ends[0].1 + ends[1].1 > 0.0);
            for _ in 0..6 {
                let [(low, ahead), (high, behind)] = ends;
                if ahead > 0.0 && behind < 0.0 {
                    t = low + (high - low) * ahead / (ahead - behind);
                    let here = pull(t);
                    ends[usize::from(here < 0.0)] = (t, here);
                }
            }
            let distance = point.distance(span.ring(t).point.xz());
            if distance < reach {
                (best, reach) = (Some((self.guards[index].station(t), distance)), distance);
            }
            reach
        });
        best
    }
}

/// The variants before and after a span; `None` where the track ends.
pub(super) fn beside(
    spans: &[Span],
    index: usize,
    ends: [Option<Variant>; 2],
) -> [Option<Variant>; 2] {
    let variant = |span: &Span| Some(span.variant);
    [
        index.checked_sub(1).map_or(ends[0], |before| variant(&spans[before])),
        spans.get(index + 1).map_or(ends[1], variant),
    ]
}

/// How far a theme reaches from a path, worked out once.
#[derive(Debug, Clone, Copy)]
pub(super) struct Girth {
    /// Metres past each edge.
    pub margin: f64,
    /// Metres above or below, trim included.
    height: f64,
}

impl Girth {
    pub fn of(theme: &Theme) -> Self {
        Self { margin: theme.margin(), height: theme.height() }
    }

    /// Metres from the middle to the farthest thing drawn.
    pub fn around(&self, half_width: f64) -> f64 {
        DVec2::new(half_width + self.margin, self.height).length()
    }
}
