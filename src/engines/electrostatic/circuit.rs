//! A design as global placement sees it: approximate, and with lengths in bins.

use rustc_hash::FxHashMap;

use super::field::Area;
use crate::ir::{Ir, Point};
use crate::model::{AXES, Design, Model, Netlist, Num, Orientation, Placement, Rect, Terminal, X, Y};

/// The grid has about this many bins for each cluster, and for each macro, within these limits.
const BINS_PER_CLUSTER: usize = 4;
const BINS_PER_MACRO: usize = 100;
const BINS: [usize; 2] = [32 * 32, 128 * 128];
const BINS_ON_A_SIDE: [usize; 2] = [8, 512];

/// Where a block lies, legally or not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spot {
    pub center: [f32; 2],
    /// Half of its size as placed, with its halo.
    pub reach: [f32; 2],
    pub orientation: Orientation,
}

impl Spot {
    pub fn area(&self) -> Area {
        [-1.0, 1.0].map(|sign| AXES.map(|axis| self.center[axis] + sign * self.reach[axis]))
    }

    /// Where the upright block's axes point.
    pub fn axes(&self) -> [[f32; 2]; 2] {
        [[1.0, 0.0], [0.0, 1.0]].map(|unit| self.orientation.turn_point(unit, [0.0; 2]))
    }
}

pub(crate) struct Circuit {
    /// Bins in a unit of length.
    pub scale: f64,
    pub bins: [usize; 2],
    /// The outline, which may be less than the bins.
    pub size: [f32; 2],
    /// Small nets come first, and a terminal's place is from its block's center. The greatest weight is 1.
    pub netlist: Netlist,
    /// What a weight of 1 stands for.
    pub unit_weight: f64,
    /// For each block, its terminals as points: by their numbers as ends of nets, with their offsets.
    pub terminals: Vec<Vec<(usize, [f32; 2])>>,
    /// For each point, how stiffly its nets hold it.
    pub stiffness: Vec<f32>,
    /// Places that are closed to cells, wholly or to some share.
    pub closed: Vec<(Area, f32)>,
}

impl Circuit {
    /// With the nets that reach a cell, and those of `exact` too. `None` without an outline.
    pub fn new(model: &Model, design: &Design, exact: Option<&Ir>) -> Option<Circuit> {
        let outline = [model.boundary(X)?, model.boundary(Y)?].map(Num::to_f64);
        let mut source = design.cells.clone();
        let sizes: Vec<[Num; 2]> = model.blocks.iter().map(|block| block.body.nominal_size(model.grid)).collect();
        if let Some(ir) = exact {
            add_exact_nets(&mut source, ir, &sizes);
        }
        let wanted = BINS_PER_CLUSTER * source.areas.len() + BINS_PER_MACRO * sizes.len();
        let middles: Vec<[f32; 2]> = sizes.iter().map(|size| size.map(|side| side.to_f64() as f32 / 2.0)).collect();
        let mut circuit = Circuit::on_bins(wanted.clamp(BINS[0], BINS[1]), outline, &source, &middles);
        let closed = model.keepouts.iter().map(|keepout| (keepout.rect, 1.0)).chain(design.thinned.iter().copied());
        for (rect, share) in closed {
            circuit.closed.push((circuit.area(&rect), share));
        }
        Some(circuit)
    }

    /// On about this many bins. `middles` has each block's center, from where its terminals are measured.
    pub fn on_bins(wanted: usize, outline: [f64; 2], source: &Netlist, middles: &[[f32; 2]]) -> Circuit {
        let [fewest, most] = BINS_ON_A_SIDE;
        // The transform along a row is fastest for a power of two.
        let columns = (wanted as f64 * outline[X] / outline[Y]).sqrt().log2().round().exp2() as usize;
        let columns = columns.clamp(fewest, most);
        let scale = (columns as f64 / outline[X]).min(most as f64 / outline[Y]);
        let bins = [columns, ((outline[Y] * scale).ceil() as usize).max(fewest)];
        let unit_weight = source.weights.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        let mut circuit = Circuit {
            scale,
            bins,
            size: outline.map(|side| (side * scale) as f32),
            netlist: Netlist::default(),
            unit_weight: unit_weight.into(),
            terminals: vec![Vec::new(); middles.len()],
            stiffness: Vec::new(),
            closed: Vec::new(),
        };
        circuit.take_nets(source, middles);
        let (size, all) = (circuit.size, bins.map(|count| count as f32));
        circuit.closed = vec![([[size[X], 0.0], all], 1.0), ([[0.0, size[Y]], all], 1.0)];
        circuit
    }

