//! Completes a move so that structure survives it: tied blocks follow, mirror images mirror, and sizes stay shared.
//!
//! The rules that the ties stand for keep their price, so a tie that cannot be followed is merely paid for.

use super::space::{Bond, Candidate, Change, NOISE, Placed, SearchSpace, Tie, least, most, nearest, pair};
use crate::engines::Random;
use crate::ir::Side;
use crate::model::{AXES, Axis, X, Y};

/// The share of moves that keep the preferred ties that hold, and the share that also make those that do not.
const KEEPING: f64 = 0.85;
const MAKING: f64 = 0.15;
const NONE: usize = usize::MAX;

/// Which of the preferred ties a move follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Preferred {
    None,
    Held,
    All,
}

impl Preferred {
    #[inline]
    pub fn draw(random: &mut Random) -> Preferred {
        match random.unit() {
            draw if draw < MAKING => Preferred::All,
            draw if draw < KEEPING => Preferred::Held,
            _ => Preferred::None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub preferred: Preferred,
    /// Whether what the blocks are held to moves with them: the line of a mirrored group, or an `auto` side.
    pub is_collective: bool,
}

pub(super) struct Follower<'s> {
    space: &'s SearchSpace,
    /// Where each block is in the list of changes.
    slots: Vec<usize>,
    /// For each block, whether its size or position is decided, on each axis.
    is_set: Vec<[bool; 2]>,
    /// The blocks that one leader moves on one axis, each with 1 if it goes the leader's way and -1 if the other.
    component: Vec<(usize, f64)>,
    mode: Mode,
}

impl<'s> Follower<'s> {
    pub fn new(space: &'s SearchSpace) -> Follower<'s> {
        Follower {
            space,
            slots: vec![NONE; space.blocks],
            is_set: vec![[false; 2]; space.blocks],
            component: Vec::new(),
            mode: Mode { preferred: Preferred::None, is_collective: false },
        }
    }

    /// Makes the required ties hold in a candidate, as far as following can.
    pub fn enforce(&mut self, candidate: &mut Candidate) {
        let space = self.space;
        let (mut changes, mut is_done) = (Vec::new(), vec![false; space.blocks]);
        for block in 0..space.blocks {
            if is_done[block] || space.ties.of_block[block].is_empty() {
                continue;
            }
            changes.clear();
            changes.push((block, candidate.placed[block]));
            if self.complete(candidate, &mut changes, Mode { preferred: Preferred::None, is_collective: false }) {
                for &(block, placed) in &changes {
                    candidate.placed[block] = placed;
                    is_done[block] = space.ties.group_sizes[block] > 1;
                }
            }
        }
        candidate.refresh(&space.anchors);
    }

    /// Adds the blocks that follow to `changes`, and puts all into their rooms. False if one does not fit.
    pub fn complete(&mut self, before: &Candidate, changes: &mut Vec<Change>, mode: Mode) -> bool {
        self.mode = mode;
        for (slot, &(block, _)) in changes.iter().enumerate() {
            (self.slots[block], self.is_set[block]) = (slot, [true; 2]);
        }
        self.share_sizes(before, changes);
        for &(block, _) in changes.iter() {
            self.is_set[block] = [false; 2];
        }
        let resized = changes.len();
        for change in changes.iter_mut() {
            self.keep_on_boundary(before, change);
        }
        for axis in AXES {
            for slot in 0..resized {
                let (leader, placed) = changes[slot];
                if !self.is_set[leader][axis] && !placed.is_left_out() {
                    self.move_component(before, changes, leader, axis);
                }
            }
        }
        let mut fits = true;
        for (block, placed) in changes.iter_mut() {
            (self.slots[*block], self.is_set[*block]) = (NONE, [false; 2]);
            if !placed.is_left_out() {
                match self.space.items[*block].confine(*placed) {
                    Some(confined) => *placed = confined,
                    None => fits = false,
                }
            }
        }
        changes.retain(|(block, placed)| *placed != before.placed[*block]);
        fits
    }

    #[inline]
    fn follows(&self, tie: &Tie, held: impl FnOnce() -> bool) -> bool {
        tie.is_required || self.mode.preferred == Preferred::All || (self.mode.preferred == Preferred::Held && held())
    }

    /// A block's entry in the changes, which is added if it has none. `None` if it is left out.
    #[inline]
    fn entry<'c>(&mut self, before: &Candidate, changes: &'c mut Vec<Change>, block: usize) -> Option<&'c mut Placed> {
        if self.slots[block] == NONE {
            self.slots[block] = changes.len();
            changes.push((block, before.placed[block]));
        }
        Some(&mut changes[self.slots[block]].1).filter(|placed| !placed.is_left_out())
    }

