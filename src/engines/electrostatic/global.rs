//! Global placement as in ePlace (Lu and others, 2015): nets pull, and like charges push each other apart.
//!
//! Each step is Nesterov's, divided by an estimate of the curvature. The pressure, which weighs density against
//! wirelength, rises from step to step. Fillers take the room that nothing else needs, so that cells may stay together.

use super::circuit::{Circuit, Spot};
use super::field::{Area, Field, MOST_STAMP_SIDE, Stamp};
use super::wires::{self, Wires};
use crate::engines::{Random, Work};
use crate::model::{AXES, BlockId, X, Y};

/// At the first pressure all is in one heap, and at the last the cells hardly overlap.
pub(crate) const FIRST_PRESSURE: f32 = 1e-4;
pub(crate) const LAST_PRESSURE: f32 = 1.0;
const MOMENTUM: f32 = 0.9;
/// Wirelength is smoothed over this many bins at the last pressure, and by this power of the pressure more before it.
const LAST_SMOOTHING: f32 = 0.8;
const SHARPENING: f32 = 0.35;
/// In bins. It keeps what is flung out of the first heap from crossing the core.
const MOST_SPEED: f32 = 3.0;
/// A smaller square would slip between the bins' centers, so it is widened and thinned.
const LEAST_SIDE: f32 = std::f32::consts::SQRT_2;
/// In bins. Larger fillers are fewer, and leave a rougher density.
const FILLER_AREA: f32 = 3.0;
const WORK_PER_END: Work = 5;
const WORK_PER_POINT: Work = 8;
const WORK_PER_SQUARE: Work = 30;
const WORK_PER_BIN: Work = 12;

/// A cluster or a filler.
#[derive(Clone, Copy, Default)]
struct Square {
    center: [f32; 2],
    velocity: [f32; 2],
    side: f32,
    charge: f32,
    stamp: Stamp,
}

/// Blocks that move as one.
pub(crate) struct Mover {
    pub blocks: Vec<BlockId>,
    /// The first block's center must lie in one of these.
    pub ranges: Vec<Area>,
    pub velocity: [f32; 2],
}

pub(crate) struct Placer<'c> {
    pub circuit: &'c Circuit,
    pub spots: Vec<Spot>,
    /// The clusters' centers, and then the terminals.
    pub points: Vec<[f32; 2]>,
    pub pressure: f32,
    movers: Vec<Mover>,
    /// The clusters, and then the fillers.
    squares: Vec<Square>,
    /// The weight of density at a pressure of 1.
    unit_pressure: f32,
    field: Field,
    wires: Wires,
}

impl Square {
    fn new(center: [f32; 2], charge: f32) -> Square {
        Square { center, side: charge.sqrt().clamp(LEAST_SIDE, MOST_STAMP_SIDE), charge, ..Square::default() }
    }
}

/// Updates a velocity, and returns how far to move.
#[inline]
fn accelerate(velocity: &mut f32, pull: f32) -> f32 {
    *velocity = (MOMENTUM * *velocity + pull).clamp(-MOST_SPEED, MOST_SPEED);
    (MOMENTUM * *velocity + pull).clamp(-MOST_SPEED, MOST_SPEED)
}

