//! The model as global placement sees it: boxes, nets, rigid and mirrored groups, and other rules only as a pull.

use crate::engines::annealing::follow::Follower;
use crate::engines::annealing::space::{Candidate, Pair, SearchSpace, Test, pair};
use crate::engines::electrostatic::blocks::{BlockCircuit, Object, Symmetry};
use crate::model::{AXES, X, Y};

/// Blocks swell to fill the room, with sides up to this much longer. Packed tight, their overlaps would have nowhere to go.
const MOST_SWELLING: f64 = 1.12;
/// A rule that ties blocks pulls like a net of this weight, where a typical block's nets together weigh about 1.
/// Heavier ties leave a web more tangled, not less.
const TIE_WEIGHT: f64 = 1.0;

/// The objects are the items and then the pads. They keep the sizes, and the places within rigid groups, that they have
/// in `candidate`.
pub(super) fn circuit(space: &SearchSpace, candidate: &Candidate, span: Pair) -> BlockCircuit {
    let (mut objects, mut object_of) = (objects(space, candidate, span), Vec::new());
    for (anchor, at) in space.anchors.list.iter().zip(&candidate.points) {
        object_of.push(anchor.block.unwrap_or(objects.len()));
        if anchor.block.is_none() {
            objects.push(Object { size: [0.0; 2], range: at.map(|own| [own; 2]), leader: None });
        }
    }
    let (constraints, mut nets) = (&space.constraints, Vec::new());
    for &(from, link) in &constraints.nets.pairs {
        nets.push((vec![object_of[from], object_of[link.to]], link.weight));
    }
    for net in &constraints.nets.wide {
        nets.push((net.points.iter().map(|&point| object_of[point]).collect(), net.weight));
    }
    let (symmetries, mut is_mirrored) = (symmetries(space, candidate), vec![false; space.blocks]);
    for &block in symmetries.iter().flat_map(|symmetry| symmetry.pairs.iter().flatten()) {
        is_mirrored[block] = true;
    }
    for tie in constraints.list.iter().filter(|own| own.ties_blocks()) {
        // Mirror images need not be near each other.
        let is_symmetry = matches!(tie.test(), Some(Test::Zero(_))) && tie.blocks.iter().all(|&own| is_mirrored[own]);
        if !is_symmetry {
            nets.push((tie.blocks.clone(), TIE_WEIGHT / space.typical));
        }
    }
    BlockCircuit::new(span, objects, &nets, symmetries)
}

fn objects(space: &SearchSpace, candidate: &Candidate, span: Pair) -> Vec<Object> {
    let footprints = space.footprints(candidate);
    let (mut room, mut needed) = (span[X] * span[Y], 0.0);
    for (item, footprint) in space.items.iter().zip(&footprints).filter(|(item, _)| !item.is_optional) {
        let area = footprint.side(X) * footprint.side(Y);
        if item.is_fixed {
            room -= area;
        } else {
            needed += area;
        }
    }
    let swelling = (room / needed).max(1.0).sqrt().min(MOST_SWELLING);
    let mut objects = Vec::new();
    for (number, item) in space.items.iter().enumerate() {
        let (placed, size) = (&candidate.placed[number], pair(|axis| footprints[number].side(axis)));
        let leader = leader_of(space, candidate, number);
        objects.push(if placed.is_left_out() {
            Object { size: [0.0; 2], range: span.map(|length| [0.0, length]), leader: None }
        } else if item.is_fixed {
            Object { size, range: AXES.map(|axis| [placed.center(axis); 2]), leader }
        } else {
            let centers = |axis: usize| {
                let [first, last] = item.room[axis].starts(placed.size[axis]);
                [first, last.min(span[axis] - placed.size[axis]).max(first)]
                    .map(|start| start + 0.5 * placed.size[axis])
            };
            Object { size: size.map(|side| swelling * side), range: AXES.map(centers), leader }
        });
    }
    objects
}

/// The first block of an item's rigid group, if that is another, and the way from its center to the item's.
fn leader_of(space: &SearchSpace, candidate: &Candidate, item: usize) -> Option<(usize, Pair)> {
    let (size, placed) = (*space.ties.group_sizes.get(item)?, &candidate.placed);
    let group = Some(space.ties.group_of(item)).filter(|group| group.len() == size && !space.ties.is_mirrored(item))?;
    let first = group.iter().copied().filter(|&member| member < item && !placed[member].is_left_out()).min()?;
    Some((first, pair(|axis| placed[item].center(axis) - placed[first].center(axis))))
}

/// The mirrored groups whose blocks are otherwise free.
fn symmetries(space: &SearchSpace, candidate: &Candidate) -> Vec<Symmetry> {
    let (follower, mut symmetries) = (Follower::new(space), Vec::new());
    for (number, group) in space.ties.mirrors.iter().enumerate() {
        let singles = group.singles.iter().map(|&single| [single; 2]);
        let pairs: Vec<[usize; 2]> = group.pairs.iter().copied().chain(singles).collect();
        if pairs.iter().flatten().all(|&block| space.items[block].is_free() && space.ties.group_sizes[block] == 1) {
            symmetries.push(Symmetry { axis: follower.mirror_axis(candidate, number), pairs });
        }
    }
    symmetries
}
