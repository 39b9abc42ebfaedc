//! Which macros have a legal place so far, and the layout that this comes to.

use super::legalize::{Floor, Obstacle};
use super::problem::{Footprint, Group, Problem, bounds};
use crate::engines::electrostatic::circuit::{Circuit, Spot};
use crate::engines::electrostatic::global::Mover;
use crate::ir::Form;
use crate::model::{AXES, BlockId, Layout, Model, Num, Placement, Rect, X, Y};

#[derive(Clone)]
pub(super) struct Arrangement {
    /// For each group that the legalizer has placed, its footprint's corner.
    pub corners: Vec<Option<[i64; 2]>>,
    /// The blocks that the general engines have placed.
    pub delegated: Vec<(BlockId, Placement)>,
}

/// Converts between the legalizer's exact places and global placement's spots.
#[derive(Clone, Copy)]
pub(super) struct Chip<'c> {
    pub model: &'c Model,
    pub problem: &'c Problem,
    pub circuit: &'c Circuit,
}

fn form_at(forms: &[Form], spot: &Spot) -> usize {
    forms.iter().position(|form| form.orientation == spot.orientation).unwrap_or(0)
}

impl<'c> Chip<'c> {
    pub fn empty(&self) -> Arrangement {
        Arrangement { corners: vec![None; self.problem.groups.len()], delegated: Vec::new() }
    }

    fn bins_per_step(&self) -> f64 {
        self.circuit.scale * self.problem.grid.to_f64()
    }