    fn share_sizes(&mut self, before: &Candidate, changes: &mut Vec<Change>) {
        let (space, mut next) = (self.space, 0);
        while let Some(&(block, own)) = changes.get(next) {
            next += 1;
            if own.is_left_out() {
                continue;
            }
            for tie in &space.ties.of_block[block] {
                let old = &before.placed[block];
                match tie.bond {
                    Bond::SameSize { axis, other } => {
                        if !self.is_set[other][axis]
                            && self.follows(tie, || old.size[axis] == before.placed[other].size[axis])
                            && let Some(placed) = self.entry(before, changes, other)
                        {
                            *placed = space.items[other].with_side(placed, axis, own.size[axis]).unwrap_or(*placed);
                            self.is_set[other][axis] = true;
                        }
                    }
                    Bond::Mirror { group, partner } => {
                        let item = &space.items[partner];
                        if self.is_set[partner] != [true; 2]
                            && (item.variants.len() > 1 || item.is_flexible())
                            && self.follows(tie, || self.is_mirrored(before, group, [block, partner]))
                            && let Some(placed) = self.entry(before, changes, partner)
                        {
                            let image =
                                space.items[block].orientations[own.form].reflected(self.mirror_axis(before, group));
                            *placed = item
                                .with_size(own.size, image)
                                .map_or(*placed, |sized| Placed { at: placed.at, ..sized });
                            self.is_set[partner] = [true; 2];
                        }
                    }
                    Bond::Offset { .. } | Bond::Boundary(_) => {}
                }
            }
        }
    }

    /// Puts a block against the nearest of the sides that it is to touch.
    fn keep_on_boundary(&self, before: &Candidate, (block, placed): &mut Change) {
        let space = self.space;
        let distance = |placed: &Placed, &Side { axis, is_far }: &Side| {
            let far = if space.is_bounded[axis] { space.frame[axis] } else { before.extent[axis] };
            if is_far { far - placed.end(axis) } else { -placed.at[axis] }
        };
        for tie in &space.ties.of_block[*block] {
            if let Bond::Boundary(sides) = &tie.bond
                && !placed.is_left_out()
                && self.follows(tie, || sides.iter().any(|side| distance(&before.placed[*block], side).abs() <= NOISE))
                && let Some(side) =
                    sides.iter().min_by(|a, b| distance(placed, a).abs().total_cmp(&distance(placed, b).abs()))
            {
                // A move of the frame itself takes its blocks to the new extent.
                let is_frame_move = self.mode.is_collective && side.is_far && !space.is_bounded[side.axis];
                if !is_frame_move {
                    placed.at[side.axis] += distance(placed, side);
                }
            }
        }
    }

    /// The axis that a group's mirror reverses. Where there is a choice, its first pair has made it.
    #[inline]
    pub fn mirror_axis(&self, before: &Candidate, group: usize) -> Axis {
        let group = &self.space.ties.mirrors[group];
        if let [only] = group.axes[..] {
            return only;
        }
        let [a, b] = group.pairs[0].map(|block| &before.placed[block]);
        if (a.at[Y] - b.at[Y]).abs() <= (a.at[X] - b.at[X]).abs() { X } else { Y }
    }

    /// Twice the position of a group's line.
    #[inline]
    fn doubled_line(&self, before: &Candidate, group: usize, axis: Axis) -> f64 {
        let group = &self.space.ties.mirrors[group];
        let member = group.singles.first().map_or(group.pairs[0], |&single| [single; 2]);
        member.iter().map(|&block| before.placed[block].center(axis)).sum()
    }

    fn is_mirrored(&self, before: &Candidate, group: usize, member: [usize; 2]) -> bool {
        let (axis, [a, b]) = (self.mirror_axis(before, group), member.map(|block| &before.placed[block]));
        let offset = a.center(axis) + b.center(axis) - self.doubled_line(before, group, axis);
        offset.abs() + (a.at[1 - axis] - b.at[1 - axis]).abs() <= NOISE
    }

