//! An authored track, open or closed, set on the land.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};
use rustc_hash::{FxHashMap, FxHasher};

use super::bed::{Bed, REACH, bed_under, levels_of, low_edge};
use super::chunks::estimate_bytes;
use super::divide::{Name, divide};
use super::grid::SpanGrid;
use super::nearest::{Guard, Search};
use super::pillar::Pillar;
use super::stretch::{Girth, Stretch, beside};
use super::{Land, Track};
use crate::error::Result;
use crate::interval::Interval;
use crate::noise::hash;
use crate::path::{Path, PathBuilder, Span};
use crate::surface::earthwork::reshape_by_beds;
use crate::surface::{Rect, RectTree, Sample};

/// Pillars stand at the first start of a span that is this many metres on.
const PILLAR_SPACING: f64 = 16.0;

pub(super) struct Circuit {
    pub path: Path,
    guards: Vec<Guard>,
    beds: Vec<Bed>,
    pillars: Vec<[Option<Pillar>; 2]>,
    tree: RectTree,
    grid: SpanGrid,
    levels: Interval,
    /// Running sums of a hash of each bed, from 0.
    bed_hashes: Vec<u64>,
    pub parts: Vec<Part>,
    part_numbers: FxHashMap<Name, usize>,
    pub part_tree: RectTree,
}

/// The spans of one chunk.
pub(super) struct Part {
    pub name: Name,
    pub spans: Range<usize>,
    pub footprint: Rect,
    pub revision: u64,
    /// At levels 0 and 1.
    pub bytes: [usize; 2],
}

impl Circuit {
    pub fn new(builder: &PathBuilder, track: &Track, land: &Land) -> Result<Self> {
        let (theme, girth) = (&track.theme, Girth::of(&track.theme));
        let surface = |x: f64, z: f64| Ok(land.height(x, z)?.max(land.water.unwrap_or(f64::MIN)));
        let path = builder.build_on(girth.margin, track.follow_ground.then_some(&surface))?;
        let (spans, stations) = (path.spans(), path.span_stations());
        let footprint = |span: &Span| span.footprint(girth.around(span.greatest_half_width()));
        let tree = RectTree::new(spans.iter().map(footprint).collect());
        let beds = beds(&path, girth.margin);
        let ranges = divide(&path);

        let mut pillars = vec![[None; 2]; spans.len()];
        for (_, range) in ranges.iter().filter(|_| track.pillars) {
            let (mut since, mut number) = (PILLAR_SPACING, 0);
            for index in range.clone() {
                if since >= PILLAR_SPACING {
                    let ground = |top: DVec3| footing(&path, &tree, &beds, index, top, track, land);
                    pillars[index] = Pillar::pair(
                        number,
                        &spans[index],
                        theme.outline(spans[index].variant),
                        ground,
                    );
                    (since, number) = (0.0, number + 1);
                }
                since += spans[index].length;
            }
        }
        let ends =
            [spans.len() - 1, 0].map(|other| path.is_closed().then_some(spans[other].variant));
        let guard = |index: usize| {
            let stations = [stations[index], stations[index + 1]];
            Guard::new(&spans[index], theme, stations, beside(spans, index, ends), &pillars[index])
        };
        let guards: Vec<Guard> = (0..spans.len()).map(guard).collect();

        let mut bed_hashes = vec![0u64];
        for (span, bed) in spans.iter().zip(&beds) {
            let own =
                hash(fingerprint(span), [bed.levels[0], bed.levels[1], girth.margin].map(bits));
            bed_hashes.push(bed_hashes[bed_hashes.len() - 1].wrapping_add(own));
        }
        let look = theme.fingerprint();
        let part = |(name, range): (Name, Range<usize>)| {
            let mut revision = look;
            for index in range.clone() {
                let [left, right] = pillars[index]
                    .map(|pillar| pillar.map_or(0, |at| bits(at.bottom) ^ bits(at.offset)));
                let [start, end] = guards[index].caps.map(i64::from);
                revision =
                    hash(revision, [fingerprint(&spans[index]) as i64, left, right, start, end]);
            }
            Part {
                name,
                footprint: tree.around(range.clone()),
                revision,
                bytes: [0, 1].map(|level| estimate_bytes(theme, &spans[range.clone()], level)),
                spans: range,
            }
        };
        let parts: Vec<Part> = ranges.into_iter().map(part).collect();
        let solid_reach = |span: &Span| {
            let [low, high] = theme.outline(span.variant).heights;
            DVec2::new(span.greatest_half_width() + girth.margin, high.max(-low)).length()
        };
        Ok(Self {
            grid: SpanGrid::new(spans, solid_reach),
            levels: levels_of(&beds),
            part_tree: RectTree::new(parts.iter().map(|part| part.footprint).collect()),
            part_numbers: parts.iter().map(|part| part.name).zip(0..).collect(),
            path,
            guards,
            beds,
            pillars,
            tree,
            bed_hashes,
            parts,
        })
    }

