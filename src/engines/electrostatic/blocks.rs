//! Global placement of blocks without cells.

use super::circuit::{Circuit, Spot};
use super::global::{LAST_PRESSURE, Mover, Placer};
use crate::engines::{Random, Work, Worker};
use crate::model::{AXES, Axis, Netlist, Terminal};

/// Finer bins cost more, and resolve overlaps that annealing removes anyway.
const BINS_PER_BLOCK: usize = 4;
/// The first pressure is this, divided by the count of blocks: a larger heap must be looser to sort itself out.
const FIRST_PRESSURE_OF_ONE: f32 = 0.015;
/// From the first pressure to the last.
const STEPS: usize = 300;
/// What a step takes for each block, beside its nets and the bins.
const WORK_PER_BLOCK: Work = 100;
/// How far from the middle the blocks begin, as a share of the outline's sides.
const SCATTER: f64 = 0.05;

/// A block, a keep-out, or without a size a pad.
pub(crate) struct Object {
    pub size: [f64; 2],
    /// For each axis, the least and the greatest place of its center.
    pub range: [[f64; 2]; 2],
    /// An earlier object that it moves with, and the way from that one's center to its own.
    pub leader: Option<(usize, [f64; 2])>,
}

/// Objects that move as one, the first being the others' leader, and the range that they leave to its center.
struct RigidGroup {
    members: Vec<usize>,
    range: [[f64; 2]; 2],
}

/// Pairs of objects that are mirror images about one line. An object on the line is paired with itself.
pub(crate) struct Symmetry {
    /// The axis that the mirror reverses.
    pub axis: Axis,
    pub pairs: Vec<[usize; 2]>,
}

pub(crate) struct GlobalPlacement {
    /// For each object.
    pub centers: Vec<[f64; 2]>,
    pub wirelength: f64,
}

pub(crate) struct BlockCircuit {
    circuit: Circuit,
    objects: Vec<Object>,
    groups: Vec<RigidGroup>,
    symmetries: Vec<Symmetry>,
    /// How many of the objects have a size.
    blocks: usize,
}

impl BlockCircuit {
    /// Each net joins the centers of some objects, and has a weight.
    pub fn new(
        outline: [f64; 2],
        objects: Vec<Object>,
        nets: &[(Vec<usize>, f64)],
        symmetries: Vec<Symmetry>,
    ) -> BlockCircuit {
        let terminals = (0..objects.len()).map(|object| Terminal { block: Some(object), at: [0.0; 2] }).collect();
        let mut netlist = Netlist { terminals, ..Netlist::default() };
        for (ends, weight) in nets {
            let ends: Vec<u32> = ends.iter().map(|&object| object as u32).collect();
            netlist.add_net(&ends, *weight as f32);
        }
        let blocks = objects.iter().filter(|object| object.size != [0.0; 2]).count().max(1);
        let circuit = Circuit::on_bins(BINS_PER_BLOCK * blocks, outline, &netlist, &vec![[0.0; 2]; objects.len()]);
        BlockCircuit { circuit, groups: rigid_groups(&objects), objects, symmetries, blocks }
    }

    /// Spreads the objects from a random heap. `None` if the worker is over before that is done.
    pub fn place(&self, random: &mut Random, worker: &Worker) -> Option<GlobalPlacement> {
        let Circuit { scale, size: outline, .. } = self.circuit;
        let in_bins = |length: f64| (length * scale) as f32;
        let (mut spots, mut movers) = (vec![Spot::default(); self.objects.len()], Vec::new());
        for RigidGroup { members, range } in &self.groups {
            let offset = |member: usize| self.objects[member].leader.map_or([0.0; 2], |(_, own)| own.map(in_bins));
            let [low, high] = [0, 1].map(|end| AXES.map(|axis| in_bins(range[axis][end])));
            let first = AXES.map(|axis| {
                let middle = members.iter().map(|&member| offset(member)[axis]).sum::<f32>() / members.len() as f32;
                (outline[axis] * (0.5 + SCATTER * random.signed()) as f32 - middle).min(high[axis]).max(low[axis])
            });
            for &member in members {
                spots[member].center = AXES.map(|axis| first[axis] + offset(member)[axis]);
                spots[member].reach = self.objects[member].size.map(|side| in_bins(side / 2.0));
            }
            if low != high {
                movers.push(Mover { blocks: members.clone(), ranges: vec![[low, high]], velocity: [0.0; 2] });
            }
        }
        let mut placer = Placer::new(&self.circuit, spots, movers, &[], 0.0, random);
        placer.pressure = FIRST_PRESSURE_OF_ONE / self.blocks as f32;
        let growth = (LAST_PRESSURE / placer.pressure).powf(1.0 / STEPS as f32);
        for _ in 0..STEPS {
            placer.pressure *= growth;
            placer.step();
            if !self.symmetries.is_empty() {
                self.symmetrize(&mut placer.spots);
                placer.locate_terminals();
            }
            worker.spend(placer.work_of_step() + WORK_PER_BLOCK * self.blocks as Work).then_some(())?;
        }
        let centers = placer.spots.iter().map(|spot| spot.center.map(|at| f64::from(at) / scale));
        Some(GlobalPlacement { centers: centers.collect(), wirelength: placer.wirelength() })
    }

    /// Moves the objects to the nearest places at which they are symmetric, as far as their ranges allow.
    fn symmetrize(&self, spots: &mut [Spot]) {
        for &Symmetry { axis, ref pairs } in &self.symmetries {
            let line =
                pairs.iter().flatten().map(|&own| spots[own].center[axis]).sum::<f32>() / (2 * pairs.len()) as f32;
            for &[a, b] in pairs {
                let reach = 0.5 * (spots[a].center[axis] - spots[b].center[axis]);
                let level = 0.5 * (spots[a].center[1 - axis] + spots[b].center[1 - axis]);
                for (object, across) in [(a, line + reach), (b, line - reach)] {
                    spots[object].center = AXES.map(|own| {
                        let [low, high] = self.objects[object].range[own].map(|end| (end * self.circuit.scale) as f32);
                        if own == axis { across } else { level }.min(high).max(low)
                    });
                }
            }
        }
    }
}

/// Every object is in one, most of them alone.
fn rigid_groups(objects: &[Object]) -> Vec<RigidGroup> {
    let mut groups: Vec<RigidGroup> = Vec::new();
    for (number, object) in objects.iter().enumerate() {
        groups.push(RigidGroup { members: Vec::new(), range: object.range });
        let (leader, offset) = object.leader.unwrap_or((number, [0.0; 2]));
        groups[leader].members.push(number);
        for (axis, [low, high]) in groups[leader].range.iter_mut().enumerate() {
            *low = low.max(object.range[axis][0] - offset[axis]);
            *high = high.min(object.range[axis][1] - offset[axis]).max(*low);
        }
    }
    groups.retain(|group| !group.members.is_empty());
    groups
}
