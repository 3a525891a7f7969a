//! The description of a path, and the order of the steps that shape it.

use std::f64::consts::{FRAC_PI_4, PI};

use super::knot::MAX_KNOTS;
use super::node::{Control, WIDTHS};
use super::section::Course;
use super::{
    Framing, Node, Path, Section, bank, climb, crossing, ease, flush, frames, spline, thin,
};
use crate::error::{Error, Result, check_point, check_range};

/// Metres: no span is longer, so that what is worked out per span stays local.
const LONGEST_SPAN: f64 = 24.0;
/// Metres: the longest path.
const MAX_LENGTH: f64 = 5e6;
/// Radians, 80°: the most that automatic banking may be allowed.
const MAX_BANK_LIMIT: f64 = PI * 80.0 / 180.0;

/// A path that is not built yet. Nothing is checked until [`build`](Self::build).
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct PathBuilder {
    source: Source,
    closed: bool,
    width: f64,
    ease: f64,
    framing: Framing,
    bank_speed: Option<f64>,
    bank_limit: f64,
    climb_limit: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
enum Source {
    Nodes(Vec<Node>),
    Bezier(Vec<[f64; 3]>),
    Sections(Course),
}

/// Stops one past the limit, so that an endless iterator is refused too.
fn gather<T>(items: impl IntoIterator<Item = impl Into<T>>) -> Vec<T> {
    items.into_iter().take(MAX_KNOTS + 1).map(Into::into).collect()
}

impl Path {
    /// A smooth curve through 2 to 1,000,000 points or [`Node`]s, up to 5,000 km long.
    ///
    /// Repeated points count once. Moving or appending a node changes the curve only as far as
    /// the second node on each side.
    pub fn through(nodes: impl IntoIterator<Item = impl Into<Node>>) -> PathBuilder {
        PathBuilder::new(Source::Nodes(gather(nodes)))
    }

    /// Cubic Bézier curves: a point, and then two handles and a point for each curve.
    /// For width and bank as well, give [`Path::through`] nodes with [`Node::handles`].
    pub fn bezier(points: impl IntoIterator<Item = impl Into<[f64; 3]>>) -> PathBuilder {
        PathBuilder::new(Source::Bezier(gather(points)))
    }

    /// Sections laid end to end from `start`, setting off `heading` radians from +Z toward +X.
    pub fn sections(
        start: impl Into<[f64; 3]>,
        heading: f64,
        sections: impl IntoIterator<Item = Section>,
    ) -> PathBuilder {
        PathBuilder::new(Source::Sections(Course {
            start: start.into(),
            heading,
            sections: gather(sections),
        }))
    }
}

impl PathBuilder {
    fn new(source: Source) -> Self {
        Self {
            source,
            closed: false,
            width: 12.0,
            ease: 20.0,
            framing: Framing::Auto,
            bank_speed: None,
            bank_limit: FRAC_PI_4,
            climb_limit: None,
        }
    }

    /// Whether the end joins the start; by default not. The first point may be repeated at the end.
    pub fn closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Metres from edge to edge where a node or section does not say, 0.01 to 1,000; 12 by default.
    /// Too wide: tight turns are eased.
    pub fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    /// Metres over which one [`Section`] blends into the next, 0.1 to 10,000; 20 by default.
    /// Too short: the road snaps into its bank.
    pub fn ease(self, ease: f64) -> Self {
        Self { ease, ..self }
    }

    /// How it decides which way is up.
    pub fn framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// Banks turns for `speed`, 0 to 1,000 m/s, on top of any bank given. Too high: every turn is
    /// at the limit.
    pub fn auto_bank(mut self, speed: f64) -> Self {
        self.bank_speed = Some(speed);
        self
    }

    /// The most that `auto_bank` and `climb_limit` may bank it, 0 to 80° in radians; 45° by default.
    pub fn bank_limit(self, bank_limit: f64) -> Self {
        Self { bank_limit, ..self }
    }

    /// Holds each edge to this rise per metre on the map, 0.001 to 5. A tight climbing turn then
    /// banks. Too low: the path no longer reaches the heights given. Needs upright frames.
    pub fn climb_limit(mut self, grade: f64) -> Self {
        self.climb_limit = Some(grade);
        self
    }

    /// Checks the description and shapes the path.
    pub fn build(&self) -> Result<Path> {
        self.build_on(0.0, None)
    }

    /// Builds it for walls that reach `margin` metres past each edge, with heights measured from
    /// `ground` if that is given.
    pub(crate) fn build_on(
        &self,
        margin: f64,
        ground: Option<&dyn Fn(f64, f64) -> Result<f64>>,
    ) -> Result<Path> {
        let (closed, longest) = (self.closed, self.check()?);
        let (mut controls, node_count) = self.controls()?;
        thin::merge_repeats(&mut controls, closed);
        self.check_controls(&controls)?;
        let mut controls = thin::thin(&controls);
        thin::recenter(&mut controls, closed);
        controls
            .dedup_by(|later, kept| later.point.distance(kept.point) <= super::knot::SAME_PLACE);
        self.check_controls(&controls)?;
        if let Some(ground) = ground {
            drape(&mut controls, closed, ground)?;
        }

        let mut knots = spline::knots(&controls, closed, longest)?;
        ease::ease(&mut knots, closed, margin)?;
        ease::narrow(&mut knots, closed, margin)?;
        let upright = frames::orient(&mut knots, closed, self.framing)?;
        if let Some(speed) = self.bank_speed {
            bank::auto_bank(&mut knots, closed, speed, self.bank_limit);
        }
        if let Some(grade) = self.climb_limit {
            if !upright || knots.iter().any(|knot| knot.bank.abs() > MAX_BANK_LIMIT) {
                let problem = "needs upright frames, and a pitch and a bank within 80°";
                return Err(Error::invalid("climb_limit", problem));
            }
            climb::limit_climb(&mut knots, closed, grade, self.bank_limit);
        }
        knots.iter_mut().for_each(|knot| knot.roll(knot.bank));
        if closed {
            let last = knots.len() - 1;
            knots[last] = super::Knot { warning: None, ..knots[0] };
        }
        // Laying a crossing flush changes how far its decks overlap, and can make another.
        for _ in 0..3 {
            let crossings = crossing::open_crossings(&mut knots, closed);
            if !flush::lay_flush(&mut knots, &crossings, closed) {
                break;
            }
            ease::narrow(&mut knots, closed, margin)?;
        }
        Ok(Path::from_knots(&knots, closed, node_count))
    }

    /// Checks the settings, and gives the longest span that they allow.
    fn check(&self) -> Result<f64> {
        let half_width = check_range("width", self.width, WIDTHS)? / 2.0;
        check_range("ease", self.ease, 0.1..=1e4)?;
        check_range("bank_limit", self.bank_limit, 0.0..=MAX_BANK_LIMIT)?;
        let mut longest = LONGEST_SPAN;
        if let Some(speed) = self.bank_speed {
            check_range("auto_bank", speed, 0.0..=1000.0)?;
            longest = longest.min(bank::smoothing(speed, half_width).max(4.0) / 4.0);
        }
        if let Some(grade) = self.climb_limit {
            check_range("climb_limit", grade, 1e-3..=5.0)?;
            longest = longest.min(half_width.max(1.0));
        }
        Ok(longest)
    }

    /// The checked nodes, and how many nodes or sections the user gave.
    fn controls(&self) -> Result<(Vec<Control>, usize)> {
        let from_nodes = |nodes: &[Node]| {
            check_range("nodes", nodes.len(), 0..=MAX_KNOTS)?;
            let control = |(index, node): (usize, &Node)| {
                (node.check()).map_err(|error| error.context(format_args!("node {index}")))?;
                Ok(Control::new(index, node, self.width))
            };
            Ok((nodes.iter().enumerate().map(control).collect::<Result<_>>()?, nodes.len()))
        };
        match &self.source {
            Source::Nodes(nodes) => from_nodes(nodes),
            Source::Bezier(points) => {
                let count = check_range("points", points.len(), 4..=MAX_KNOTS)?;
                if count % 3 != 1 {
                    let problem = format_args!(
                        "has {count} entries; it needs one, and three more for each curve"
                    );
                    return Err(Error::invalid("points", problem));
                }
                let node = |at: usize| {
                    let point = glam::DVec3::from(points[at]);
                    let mirror =
                        |other: usize| (2.0 * point - glam::DVec3::from(points[other])).into();
                    let before = if at > 0 { points[at - 1] } else { mirror(1) };
                    let after = points.get(at + 1).copied().unwrap_or_else(|| mirror(at - 1));
                    Node::new(point).handles(before, after)
                };
                from_nodes(&(0..count).step_by(3).map(node).collect::<Vec<_>>())
            }
            Source::Sections(course) => {
                check_point("start", course.start)?;
                check_range("heading", course.heading, -1e6..=1e6)?;
                let count = check_range("sections", course.sections.len(), 1..=MAX_KNOTS)?;
                Ok((course.controls(self.width, self.ease, self.closed)?, count))
            }
        }
    }

    fn check_controls(&self, controls: &[Control]) -> Result<()> {
        let count = controls.len().saturating_sub(usize::from(self.closed));
        let shaped = controls.iter().all(|control| control.handles.is_some());
        let (least, kind) = if self.closed && !shaped { (3, "a closed") } else { (2, "a") };
        if count < least {
            let problem =
                format_args!("has {count} distinct points; {kind} path needs at least {least}");
            return Err(Error::invalid("nodes", problem));
        }
        let length: f64 =
            controls.windows(2).map(|pair| pair[0].point.distance(pair[1].point)).sum();
        if length > MAX_LENGTH {
            let problem =
                format_args!("make a path {length:.0} m long; the limit is {MAX_LENGTH} m");
            return Err(Error::invalid("nodes", problem));
        }
        Ok(())
    }
}

/// Raises each node by the height of the ground under it, and tilts its handles to suit.
fn drape(
    controls: &mut [Control],
    closed: bool,
    ground: &dyn Fn(f64, f64) -> Result<f64>,
) -> Result<()> {
    let heights = (controls.iter())
        .map(|control| ground(control.point.x, control.point.z))
        .collect::<Result<Vec<f64>>>()?;
    let runs: Vec<f64> =
        controls.windows(2).map(|pair| pair[0].point.distance(pair[1].point)).collect();
    for (index, control) in controls.iter_mut().enumerate() {
        control.point.y += heights[index];
        if let Some([before, after]) = &mut control.handles {
            let beside = super::knot::spans_beside(index, runs.len(), closed);
            let grades = beside.map(|span| (heights[span + 1] - heights[span]) / runs[span]);
            let grade = super::knot::monotone_slope(grades, beside.map(|span| runs[span]));
            before.y -= grade * before.length();
            after.y += grade * after.length();
        }
    }
    Ok(())
}