    /// Positions all that is tied to `leader` on one axis, and then shifts them together into their rooms.
    fn move_component(&mut self, before: &Candidate, changes: &mut Vec<Change>, leader: usize, axis: Axis) {
        let space = self.space;
        let first = &mut changes[self.slots[leader]].1;
        first.at[axis] = space.items[leader].room[axis].nearest(first.at[axis]);
        self.is_set[leader][axis] = true;
        self.component.clear();
        self.component.push((leader, 1.0));
        let mut next = 0;
        while let Some(&(block, sign)) = self.component.get(next) {
            next += 1;
            for tie in &space.ties.of_block[block] {
                match tie.bond {
                    Bond::Offset { axis: own, other, shares, offset } => {
                        let line = |placed: &Placed, share: f64| placed.at[axis] + share * placed.size[axis];
                        let error =
                            |own: &Placed| line(own, shares[0]) + offset - line(&before.placed[other], shares[1]);
                        if own == axis
                            && !self.is_set[other][axis]
                            && self.follows(tie, || error(&before.placed[block]).abs() <= NOISE)
                        {
                            let target = line(&changes[self.slots[block]].1, shares[0]) + offset;
                            self.set(before, changes, (other, sign), axis, |size| target - shares[1] * size);
                        }
                    }
                    Bond::Mirror { group, partner } => {
                        if self.follows(tie, || self.is_mirrored(before, group, [block, partner])) {
                            self.mirror(before, changes, (block, sign), (group, partner), axis);
                        }
                    }
                    Bond::SameSize { .. } | Bond::Boundary(_) => {}
                }
            }
        }
        let [mut low, mut high] = [f64::NEG_INFINITY, f64::INFINITY];
        for &(block, sign) in &self.component {
            let placed = &changes[self.slots[block]].1;
            let starts = space.items[block].room[axis].starts(placed.size[axis]);
            let [a, b] = pair(|end| sign * (starts[end] - placed.at[axis]));
            [low, high] = [most(low, least(a, b)), least(high, most(a, b))];
        }
        let shift = most(low, least(0.0, high));
        if shift != 0.0 && low <= high {
            for &(block, sign) in &self.component {
                changes[self.slots[block]].1.at[axis] += sign * shift;
            }
        }
    }

    /// Starts a follower at what `start` makes of its size, unless it is decided already.
    #[inline]
    fn set(
        &mut self,
        before: &Candidate,
        changes: &mut Vec<Change>,
        (block, sign): (usize, f64),
        axis: Axis,
        start: impl Fn(f64) -> f64,
    ) {
        if !self.is_set[block][axis]
            && let Some(placed) = self.entry(before, changes, block)
        {
            placed.at[axis] = start(placed.size[axis]);
            self.is_set[block][axis] = true;
            self.component.push((block, sign));
        }
    }

    fn mirror(
        &mut self,
        before: &Candidate,
        changes: &mut Vec<Change>,
        (block, sign): (usize, f64),
        (group, partner): (usize, usize),
        axis: Axis,
    ) {
        let (space, own) = (self.space, changes[self.slots[block]].1);
        let is_reversed = axis == self.mirror_axis(before, group);
        let is_on_line = is_reversed && partner == block;
        // A block on the line that is moved by a tie, and not by choice, has to take the line along.
        if self.mode.is_collective || (is_on_line && self.component[0].0 != block) {
            let (members, step) = (&space.ties.mirrors[group], own.center(axis) - before.placed[block].center(axis));
            for &member in members.pairs.iter().flatten().chain(&members.singles) {
                let center = before.placed[member].center(axis) + nearest(step);
                self.set(before, changes, (member, sign), axis, |size| center - 0.5 * size);
            }
        } else if is_on_line {
            changes[self.slots[block]].1.at[axis] = 0.5 * (self.doubled_line(before, group, axis) - own.size[axis]);
        } else if is_reversed {
            let center = self.doubled_line(before, group, axis) - own.center(axis);
            self.set(before, changes, (partner, -sign), axis, |size| center - 0.5 * size);
        } else {
            self.set(before, changes, (partner, sign), axis, |_| own.at[axis]);
        }
    }
}
