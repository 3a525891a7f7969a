//! The ground at a point or on a grid, once structures have reshaped it.
//!
//! They take turns, in order. One that comes later cuts its own way through what is there, but
//! could heap earth on one that came before, or on one that never cuts. So whatever a turn adds is
//! taken off those decks again.

use glam::DVec2;

use super::bed::{Bed, REACH, SPILL_WIDTH};
use super::{Earthwork, Shaping};
use crate::interval::Interval;
use crate::surface::{Rect, Sample, SampleGrid};

/// Where the beds of a structure are found.
#[derive(Clone, Copy)]
pub(super) enum Beds<'a> {
    /// With what holds their levels.
    Listed(&'a [Bed], Interval),
    Of(&'a dyn Earthwork),
}

/// One structure's turn.
#[derive(Clone, Copy)]
pub(super) struct Work<'a> {
    pub shaping: Shaping<'a>,
    pub beds: Beds<'a>,
}

impl Beds<'_> {
    /// Calls `visit` in order with at least those whose decks overlap `area`.
    #[inline(always)]
    pub fn each(&self, area: &Rect, mut visit: impl FnMut(&Bed)) {
        match self {
            Self::Listed(beds, _) => beds.iter().for_each(visit),
            Self::Of(earthwork) => earthwork.each_bed(area, &mut visit),
        }
    }

    /// The same with their numbers, but not those that are set in `skipped`, of a list of up to 128.
    #[inline(always)]
    pub fn each_but(&self, area: &Rect, skipped: u128, mut visit: impl FnMut(usize, &Bed)) {
        match self {
            Self::Listed(beds, _) => {
                for (word, run) in beds.chunks(64).enumerate() {
                    let mut left = !(skipped >> (64 * word)) as u64 & u64::MAX >> (64 - run.len());
                    while let Some(bed) = run.get(left.trailing_zeros() as usize) {
                        visit(64 * word + left.trailing_zeros() as usize, bed);
                        left &= left - 1;
                    }
                }
            }
            Self::Of(earthwork) => {
                let mut number = 0;
                earthwork.each_bed(area, &mut |bed| {
                    visit(number, bed);
                    number += 1;
                });
            }
        }
    }

    /// Holds the levels of those that `each` visits.
    #[inline(always)]
    pub fn levels(&self) -> Interval {
        match self {
            Self::Listed(_, levels) => *levels,
            Self::Of(_) => Interval::within(f64::INFINITY),
        }
    }
}

/// The beds that the `turn`th of `works` must not bury.
#[inline]
pub(super) fn exposed_to<'a>(
    works: impl Iterator<Item = Work<'a>>,
    turn: usize,
) -> impl Iterator<Item = Beds<'a>> {
    let is_exposed =
        move |(other, work): &(usize, Work)| *other < turn || matches!(work.shaping, Shaping::None);
    works.enumerate().filter(is_exposed).map(|(_, work)| work.beds)
}

/// Reshapes one point by one structure's beds.
#[inline(always)]
fn cut_and_fill(point: DVec2, ground: Sample, solitary: bool, beds: Beds) -> Sample {
    let (area, mut shaped) = (Rect::around(point, REACH), ground);
    let mut may_cut = beds.levels().high < ground.height;
    if solitary || !may_cut {
        beds.each(
            &area,
            #[inline(always)]
            |bed| {
                may_cut |= bed.heights().low < ground.height;
                if (solitary || bed.heights().high > ground.height)
                    && let Some(influence) = bed.influence(point, solitary)
                {
                    influence.fill(ground, &mut shaped);
                    if solitary {
                        influence.cut(shaped, &mut shaped);
                    }
                }
            },
        );
    }
    if !solitary && (may_cut || shaped.height > ground.height) {
        let filled = shaped;
        beds.each(
            &area,
            #[inline(always)]
            |bed| {
                if bed.heights().low < filled.height
                    && let Some(influence) = bed.influence(point, false)
                {
                    influence.cut(filled, &mut shaped);
                }
            },
        );
    }
    shaped
}

/// The ground that a track's own `beds` make of `ground` at a point, and nothing else does.
pub(crate) fn reshape_by_beds(point: DVec2, ground: Sample, beds: &[Bed]) -> Sample {
    cut_and_fill(point, ground, false, Beds::Listed(beds, Interval::within(f64::INFINITY)))
}

/// The ground once each of `works` has had its turn.
#[inline]
pub(super) fn reshape<'a>(
    works: impl Iterator<Item = Work<'a>> + Clone,
    point: DVec2,
    mut ground: Sample,
) -> Sample {
    for (turn, work) in works.clone().enumerate() {
        let shaped = match work.shaping {
            Shaping::None => continue,
            Shaping::Beds { solitary } => cut_and_fill(point, ground, solitary, work.beds),
            Shaping::Band(band) => band.reshape(point.y, ground),
        };
        ground = clear_decks(exposed_to(works.clone(), turn), point, ground, shaped);
    }
    ground
}

/// Takes off the `exposed` decks what a turn has added to the ground `before` it.
#[inline]
fn clear_decks<'a>(
    exposed: impl Iterator<Item = Beds<'a>>,
    point: DVec2,
    before: Sample,
    shaped: Sample,
) -> Sample {
    let mut cleared = shaped;
    if shaped.height > before.height {
        for beds in exposed {
            beds.each(&Rect::around(point, SPILL_WIDTH), |bed| {
                if let Some(influence) = bed.influence(point, false) {
                    influence.clear(before, shaped, &mut cleared);
                }
            });
        }
    }
    cleared
}

/// Does [`reshape`] to a grid, bit for bit, but finds each bed once and not once for each sample.
pub(super) fn reshape_grid<'a>(
    works: impl Iterator<Item = Work<'a>> + Clone,
    grid: &SampleGrid,
    samples: &mut [Sample],
) {
    let area = grid.area().grown(REACH);
    for (turn, work) in works.clone().enumerate() {
        let exposed = || exposed_to(works.clone(), turn);
        let before = exposed().next().map(|_| samples.to_vec());
        match work.shaping {
            Shaping::None => continue,
            Shaping::Beds { solitary: true } => work.beds.each(&area, |bed| {
                grid.each(&bed.reshaped_area(true), |index, point| {
                    if let Some(influence) = bed.influence(point, true) {
                        let sample = &mut samples[index];
                        influence.fill(*sample, sample);
                        influence.cut(*sample, sample);
                    }
                });
            }),
            Shaping::Beds { solitary: false } => {
                let mut last = samples.to_vec();
                for is_cut in [false, true] {
                    last.copy_from_slice(samples);
                    work.beds.each(&area, |bed| {
                        grid.each(&bed.reshaped_area(false), |index, point| {
                            match bed.influence(point, false) {
                                Some(bed) if is_cut => bed.cut(last[index], &mut samples[index]),
                                Some(bed) => bed.fill(last[index], &mut samples[index]),
                                None => {}
                            }
                        });
                    });
                }
            }
            Shaping::Band(band) => {
                grid.each(&area, |index, at| samples[index] = band.reshape(at.y, samples[index]));
            }
        }
        if let Some(before) = before {
            grid.each(&area, |index, point| {
                samples[index] = clear_decks(exposed(), point, before[index], samples[index]);
            });
        }
    }
}