    pub fn footprint(&self, group: usize, spots: &[Spot]) -> &'c Footprint {
        let group = &self.problem.groups[group];
        group.footprint(spots[group.blocks[0]].orientation)
    }

    /// From a footprint's corner to the center of its first block, in bins.
    fn center_offset(&self, footprint: &Footprint) -> [f32; 2] {
        let (offset, forms) = &footprint.members[0];
        AXES.map(|axis| self.circuit.in_bins(offset[axis]) + self.circuit.in_bins(forms[0].size[axis]) / 2.0)
    }

    pub fn set_spot(&self, block: BlockId, placement: &Placement, spots: &mut [Spot]) {
        spots[block] = self.spot(block, placement);
    }

    /// With half a lane on either side.
    fn spot(&self, block: BlockId, placement: &Placement) -> Spot {
        let mut spot = self.circuit.spot(placement, self.model.blocks[block].halo);
        if !placement.is_left_out {
            spot.reach[X] += (self.problem.lane as f64 * self.bins_per_step()) as f32 / 2.0;
        }
        spot
    }

    /// Moves a group's spots to a corner. Its blocks keep their flips, as far as the footprint has them.
    pub fn set_group(&self, group: &Group, footprint: &Footprint, corner: [i64; 2], spots: &mut [Spot]) {
        for (block, spot) in self.spots_at(group, footprint, corner, spots) {
            spots[block] = spot;
        }
    }

    pub fn spots_at(
        &self,
        group: &Group,
        footprint: &Footprint,
        corner: [i64; 2],
        spots: &[Spot],
    ) -> Vec<(BlockId, Spot)> {
        let placements = self.placements(group, footprint, corner, spots).into_iter();
        placements.map(|(block, own)| (block, self.spot(block, &own))).collect()
    }

    fn placements(
        &self,
        group: &Group,
        footprint: &Footprint,
        corner: [i64; 2],
        spots: &[Spot],
    ) -> Vec<(BlockId, Placement)> {
        let tracks = footprint.tracks[form_at(&footprint.members[0].1, &spots[group.blocks[0]])];
        let corner = AXES.map(|axis| {
            let at = Num::from(corner[axis]) * self.problem.grid;
            tracks[axis].map_or(at, |tracks| tracks.ceil(at))
        });
        let place = |(&block, (offset, forms)): (&BlockId, &([Num; 2], Vec<Form>))| {
            let Form { size, orientation, margin: _ } = forms[form_at(forms, &spots[block])];
            (block, Placement::new(Rect { at: AXES.map(|axis| corner[axis] + offset[axis]), size }, orientation))
        };
        group.blocks.iter().zip(&footprint.members).map(place).collect()
    }

    /// The groups that have no place yet.
    pub fn waiting(&self, arrangement: &Arrangement) -> Vec<usize> {
        let is_waiting = |&group: &usize| match self.problem.groups[group].is_delegated {
            true => arrangement.delegated.is_empty(),
            false => arrangement.corners[group].is_none(),
        };
        (0..self.problem.groups.len()).filter(is_waiting).collect()
    }

    pub fn movers(&self, arrangement: &Arrangement, spots: &[Spot]) -> Vec<Mover> {
        let scale = self.bins_per_step();
        let mover = |group: usize| {
            let footprint = self.footprint(group, spots);
            let offset = self.center_offset(footprint);
            let center = |corner: [i64; 2]| AXES.map(|axis| (corner[axis] as f64 * scale) as f32 + offset[axis]);
            let ranges = footprint.ranges.iter().map(|range| range.map(center)).collect();
            Mover { blocks: self.problem.groups[group].blocks.clone(), ranges, velocity: [0.0; 2] }
        };
        self.waiting(arrangement).into_iter().map(mover).collect()
    }

    fn obstacle(&self, block: BlockId, placement: &Placement) -> Obstacle {
        let (grid, halo) = (self.problem.grid, placement.orientation.turn_size(self.model.blocks[block].halo));
        Obstacle { bounds: bounds(&placement.rect, grid), margin: Some(halo.map(|width| width.steps_up(grid))) }
    }

    /// What is placed so far: keep-outs, fixed blocks, delegated ones, and then the groups in order.
    pub fn obstacles(&self, arrangement: &Arrangement, spots: &[Spot]) -> Vec<Obstacle> {
        let mut all: Vec<Obstacle> =
            self.problem.keepouts.iter().map(|&bounds| Obstacle { bounds, margin: None }).collect();
        for (block, placement) in self.problem.fixed.iter().chain(&arrangement.delegated) {
            if !placement.is_left_out {
                all.push(self.obstacle(*block, placement));
            }
        }
        for (group, corner) in arrangement.corners.iter().enumerate() {
            all.extend(corner.map(|corner| obstacle_at(self.footprint(group, spots), corner)));
        }
        all
    }

    /// Gives a group the legal place that suits its spots best, and moves them there. `None` if there is no room.
    pub fn legalize(&self, number: usize, floor: &mut Floor, spots: &mut [Spot]) -> Option<[i64; 2]> {
        let (group, own) = (&self.problem.groups[number], self.footprint(number, spots));
        let mut best: Option<(f64, [i64; 2], &Footprint)> = None;
        for footprint in &group.footprints {
            let (center, offset) = (spots[group.blocks[0]].center, self.center_offset(footprint));
            let wanted = AXES.map(|axis| (f64::from(center[axis] - offset[axis]) / self.bins_per_step()) as i64);
            // A quarter turn moves the ends of the block about this far.
            let turning = (footprint.size[X] - own.size[X]).abs() as f64;
            if let Some((cost, corner)) = floor.find(footprint, wanted)
                && best.is_none_or(|(least, _, _)| cost + turning < least)
            {
                best = Some((cost + turning, corner, footprint));
            }
        }
        let (_, corner, footprint) = best?;
        floor.add(obstacle_at(footprint, corner));
        self.set_group(group, footprint, corner, spots);
        Some(corner)
    }

    /// Large groups and those with little choice should be placed first, and have the lesser rank.
    pub fn rank(&self, group: usize) -> i32 {
        let Footprint { size, ranges, .. } = &self.problem.groups[group].footprints[0];
        let is_confined = |[low, high]: &[[i64; 2]; 2]| {
            AXES.iter().any(|&axis| 2 * (high[axis] - low[axis]) < self.problem.size[axis] - size[axis])
        };
        let bulk = (size[X] as f64 * size[Y] as f64).log2() as i32 / 2;
        if ranges.iter().all(is_confined) { i32::MIN / 2 - bulk } else { -bulk }
    }

    pub fn layout(&self, arrangement: &Arrangement, spots: &[Spot]) -> Layout {
        let mut all = [&self.problem.fixed[..], &arrangement.delegated].concat();
        for (number, group) in self.problem.groups.iter().enumerate() {
            if let Some(corner) = arrangement.corners[number] {
                all.extend(self.placements(group, self.footprint(number, spots), corner, spots));
            }
        }
        all.sort_by_key(|&(block, _)| block);
        Layout::new(all.into_iter().map(|(_, placement)| placement).collect(), Vec::new())
    }
}

pub(super) fn obstacle_at(footprint: &Footprint, corner: [i64; 2]) -> Obstacle {
    Obstacle { bounds: [corner, AXES.map(|axis| corner[axis] + footprint.size[axis])], margin: Some(footprint.margin) }
}
