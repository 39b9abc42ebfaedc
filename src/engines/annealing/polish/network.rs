//! Whole positions that minimize a sum of hinges on their differences.
//!
//! This is the dual of a least-cost circulation, which the network simplex method solves with strongly feasible
//! trees and block pricing. The positions are the node potentials, and node 0 stays at zero.

use crate::engines::{MICRO, Work};

/// What a pivot takes, what it takes for each node that it moves, and what it takes to find and build an arc.
const WORK_PER_PIVOT: Work = 400;
const WORK_PER_NODE: Work = 5;
const WORK_PER_ARC: Work = 100;
const WORK_PER_CHARGE: Work = 250 * MICRO;

/// The weight of a hinge that must not open. Soft weights must add up to far less.
pub(super) const RIGID: i64 = 1 << 58;

const NONE: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    cost: i64,
    capacity: i64,
    flow: i64,
    /// 1 when empty, -1 when full, and 0 in the tree.
    state: i64,
}

#[derive(Clone, Copy)]
struct Node {
    parent: usize,
    arc: usize,
    depth: usize,
    first_child: usize,
    next: usize,
    previous: usize,
}

pub(super) struct Network {
    arcs: Vec<Arc>,
    nodes: Vec<Node>,
    positions: Vec<i64>,
    /// Since it was last charged.
    work: Work,
}

impl Network {
    pub fn new() -> Network {
        let root = Node { parent: NONE, arc: NONE, depth: 0, first_child: NONE, next: NONE, previous: NONE };
        Network { arcs: Vec::new(), nodes: vec![root], positions: vec![0], work: 0 }
    }

    /// Adds a node that may not go below `floor`.
    pub fn node(&mut self, floor: i64) -> usize {
        let (node, arc) = (self.nodes.len(), self.arcs.len());
        self.arcs.push(Arc { from: node, to: 0, cost: -floor, capacity: RIGID, flow: 0, state: 0 });
        self.positions.push(floor);
        self.nodes.push(Node { parent: NONE, arc, depth: 1, first_child: NONE, next: NONE, previous: NONE });
        self.attach(node, 0, arc);
        node
    }

    /// Adds the cost `weight × max(0, position[to] - position[from] - slack)`.
    #[inline]
    pub fn hinge(&mut self, from: usize, to: usize, slack: i64, weight: i64) {
        if weight > 0 && from != to {
            self.arcs.push(Arc { from, to, cost: slack, capacity: weight, flow: 0, state: 1 });
        }
    }

    /// The best positions, unless the rigid hinges contradict each other or `spend` says to stop.
    pub fn solve(mut self, spend: impl Fn(Work) -> bool) -> Option<Vec<i64>> {
        let block = (self.arcs.len() as f64).sqrt() as usize + 8;
        let (mut next, mut stack) = (0, Vec::new());
        loop {
            let (mut best, mut entering) = (0, NONE);
            let mut unseen = self.arcs.len();
            while unseen > 0 && entering == NONE {
                let end = (next + block.min(unseen)).min(self.arcs.len());
                for (number, arc) in (next..end).zip(&self.arcs[next..end]) {
                    let gain = arc.state * self.reduced_cost(arc);
                    if gain < best {
                        (best, entering) = (gain, number);
                    }
                }
                unseen -= end - next;
                next = end % self.arcs.len();
            }
            if entering == NONE {
                spend(self.work + WORK_PER_ARC * self.arcs.len() as Work);
                return Some(self.positions);
            }
            self.work += WORK_PER_PIVOT;
            if !self.pivot(entering, &mut stack)
                || (self.work >= WORK_PER_CHARGE && !spend(std::mem::take(&mut self.work)))
            {
                return None;
            }
        }
    }

    #[inline]
    fn reduced_cost(&self, arc: &Arc) -> i64 {
        arc.cost + self.positions[arc.from] - self.positions[arc.to]
    }

    /// How much more can flow along the arc above `node`, towards the root or away from it.
    #[inline]
    fn residual(&self, node: usize, upward: bool) -> i64 {
        let arc = &self.arcs[self.nodes[node].arc];
        if (arc.from == node) == upward { arc.capacity - arc.flow } else { arc.flow }
    }

    /// Sends flow round the cycle that `entering` closes. False if only rigid arcs limit it.
    fn pivot(&mut self, entering: usize, stack: &mut Vec<usize>) -> bool {
        let arc = self.arcs[entering];
        let ends = if arc.state > 0 { [arc.from, arc.to] } else { [arc.to, arc.from] };
        let [mut apex, mut other] = ends;
        while apex != other {
            let deeper = if self.nodes[apex].depth > self.nodes[other].depth { &mut apex } else { &mut other };
            *deeper = self.nodes[*deeper].parent;
        }
        // Of equal limits the last one after the apex leaves, which rules out cycling.
        let (mut amount, mut leaving) = (arc.capacity, None);
        for (side, mut node) in ends.into_iter().enumerate() {
            while node != apex {
                let residual = self.residual(node, side == 1);
                if residual < amount || (side == 1 && residual == amount) {
                    (amount, leaving) = (residual, Some((side, node)));
                }
                node = self.nodes[node].parent;
            }
        }
        if amount > RIGID / 2 {
            return false;
        }
        self.arcs[entering].flow += arc.state * amount;
        for (side, mut node) in ends.into_iter().enumerate().filter(|_| amount > 0) {
            while node != apex {
                let above = &mut self.arcs[self.nodes[node].arc];
                above.flow += if (above.from == node) == (side == 1) { amount } else { -amount };
                node = self.nodes[node].parent;
            }
        }
        let Some((side, cut)) = leaving else {
            self.arcs[entering].state = -arc.state;
            return true;
        };
        let left = &mut self.arcs[self.nodes[cut].arc];
        left.state = if left.flow == 0 { 1 } else { -1 };
        self.arcs[entering].state = 0;
        self.rehang(ends[side], ends[1 - side], entering, cut);
        let shift = if ends[side] == arc.to { self.reduced_cost(&arc) } else { -self.reduced_cost(&arc) };
        stack.push(ends[side]);
        while let Some(node) = stack.pop() {
            self.work += WORK_PER_NODE;
            self.positions[node] += shift;
            self.nodes[node].depth = self.nodes[self.nodes[node].parent].depth + 1;
            let mut child = self.nodes[node].first_child;
            while child != NONE {
                stack.push(child);
                child = self.nodes[child].next;
            }
        }
        true
    }

    /// Hangs `node` from `parent`, and reverses the path from it up to `cut`.
    fn rehang(&mut self, mut node: usize, mut parent: usize, mut arc: usize, cut: usize) {
        loop {
            let old = self.nodes[node];
            match old.previous {
                NONE => self.nodes[old.parent].first_child = old.next,
                previous => self.nodes[previous].next = old.next,
            }
            if old.next != NONE {
                self.nodes[old.next].previous = old.previous;
            }
            self.attach(node, parent, arc);
            if node == cut {
                return;
            }
            (node, parent, arc) = (old.parent, node, old.arc);
        }
    }

    fn attach(&mut self, node: usize, parent: usize, arc: usize) {
        let next = std::mem::replace(&mut self.nodes[parent].first_child, node);
        if next != NONE {
            self.nodes[next].previous = node;
        }
        self.nodes[node] = Node { parent, arc, next, previous: NONE, ..self.nodes[node] };
    }
}
