//! Edits at many points, with the points across the lanes. A brush that is held down piles hundreds
//! of edits on every vertex under it.

use fearless_simd::Level;
use glam::DVec2;

use super::{Edit, EditKind};
use crate::noise::dispatch;
use crate::surface::{Rect, Sample};

/// Points that are taken through all the edits together.
const BLOCK: usize = 64;

/// Points and their samples, one array for each number.
#[repr(align(64))]
struct Block {
    xs: [f64; BLOCK],
    zs: [f64; BLOCK],
    heights: [f64; BLOCK],
    along_x: [f64; BLOCK],
    along_z: [f64; BLOCK],
}

impl Block {
    #[inline(always)]
    fn sample(&self, lane: usize) -> Sample {
        let gradient = DVec2::new(self.along_x[lane], self.along_z[lane]);
        Sample { height: self.heights[lane], gradient }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, Sample { height, gradient }: Sample) {
        (self.heights[lane], self.along_x[lane], self.along_z[lane]) =
            (height, gradient.x, gradient.y);
    }

    #[inline(always)]
    fn apply(&mut self, count: usize, edit: Edit) {
        for lane in 0..count.min(BLOCK) {
            self.set(lane, edit.apply_anywhere(self.xs[lane], self.zs[lane], self.sample(lane)));
        }
    }

    fn apply_all(
        &mut self,
        level: Level,
        count: usize,
        area: &Rect,
        edits: impl Iterator<Item = Edit>,
    ) {
        use EditKind::{Crater, Flatten, Lower, Raise};
        dispatch!(level, _simd => for edit in edits {
            // A loop for each kind, so that none has a branch.
            match edit.kind {
                _ if !edit.touches(area) => {}
                Raise => self.apply(count, Edit { kind: Raise, ..edit }),
                Lower => self.apply(count, Edit { kind: Lower, ..edit }),
                Flatten => self.apply(count, Edit { kind: Flatten, ..edit }),
                Crater => self.apply(count, Edit { kind: Crater, ..edit }),
            }
        });
    }
}

/// Applies `edits`, in order, to each of `samples`, at the `place` of its index.
pub(super) fn apply(
    level: Level,
    edits: impl Iterator<Item = Edit> + Clone,
    place: impl Fn(usize) -> [f64; 2],
    samples: &mut [Sample],
) {
    let zeros = [0.0; BLOCK];
    let mut block = Block { xs: zeros, zs: zeros, heights: zeros, along_x: zeros, along_z: zeros };
    for (first, samples) in (0..).step_by(BLOCK).zip(samples.chunks_mut(BLOCK)) {
        let mut area = Rect::around(place(first), 0.0);
        for (lane, sample) in samples.iter().enumerate() {
            let at = place(first + lane);
            [block.xs[lane], block.zs[lane]] = at;
            block.set(lane, *sample);
            area = area.union(&Rect { min: at, max: at });
        }
        block.apply_all(level, samples.len(), &area, edits.clone());
        samples.iter_mut().enumerate().for_each(|(lane, sample)| *sample = block.sample(lane));
    }
}
