//! The shapes of one straight model, in a tree of boxes.

use arrayvec::ArrayVec;
use glam::DVec3;

use super::shape::{Hit, Probe, Shape};

#[derive(Debug, Clone, Default)]
pub(super) struct Solid {
    /// In depth-first order, so a branch's first child follows it.
    nodes: Vec<Node>,
}

#[derive(Debug, Clone)]
struct Node {
    bounds: [DVec3; 2],
    content: Content,
}

#[derive(Debug, Clone)]
enum Content {
    Leaf(Shape),
    /// The number of the second child.
    Branch(usize),
}

impl Solid {
    pub fn new(shapes: Vec<Shape>) -> Self {
        let leaf = |shape: Shape| Node { bounds: shape.bounds(), content: Content::Leaf(shape) };
        let mut solid = Self { nodes: Vec::with_capacity(2 * shapes.len()) };
        solid.add(shapes.into_iter().map(leaf).collect());
        solid
    }

    fn add(&mut self, mut leaves: Vec<Node>) {
        if leaves.len() <= 1 {
            return self.nodes.append(&mut leaves);
        }
        let around = |boxes: &mut dyn Iterator<Item = [DVec3; 2]>| {
            boxes.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |all, one| {
                [all[0].min(one[0]), all[1].max(one[1])]
            })
        };
        let center = |leaf: &Node| leaf.bounds[0] + leaf.bounds[1];
        let bounds = around(&mut leaves.iter().map(|leaf| leaf.bounds));
        let [low, high] = around(&mut leaves.iter().map(|leaf| [center(leaf); 2]));
        let axis = (high - low).max_position();
        leaves.sort_by(|a, b| center(a)[axis].total_cmp(&center(b)[axis]));
        let (second, branch) = (leaves.split_off(leaves.len() / 2), self.nodes.len());
        self.nodes.push(Node { bounds, content: Content::Branch(0) });
        self.add(leaves);
        self.nodes[branch].content = Content::Branch(self.nodes.len());
        self.add(second);
    }

    /// The box around every shape.
    pub fn bounds(&self) -> [DVec3; 2] {
        self.nodes.first().map_or([DVec3::ZERO; 2], |root| root.bounds)
    }

    /// The nearest hit, or the deepest of those inside, if its signed distance is at most `limit`.
    #[inline]
    pub fn nearest(&self, probe: &Probe, mut limit: f64) -> Option<Hit> {
        let mut best = None;
        if is_within(probe.bound(&self.nodes.first()?.bounds), limit) {
            self.descend(0, probe, &mut limit, &mut best);
        }
        best
    }

    /// Calls `visit` with each shape, and its box, all of whose boxes `enters` accepts.
    #[inline]
    pub fn each_entered<T>(
        &self,
        state: &mut T,
        enters: impl Fn(&T, &[DVec3; 2]) -> bool,
        visit: impl Fn(&mut T, &Shape, &[DVec3; 2]),
    ) {
        // The tree is balanced, so this is deep enough for any number of shapes.
        let (mut waiting, mut index) = (ArrayVec::<usize, 64>::new(), 0);
        while let Some(node) = self.nodes.get(index) {
            match &node.content {
                _ if !enters(state, &node.bounds) => {}
                Content::Leaf(shape) => visit(state, shape, &node.bounds),
                Content::Branch(second) => {
                    waiting.push(*second);
                    waiting.push(index + 1);
                }
            }
            index = waiting.pop().unwrap_or(usize::MAX);
        }
    }

    fn descend(&self, index: usize, probe: &Probe, limit: &mut f64, best: &mut Option<Hit>) {
        let node = &self.nodes[index];
        match &node.content {
            Content::Leaf(shape) => {
                let hit = shape.nearest(probe, &node.bounds);
                if hit.distance <= *limit {
                    (*limit, *best) = (hit.distance, Some(hit));
                }
            }
            Content::Branch(second) => {
                let [a, b] =
                    [index + 1, *second].map(|at| (at, probe.bound(&self.nodes[at].bounds)));
                for (child, square) in if a.1 <= b.1 { [a, b] } else { [b, a] } {
                    if is_within(square, *limit) {
                        self.descend(child, probe, limit, best);
                    }
                }
            }
        }
    }
}

/// Whether something at least √`square` away could have a signed distance of at most `limit`.
#[inline]
pub(super) fn is_within(square: f64, limit: f64) -> bool {
    square <= limit.max(0.0) * limit
}
