//! Chooses where a mesh needs cross-sections, so that flat faces between them stay within an error.
//!
//! A chord strays from its curve by at most the integral of the curvature against the tent
//! `(s - a)(b - s) / (b - a)`. A twisted quad strays by a quarter of its width times its roll.

use std::ops::RangeInclusive;

use super::{Span, bend_at};

/// Metres. Finer ones are lost in `f32` vertices.
pub(crate) const TOLERANCES: RangeInclusive<f64> = 1e-4..=100.0;

/// A place on a run of spans.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub span: usize,
    pub t: f64,
    /// Metres from the start of the run.
    pub distance: f64,
}

/// How closely to follow a path, and with what.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fineness {
    /// Metres.
    pub tolerance: f64,
    /// The widest face, as a share of the path's width.
    pub strip: f64,
    /// A half-width to use where the path's is less.
    pub least_half_width: f64,
}

impl Fineness {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, strip: 1.0, least_half_width: 0.0 }
    }

    /// The greatest second derivative of an edge, and the error from twist per metre.
    fn roughness(&self, span: &Span) -> [f64; 2] {
        let half_width = span.greatest_half_width().max(self.least_half_width);
        let [start, end] = [0, 1].map(|end| {
            bend_at(&span.half_width, end).abs() + half_width * bend_at(&span.left, end).length()
        });
        let edge = start.max(end);
        [
            span.curvature + edge / (span.length * span.length),
            self.strip * half_width * span.twist / 2.0,
        ]
    }

    /// Cross-sections per metre that `span` needs.
    pub fn density(&self, span: &Span) -> f64 {
        let [bend, twist] = self.roughness(span);
        (twist + (twist * twist + bend * self.tolerance / 2.0).sqrt()) / (2.0 * self.tolerance)
    }

    /// At least as many as [`places`](Self::places) gives.
    pub fn count(&self, spans: &[Span]) -> f64 {
        spans.iter().map(|span| self.density(span) * span.length + 1.0).sum::<f64>() + 1.0
    }

    /// Both ends of `spans`, and as few places between them as will do.
    pub fn places(&self, spans: &[Span]) -> Vec<Place> {
        let mut places = Vec::new();
        // Since the last place: the first two moments of the bend, and the error from twist.
        let (mut distance, mut since, mut sums) = (0.0, f64::NAN, [0.0; 3]);
        for (index, span) in spans.iter().enumerate() {
            let [bend, twist] = self.roughness(span);
            let extended = |since: f64, sums: [f64; 3]| {
                let (near, far) = (since, since + span.length);
                [
                    sums[0] + bend * (far * far - near * near) / 2.0,
                    sums[1] + bend * (far * far * far - near * near * near) / 3.0,
                    sums[2] + twist * span.length,
                ]
            };
            sums = extended(since, sums);
            since += span.length;
            let error = sums[0] - sums[1] / since + sums[2];
            if error.is_nan() || error > self.tolerance {
                let parts = (self.density(span) * span.length).ceil().max(1.0);
                places.extend((0..parts as usize).map(|part| Place {
                    span: index,
                    t: part as f64 / parts,
                    distance: distance + span.length * (part as f64 / parts),
                }));
                // A span that had to be divided is not merged with the next.
                since = if parts > 1.0 { f64::NAN } else { span.length };
                sums = extended(0.0, [0.0; 3]);
            }
            distance += span.length;
        }
        places.push(Place { span: spans.len() - 1, t: 1.0, distance });
        places
    }
}

/// Finds places on a run of spans by distance, for distances that only grow.
pub(crate) struct Cursor<'a> {
    spans: &'a [Span],
    span: usize,
    start: f64,
}

impl<'a> Cursor<'a> {
    pub fn new(spans: &'a [Span]) -> Self {
        Self { spans, span: 0, start: 0.0 }
    }

    /// Any distance past the end gives the end exactly.
    pub fn advance(&mut self, distance: f64) -> Place {
        while self.span + 1 < self.spans.len()
            && self.start + self.spans[self.span].length <= distance
        {
            self.start += self.spans[self.span].length;
            self.span += 1;
        }
        Place {
            span: self.span,
            t: ((distance - self.start) / self.spans[self.span].length).min(1.0),
            distance,
        }
    }
}
