//! Global placement of blocks without cells.

use super::circuit::{Circuit, Spot};
use super::global::{LAST_PRESSURE, Mover, Placer};
use crate::engines::{Random, Work, Worker};
use crate::model::{AXES, Netlist, Terminal};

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
}

pub(crate) struct GlobalPlacement {
    /// For each object.
    pub centers: Vec<[f64; 2]>,
    pub wirelength: f64,
}

pub(crate) struct BlockCircuit {
    circuit: Circuit,
    objects: Vec<Object>,
    /// How many of the objects have a size.
    blocks: usize,
}

impl BlockCircuit {
    /// Each net joins the centers of some objects, and has a weight.
    pub fn new(outline: [f64; 2], objects: Vec<Object>, nets: &[(Vec<usize>, f64)]) -> BlockCircuit {
        let terminals = (0..objects.len()).map(|object| Terminal { block: Some(object), at: [0.0; 2] }).collect();
        let mut netlist = Netlist { terminals, ..Netlist::default() };
        for (ends, weight) in nets {
            let ends: Vec<u32> = ends.iter().map(|&object| object as u32).collect();
            netlist.add_net(&ends, *weight as f32);
        }
        let blocks = objects.iter().filter(|object| object.size != [0.0; 2]).count().max(1);
        let circuit = Circuit::on_bins(BINS_PER_BLOCK * blocks, outline, &netlist, &vec![[0.0; 2]; objects.len()]);
        BlockCircuit { circuit, objects, blocks }
    }

    /// Spreads the objects from a random heap. `None` if the worker is over before that is done.
    pub fn place(&self, random: &mut Random, worker: &Worker) -> Option<GlobalPlacement> {
        let Circuit { scale, size: outline, .. } = self.circuit;
        let in_bins = |length: f64| (length * scale) as f32;
        let (mut spots, mut movers) = (Vec::new(), Vec::new());
        for (number, Object { size, range }) in self.objects.iter().enumerate() {
            let [low, high] = [0, 1].map(|end| AXES.map(|axis| in_bins(range[axis][end])));
            let scattered = outline.map(|side| side * (0.5 + SCATTER * random.signed()) as f32);
            let center = AXES.map(|axis| scattered[axis].min(high[axis]).max(low[axis]));
            spots.push(Spot { center, reach: size.map(|side| in_bins(side / 2.0)), ..Spot::default() });
            if low != high {
                movers.push(Mover { blocks: vec![number], ranges: vec![[low, high]], velocity: [0.0; 2] });
            }
        }
        let mut placer = Placer::new(&self.circuit, spots, movers, &[], 0.0, random);
        placer.pressure = FIRST_PRESSURE_OF_ONE / self.blocks as f32;
        let growth = (LAST_PRESSURE / placer.pressure).powf(1.0 / STEPS as f32);
        for _ in 0..STEPS {
            placer.pressure *= growth;
            placer.step();
            worker.spend(placer.work_of_step() + WORK_PER_BLOCK * self.blocks as Work).then_some(())?;
        }
        let centers = placer.spots.iter().map(|spot| spot.center.map(|at| f64::from(at) / scale));
        Some(GlobalPlacement { centers: centers.collect(), wirelength: placer.wirelength() })
    }
}