    fn take_nets(&mut self, source: &Netlist, middles: &[[f32; 2]]) {
        let (clusters, scale) = (source.areas.len(), self.scale as f32);
        self.netlist.areas = source.areas.iter().map(|area| area * scale * scale).collect();
        self.netlist.inner_length = source.inner_length;
        let (mut known, mut numbers) = (FxHashMap::default(), Vec::from_iter(0..clusters as u32));
        for &Terminal { block, at } in &source.terminals {
            numbers.push(*known.entry((block, at.map(f32::to_bits))).or_insert_with(|| {
                let point = clusters + self.netlist.terminals.len();
                let middle = block.map_or([0.0; 2], |block| middles[block]);
                let at = AXES.map(|axis| (at[axis] - middle[axis]) * scale);
                self.netlist.terminals.push(Terminal { block, at });
                if let Some(block) = block {
                    self.terminals[block].push((point, at));
                }
                point as u32
            }));
        }
        self.stiffness = vec![0.0; clusters + self.netlist.terminals.len()];
        // Loops over nets of one size in a row are predicted well.
        let mut nets: Vec<(&[u32], f32)> =
            source.nets().filter(|&(ends, weight)| ends.len() > 1 && weight > 0.0).collect();
        nets.sort_by_key(|(ends, _)| ends.len());
        for (ends, weight) in nets {
            let ends: Vec<u32> = ends.iter().map(|&end| numbers[end as usize]).collect();
            let weight = weight / self.unit_weight as f32;
            for &end in &ends {
                self.stiffness[end as usize] += 2.0 * weight / ends.len() as f32;
            }
            self.netlist.add_net(&ends, weight);
        }
    }

    pub fn clusters(&self) -> usize {
        self.netlist.areas.len()
    }

    pub fn in_bins(&self, length: Num) -> f32 {
        (length.to_f64() * self.scale) as f32
    }

    fn area(&self, rect: &Rect) -> Area {
        [rect.at.map(|edge| self.in_bins(edge)), AXES.map(|axis| self.in_bins(rect.end(axis)))]
    }

    /// The spot of a block with this halo before it is turned.
    pub fn spot(&self, placement: &Placement, halo: [Num; 2]) -> Spot {
        let Placement { rect, orientation, is_left_out } = *placement;
        let halo = if is_left_out { [Num::ZERO; 2] } else { orientation.turn_size(halo) };
        let half = rect.size.map(|side| self.in_bins(side) / 2.0);
        Spot {
            center: AXES.map(|axis| self.in_bins(rect.at[axis]) + half[axis]),
            reach: AXES.map(|axis| half[axis] + self.in_bins(halo[axis])),
            orientation,
        }
    }

    /// Moves the points of a block's terminals to its spot.
    pub fn locate(&self, block: usize, spot: &Spot, points: &mut [[f32; 2]]) {
        let ([across, up], [x, y]) = (spot.axes(), spot.center);
        for &(point, at) in &self.terminals[block] {
            points[point] = [x + at[X] * across[X] + at[Y] * up[X], y + at[X] * across[Y] + at[Y] * up[Y]];
        }
    }
}

fn add_exact_nets(netlist: &mut Netlist, ir: &Ir, sizes: &[[Num; 2]]) {
    for net in &ir.nets {
        let mut ends = Vec::new();
        for &end in &net.ends {
            let at = match end {
                Point::Corner(_) => [Num::ZERO; 2],
                Point::Center(block) => sizes[block].map(|side| side * Num::HALF),
                Point::FarCorner(block) => sizes[block],
                Point::Pin(pin) => ir.pins[pin].anchor.on(sizes[ir.pins[pin].block]),
                Point::Pad(pad) => ir.pads[pad],
            };
            ends.push((netlist.areas.len() + netlist.terminals.len()) as u32);
            netlist.terminals.push(Terminal { block: ir.owner(end), at: at.map(|length| length.to_f64() as f32) });
        }
        netlist.add_net(&ends, net.weight.to_f64() as f32);
    }
}
