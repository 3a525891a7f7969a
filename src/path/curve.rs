//! A finished path, and what can be asked of it.

use std::fmt;
use std::sync::Arc;

use super::{Fineness, Knot, Span, TOLERANCES, Variant, join};
use crate::error::{Error, Result, check_range};

/// Metres by which a station may overshoot an open end through rounding.
const END_SLACK: f64 = 1e-6;
/// The most stations that one call gives.
const MAX_STATIONS: f64 = 2e7;
/// Warnings of one kind within this many half-widths of each other are about the same place.
const SAME_TROUBLE: f64 = 4.0;

/// A smooth curve with a frame and a width, addressed by arc length. Cheap to clone.
///
/// Start from [`Path::through`], [`Path::bezier`] or [`Path::sections`].
#[derive(Clone)]
pub struct Path(Arc<Parts>);

struct Parts {
    spans: Vec<Span>,
    /// Where each span starts, and then the length.
    stations: Vec<f64>,
    /// The last node at or before the start of each span.
    nodes: Vec<u32>,
    node_count: usize,
    closed: bool,
    warnings: Vec<Warning>,
}

/// A place on a path or a track. The three directions are of unit length and square to each other.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The middle of the surface.
    pub point: [f64; 3],
    /// The way that stations grow.
    pub forward: [f64; 3],
    /// Out of the surface.
    pub up: [f64; 3],
    /// Along the surface, to the left edge.
    pub left: [f64; 3],
    /// Metres from edge to edge.
    pub width: f64,
    /// Radians per metre that it turns toward `left`.
    pub curvature: f64,
    /// Which piece of a theme lies here.
    pub variant: Variant,
}

/// A place where a path is not quite what was asked for. It prints as a sentence.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What was done.
    pub kind: WarningKind,
    /// Metres along the path at which it begins.
    pub station: f64,
    /// The last node or section at or before that.
    pub node: usize,
}

/// What a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A turn tighter than the half-width was opened out.
    Eased,
    /// There was no room to open a turn out, so the road is narrower there.
    Narrowed,
    /// The climb limit changed the heights.
    Flattened,
    /// The road crosses itself on the level, so both branches are wall-less there, and are laid
    /// in one plane.
    Crossing,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            WarningKind::Eased => "a turn is tighter than the half-width, and was eased",
            WarningKind::Narrowed => "a turn is too tight to ease, so the track was narrowed",
            WarningKind::Flattened => "an edge is steeper than the climb limit, and was flattened",
            WarningKind::Crossing => "the track crosses itself on the level",
        };
        write!(f, "at station {:.1} m {what}", self.station)
    }
}

impl Path {
    pub(super) fn from_knots(knots: &[Knot], closed: bool, node_count: usize) -> Self {
        let spans: Vec<Span> = join(knots, closed).collect();
        let mut stations = vec![0.0];
        for span in &spans {
            stations.push(stations[stations.len() - 1] + span.length);
        }
        let mut warnings = Vec::new();
        let mut last_seen = [None; 4];
        for (index, knot) in knots.iter().enumerate() {
            let Some(kind) = knot.warning else { continue };
            let (station, node) = (stations[index], knot.node as usize);
            let until = stations[spans.len().min(index + 1)] + SAME_TROUBLE * knot.half_width;
            if last_seen[kind as usize].replace(until).is_none_or(|last| station > last) {
                warnings.push(Warning { kind, station, node });
            }
        }
        Self(Arc::new(Parts {
            nodes: knots[..spans.len()].iter().map(|knot| knot.node).collect(),
            spans,
            stations,
            node_count,
            closed,
            warnings,
        }))
    }

    /// Metres from end to end, or once around.
    pub fn length(&self) -> f64 {
        self.0.stations[self.0.spans.len()]
    }

    /// Whether it ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.0.closed
    }

    /// Where it differs from what was asked for, in order of station.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The frame `station` metres along. A closed path takes any station and wraps it; on an open
    /// one, a station past either end is an error.
    pub fn at(&self, station: f64) -> Result<Frame> {
        let (Parts { spans, stations, .. }, length) = (&*self.0, self.length());
        let within = station.clamp(0.0, length);
        let station = if self.0.closed {
            check_range("station", station, -1e15..=1e15)?.rem_euclid(length)
        } else if (station - within).abs() <= END_SLACK {
            within
        } else {
            check_range("station", station, 0.0..=length)?
        };
        let index = stations[1..spans.len()].partition_point(|&start| start <= station);
        Ok(spans[index].frame(((station - stations[index]) / spans[index].length).min(1.0)))
    }

    /// The station of a node or of the start of a section, or `None` if there is no such one.
    /// Nodes that were merged or thinned out give that of the next one kept.
    pub fn node_station(&self, node: usize) -> Option<f64> {
        let index = self.0.nodes.partition_point(|&last| (last as usize) < node);
        (node < self.0.node_count).then(|| self.0.stations[index])
    }

    /// Stations from 0 to the length, between which flat faces across the whole width stay within
    /// `tolerance` (0.0001 to 100 m) of the surface. A straight gives two, a hairpin many.
    pub fn stations(&self, tolerance: f64) -> Result<Vec<f64>> {
        let fineness = Fineness::new(check_range("tolerance", tolerance, TOLERANCES)?);
        if fineness.count(self.spans()) > MAX_STATIONS {
            let problem =
                format_args!("is {tolerance} m, which needs over {MAX_STATIONS} stations");
            return Err(Error::invalid("tolerance", problem));
        }
        Ok(fineness.places(self.spans()).iter().map(|place| place.distance).collect())
    }

    pub(crate) fn spans(&self) -> &[Span] {
        &self.0.spans
    }

    /// Where each span starts, and then the length.
    pub(crate) fn span_stations(&self) -> &[f64] {
        &self.0.stations
    }

    /// The last node at or before the start of each span.
    pub(crate) fn span_nodes(&self) -> &[u32] {
        &self.0.nodes
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Path"))
            .field("length", &self.length())
            .field("closed", &self.0.closed)
            .field("warnings", &self.0.warnings)
            .finish_non_exhaustive()
    }
}
