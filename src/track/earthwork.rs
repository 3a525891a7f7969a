//! A road's cuttings and embankments, as part of the terrain function.

use glam::DVec2;

use super::Road;
use super::bed::{Bed, Envelope, REACH};
use super::road::Layout;
use super::stretch::Stretch;
use crate::surface::{Bounds, Earthwork, Rect, Sample, SampleGrid};

/// Metres: for a wider area, bounds come from whole stretches instead of from each bed.
const FINE_BOUNDS: f64 = 200.0;
/// Metres beyond the verge that are kept clear of trees and rocks.
const CLEARING: f64 = 1.5;

/// Reshapes one point, given a way to visit the beds near it.
pub(super) fn reshape(
    point: DVec2,
    ground: Sample,
    beds: impl Fn(&mut dyn FnMut(&Bed, bool)),
) -> Sample {
    let (mut shaped, mut shared) = (ground, false);
    beds(&mut |bed, solitary| {
        if let Some(influence) = bed.influence(point, solitary) {
            influence.fill(ground, &mut shaped);
            if solitary {
                influence.cut(shaped, &mut shaped);
            }
            shared |= !solitary;
        }
    });
    if shared {
        let filled = shaped;
        beds(&mut |bed, _| {
            if let Some(influence) = bed.influence(point, false) {
                influence.cut(filled, &mut shaped);
            }
        });
    }
    shaped
}

impl Earthwork for Road {
    fn touches(&self, area: &Rect) -> bool {
        self.layout.touches(&area.grown(REACH))
    }

    fn revision(&self, area: &Rect) -> u64 {
        self.layout.bed_revision(&area.grown(REACH)) ^ u64::from(self.earthworks)
    }

    fn reshape(&self, x: f64, z: f64, ground: Sample) -> Sample {
        if !self.earthworks {
            return ground;
        }
        let area = Rect::around([x, z], REACH);
        reshape(DVec2::new(x, z), ground, |visit| self.layout.each_bed(&area, visit))
    }

    fn reshape_grid(&self, corner: [f64; 2], step: f64, side: usize, samples: &mut [Sample]) {
        if !self.earthworks {
            return;
        }
        let grid = SampleGrid { corner, step, side };
        let (area, mut before) = (grid.area().grown(REACH), Vec::new());
        self.layout.each_bed(&area, |bed, solitary| {
            if !solitary && before.is_empty() {
                before.extend_from_slice(samples);
            }
            grid.each(&bed.reshaped_area(solitary), |index, point| {
                let Some(influence) = bed.influence(point, solitary) else {
                    return;
                };
                let sample = &mut samples[index];
                if solitary {
                    influence.fill(*sample, sample);
                    influence.cut(*sample, sample);
                } else {
                    influence.fill(before[index], sample);
                }
            });
        });
        if before.is_empty() {
            return;
        }
        before.copy_from_slice(samples);
        self.layout.each_bed(&area, |bed, _| {
            grid.each(&bed.reshaped_area(false), |index, point| {
                if let Some(influence) = bed.influence(point, false) {
                    influence.cut(before[index], &mut samples[index]);
                }
            });
        });
    }

    fn bounds(&self, area: &Rect, ground: Bounds) -> Bounds {
        if !self.earthworks {
            return ground;
        }
        let (reached, radius) = (area.grown(REACH), DVec2::from(area.size()).length() / 2.0);
        if let Layout::Endless(endless) = &*self.layout
            && let Some(envelope) = endless.envelope_of_many(&reached)
        {
            return envelope.reshape(ground, false);
        }
        // The beds that can matter, and the one that is under the middle of the area.
        let (mut all, mut under, mut solitary): (Option<Envelope>, _, _) = (None, None, false);
        let mut include = |one: Envelope, solitary: bool| {
            if !one.bridges(&ground, solitary) {
                all = Some(all.map_or(one, |all| all.union(one)));
            }
        };
        let mut steepest = Envelope::default();
        self.layout.each_stretch(&reached, |stretch: &Stretch| {
            solitary = stretch.solitary;
            if radius > FINE_BOUNDS {
                return include(stretch.envelope, solitary);
            }
            stretch.overlapping(&reached, |index| {
                let bed = &stretch.beds[index];
                if bed.reshaped_area(solitary).intersects(area) {
                    include(bed.envelope, solitary);
                    steepest = steepest.union(bed.envelope);
                    if bed.is_near(area.center().into(), 0.0) && (solitary || under.is_none()) {
                        under = bed.influence(area.center().into(), solitary).or(under.take());
                    }
                }
            });
        });
        let Some(all) = all else { return ground };
        let filled = all.filled(&ground);
        let (highest, flat) =
            under.map_or((filled, false), |under| under.limit(&steepest, radius, filled, solitary));
        let bounds = all.reshape(ground, flat);
        Bounds { highest: highest.max(bounds.lowest), ..bounds }
    }

    fn ceiling(&self, x: f64, z: f64, reach: f64) -> Option<f64> {
        let mut lowest = [f64::INFINITY];
        self.ceiling_grid([x, z], 1.0, 1, reach, &mut lowest);
        lowest[0].is_finite().then_some(lowest[0])
    }

    fn ceiling_grid(
        &self,
        corner: [f64; 2],
        step: f64,
        side: usize,
        reach: f64,
        ceilings: &mut [f64],
    ) {
        if self.earthworks {
            self.hold_under_deck(&SampleGrid { corner, step, side }, reach, ceilings);
        }
    }

    fn occupies(&self, x: f64, z: f64, radius: f64) -> bool {
        let mut found = false;
        self.layout.each_bed(&Rect::around([x, z], radius + 2.0 * CLEARING), |bed, _| {
            found |= bed.is_near(DVec2::new(x, z), radius + CLEARING);
        });
        found
    }
}
