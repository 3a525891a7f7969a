//! From the distances that chunks state to distances on the map, for one viewer.

/// The heights of something that may be at any.
pub(super) const ANY_HEIGHT: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// Metres. While memory is short, a distance that is scaled below this is dropped, or the chunks
/// right under a viewer would always be the finest.
const LEAST_DISTANCE: f64 = 4.0;
/// Metres that keep their full detail while that farther off is given up.
const NEAR: f64 = 24.0;
/// The share of far detail that is left when near detail begins to go too.
const LAST_FAR: f64 = 1e-3;

/// How one viewer's detail, its height and a short memory budget change the distances at which
/// chunks split, vertices morph and instances fade. [`Streamer::lod`](super::Streamer::lod) gives
/// it. Read it every frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LodScale {
    detail: f64,
    near: f64,
    /// What multiplies the part of a distance that is beyond `near`.
    squeeze: f64,
    /// The viewer's Y, if it counts.
    height: Option<f64>,
}

impl LodScale {
    /// Multiplies every distance by `scale`, as
    /// [`Streamer::morph_scale`](super::Streamer::morph_scale) does.
    pub fn uniform(scale: f32) -> Self {
        Self::new(scale.into(), None)
    }

    pub(super) fn new(detail: f64, height: Option<f64>) -> Self {
        Self { detail, near: 0.0, squeeze: 1.0, height }
    }

    /// Whether halving `share` would cost near detail, for a viewer that gives up far detail first.
    pub(super) fn is_near_at_stake(share: f64) -> bool {
        (LAST_FAR * LEAST_DISTANCE / NEAR..2.0 * LAST_FAR).contains(&share)
    }

    /// With `share` of its detail, given up evenly, or else from afar by a viewer that has a `turn`
    /// from 0 to 1.
    pub(super) fn squeezed(self, share: f64, turn: Option<f64>) -> Self {
        let Some(turn) = turn.filter(|_| share < 1.0) else {
            return Self { near: 0.0, squeeze: share.min(1.0), ..self };
        };
        // Near detail shrinks to nothing, and only then does the rest. Viewers lose the last of it
        // in turn: large chunks go all at once, and would leave the budget unused.
        let near = NEAR * (share / LAST_FAR).min(1.0);
        let near = if near < LEAST_DISTANCE * (1.0 + turn / 2.0) { 0.0 } else { near };
        Self { near, squeeze: share.max((8.0 * share).min(LAST_FAR)), ..self }
    }

    /// The distance on the map that stands for `distance`: a split distance, an end of a morph
    /// range, or a fade distance. It is negative where the viewer's height alone exceeds that.
    ///
    /// `heights` is the lowest and highest world Y of the thing: for a chunk
    /// [`Chunk::heights`](super::Chunk::heights), and for an instance its own Y twice.
    #[inline]
    pub fn map_distance(&self, distance: f32, heights: [f64; 2]) -> f32 {
        let (reach, gap) = (self.reach(distance.into()), self.gap(heights));
        let square = reach * reach - gap * gap;
        if gap == 0.0 { reach as f32 } else { square.abs().sqrt().copysign(square) as f32 }
    }

    /// The detail in force far from the viewer: what it asked for, or less while memory is short.
    pub fn far_detail(&self) -> f64 {
        self.detail * self.squeeze
    }

    /// Metres within which the viewer has all the detail that it asked for. Infinite unless memory
    /// is short.
    pub fn full_detail_distance(&self) -> f64 {
        if self.squeeze < 1.0 { self.near } else { f64::INFINITY }
    }

    /// What `distance` comes to, in a straight line.
    #[inline]
    pub(super) fn reach(&self, distance: f64) -> f64 {
        let full = self.full_reach(distance);
        if self.squeeze == 1.0 {
            return full;
        }
        let reach = full.min(self.near) + (full.min(1e6) - self.near).max(0.0) * self.squeeze;
        if reach < LEAST_DISTANCE { 0.0 } else { reach }
    }

    /// What `distance` would come to with memory to spare.
    pub(super) fn full_reach(&self, distance: f64) -> f64 {
        distance * self.detail
    }

    /// How much higher its viewer is than `earlier`'s; `None` if it asks for other detail.
    pub(super) fn rise_from(&self, earlier: &Self) -> Option<f64> {
        let [now, then] = [self, earlier].map(|lod| (lod.detail, lod.height.is_some()));
        (now == then).then(|| self.height.unwrap_or(0.0) - earlier.height.unwrap_or(0.0))
    }

    /// Metres by which the viewer is above or below `heights`.
    #[inline]
    pub(super) fn gap(&self, [lowest, highest]: [f64; 2]) -> f64 {
        self.height.map_or(0.0, |height| (lowest - height).max(height - highest).max(0.0))
    }
}