impl<'c> Placer<'c> {
    /// The clusters begin at `centers`, and swell to take the share `swelling` of the room that is to spare.
    pub fn new(
        circuit: &'c Circuit,
        spots: Vec<Spot>,
        movers: Vec<Mover>,
        centers: &[[f32; 2]],
        swelling: f32,
        random: &mut Random,
    ) -> Placer<'c> {
        let mut placer = Placer {
            circuit,
            spots,
            points: centers.iter().copied().chain(circuit.netlist.terminals.iter().map(|own| own.at)).collect(),
            pressure: FIRST_PRESSURE,
            movers: Vec::new(),
            squares: Vec::new(),
            unit_pressure: 0.0,
            field: Field::new(circuit.bins),
            wires: Wires::new(circuit.stiffness.len(), circuit.size),
        };
        placer.set_movers(movers);
        let room = placer.field.room();
        let moving = placer.movers.iter().flat_map(|mover| &mover.blocks).map(|&block| placer.spots[block].reach);
        let moving: f32 = moving.map(|[x, y]| 4.0 * x * y).sum();
        let free = room.iter().sum::<f32>() - moving;
        let needed = circuit.netlist.areas.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let taken = free.min(needed / (1.0 - swelling + swelling * needed / free.max(needed))).max(needed / 2.0);
        for (&center, area) in centers.iter().zip(&circuit.netlist.areas) {
            placer.squares.push(Square::new(center, area / needed * taken));
        }
        placer.add_fillers(&room, free - taken, random);
        let wired_area = if centers.is_empty() { moving } else { needed };
        placer.unit_pressure = circuit.stiffness.iter().sum::<f32>().max(1.0) / wired_area.max(1.0);
        placer.locate_terminals();
        placer
    }

    /// Spreads fillers evenly over the room.
    fn add_fillers(&mut self, room: &[f32], area: f32, random: &mut Random) {
        let (count, columns) = ((area / FILLER_AREA).floor(), self.circuit.bins[X]);
        let (each, mut owed) = (count / room.iter().sum::<f32>(), 0.5);
        for (bin, free) in room.iter().enumerate() {
            owed += free * each;
            if owed >= 1.0 {
                owed -= 1.0;
                let center = [bin % columns, bin / columns].map(|start| start as f32 + random.unit() as f32);
                self.squares.push(Square::new(center, area / count));
            }
        }
    }

    /// From now on these move, and all other blocks stay where they are.
    pub fn set_movers(&mut self, movers: Vec<Mover>) {
        let mut stays = vec![true; self.spots.len()];
        for &block in movers.iter().flat_map(|mover| &mover.blocks) {
            stays[block] = false;
        }
        let fixed = self.spots.iter().zip(stays).filter(|&(_, stays)| stays).map(|(spot, _)| (spot.area(), 1.0));
        self.field.fix(self.circuit.closed.iter().copied().chain(fixed));
        self.movers = movers;
    }

    pub fn locate_terminals(&mut self) {
        for (block, spot) in self.spots.iter().enumerate() {
            self.circuit.locate(block, spot, &mut self.points);
        }
    }

    pub fn centers(&self) -> &[[f32; 2]] {
        &self.points[..self.circuit.clusters()]
    }

    /// Prepares [`Placer::crowding`], until the next step.
    pub fn map_cells(&mut self) {
        self.field.empty();
        for square in &self.squares[..self.circuit.clusters()] {
            self.field.add_square(square.center, square.side, square.charge / square.side.powi(2));
        }
    }

    /// The wirelength, in bins, of dragging all nets of the cells under a spot as far as it is wide.
    pub fn crowding(&self, spot: &Spot) -> f32 {
        self.field.charge_in(spot.area()) * self.unit_pressure * 2.0 * (spot.reach[X] * spot.reach[Y]).sqrt()
    }

    /// In the model's unit, with the wires inside clusters.
    pub fn wirelength(&self) -> f64 {
        let Circuit { netlist, unit_weight, scale, .. } = self.circuit;
        wires::length(netlist, &self.points) * unit_weight / scale + netlist.inner_length
    }

    pub fn work_of_step(&self) -> Work {
        WORK_PER_END * self.circuit.netlist.ends.len() as Work
            + WORK_PER_POINT * self.points.len() as Work
            + WORK_PER_SQUARE * self.squares.len() as Work
            + WORK_PER_BIN * (self.circuit.bins[X] * self.circuit.bins[Y]) as Work
    }

    pub fn step(&mut self) {
        let smoothing = (LAST_SMOOTHING * self.pressure.powf(-SHARPENING)).max(self.wires.least_smoothing());
        self.wires.update(&self.circuit.netlist, &self.points, smoothing);
        self.field.clear();
        for &block in self.movers.iter().flat_map(|mover| &mover.blocks) {
            self.field.add_area(self.spots[block].area());
        }
        for square in &mut self.squares {
            square.stamp = self.field.add_square(square.center, square.side, square.charge / square.side.powi(2));
        }
        self.field.solve();
        let weight = self.pressure * self.unit_pressure;
        self.move_squares(weight, 1.0 / smoothing);
        self.move_blocks(weight, 1.0 / smoothing);
    }

    fn move_squares(&mut self, weight: f32, sharpness: f32) {
        let (clusters, size) = (self.circuit.clusters(), self.circuit.size);
        for (number, square) in self.squares.iter_mut().enumerate() {
            let push = self.field.force_on_square(&square.stamp);
            let (slope, stiffness) = if number < clusters {
                (self.wires.gradient(number), self.circuit.stiffness[number])
            } else {
                ([0.0; 2], 0.0)
            };
            let pace = 1.0 / (stiffness * sharpness + weight * square.charge + f32::MIN_POSITIVE);
            for axis in AXES {
                let shift = accelerate(&mut square.velocity[axis], (weight * push[axis] - slope[axis]) * pace);
                let half = square.side / 2.0;
                square.center[axis] = (square.center[axis] + shift).min(size[axis] - half).max(half);
            }
            if number < clusters {
                self.points[number] = square.center;
            }
        }
    }

    fn move_blocks(&mut self, weight: f32, sharpness: f32) {
        for mover in &mut self.movers {
            let (mut force, mut curvature) = ([0.0; 2], f32::MIN_POSITIVE);
            for &block in &mover.blocks {
                let spot = &self.spots[block];
                let push = self.field.force_on_area(spot.area());
                force = AXES.map(|axis| force[axis] + weight * push[axis]);
                curvature += weight * 4.0 * spot.reach[X] * spot.reach[Y];
                for &(point, _) in &self.circuit.terminals[block] {
                    let slope = self.wires.gradient(point);
                    force = [force[X] - slope[X], force[Y] - slope[Y]];
                    curvature += self.circuit.stiffness[point] * sharpness;
                }
            }
            let from = self.spots[mover.blocks[0]].center;
            let wanted = AXES.map(|axis| from[axis] + accelerate(&mut mover.velocity[axis], force[axis] / curvature));
            let distance = |to: &[f32; 2]| (to[X] - wanted[X]).abs() + (to[Y] - wanted[Y]).abs();
            let within = |[low, high]: &Area| AXES.map(|axis| wanted[axis].min(high[axis]).max(low[axis]));
            let to = mover.ranges.iter().map(within).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(from);
            for &block in &mover.blocks {
                let spot = &mut self.spots[block];
                spot.center = AXES.map(|axis| spot.center[axis] + to[axis] - from[axis]);
                self.circuit.locate(block, spot, &mut self.points);
            }
        }
    }
}

/// Points that are scattered a little about one.
pub(crate) fn heap(middle: [f32; 2], count: usize, random: &mut Random) -> Vec<[f32; 2]> {
    (0..count).map(|_| middle.map(|center| center + random.signed() as f32)).collect()
}