    #[inline]
    pub fn stretch(&self) -> Stretch<'_> {
        Stretch {
            spans: self.path.spans(),
            guards: &self.guards,
            beds: &self.beds,
            pillars: &self.pillars,
            tree: &self.tree,
            offset: DVec2::ZERO,
            levels: self.levels,
            solitary: false,
        }
    }

    #[inline]
    pub fn search(&self, search: &mut Search) {
        let stretch = self.stretch();
        for &index in self.grid.near(search.point.xz()) {
            search.consider(&stretch, index as usize);
        }
        if search.reach > self.grid.range {
            search.search(&stretch);
        }
    }

    pub fn part(&self, name: Name) -> Option<&Part> {
        self.part_numbers.get(&name).map(|&index| &self.parts[index])
    }

    /// The sum of the hashes of the beds whose spans overlap `area`.
    pub fn bed_revision(&self, area: &Rect) -> u64 {
        let mut sum = 0u64;
        self.tree.descend(&mut |rect, held| {
            let overlaps = rect.intersects(area);
            let whole = overlaps && (held.len() == 1 || area.contains(rect));
            if whole {
                sum = sum.wrapping_add(
                    self.bed_hashes[held.end].wrapping_sub(self.bed_hashes[held.start]),
                );
            }
            overlaps && !whole
        });
        sum
    }
}

fn bits(value: f64) -> i64 {
    value.to_bits() as i64
}

fn fingerprint(span: &Span) -> u64 {
    let mut hasher = FxHasher::default();
    let vectors = [span.point, span.left, span.up].into_iter().flatten();
    for value in vectors.flat_map(|vector| vector.to_array()).chain(span.half_width) {
        hasher.write_u64(value.to_bits());
    }
    span.variant.hash(&mut hasher);
    hasher.finish()
}

fn beds(path: &Path, margin: f64) -> Vec<Bed> {
    let (spans, closed) = (path.spans(), path.is_closed());
    let edges: Vec<([f64; 2], f64)> = spans.iter().map(|span| low_edge(span, margin)).collect();
    let count = spans.len();
    let bed = |(index, span): (usize, &Span)| {
        let continued = [closed || index > 0, closed || index + 1 < count];
        let ((ends, dip), others) =
            (edges[index], [(index + count - 1) % count, (index + 1) % count]);
        let edge = [0, 1].map(|end| {
            ends[end] - if continued[end] { dip.max(edges[others[end]].1) } else { dip }
        });
        bed_under(span, edge, (span.greatest_half_width() + margin, span.sagitta()), continued)
    };
    spans.iter().enumerate().map(bed).collect()
}

/// The ground under the top of a pillar of span `own`, unless another branch passes there.
fn footing(
    path: &Path,
    tree: &RectTree,
    beds: &[Bed],
    own: usize,
    top: DVec3,
    track: &Track,
    land: &Land,
) -> Option<f64> {
    let (point, spans) = (top.xz(), path.spans());
    let half_width = spans[own].half_width[0];
    let mut blocked = false;
    tree.overlapping(&Rect::around(point, 0.0), |other| {
        let stations = path.span_stations();
        let mut apart = (stations[other] + spans[other].length / 2.0 - stations[own]).abs();
        if path.is_closed() {
            apart = apart.min(path.length() - apart);
        }
        let elsewhere = apart - spans[other].length / 2.0 > 3.0 * half_width;
        blocked |= elsewhere && beds[other].is_near(point, 0.0) && spans[other].point[0].y < top.y;
    });
    let ground = Sample {
        height: land.height(point.x, point.y).ok().filter(|_| !blocked)?,
        ..Sample::default()
    };
    let mut near = Vec::new();
    if track.earthworks {
        tree.overlapping(&Rect::around(point, REACH), |index| near.push(beds[index]));
    }
    Some(reshape_by_beds(point, ground, &near).height)
}
