//! The wirelength that a placement of macros leads to: the clusters are placed around them, always from the same start.

use std::sync::Arc;

use crate::engines::electrostatic::circuit::Circuit;
use crate::engines::electrostatic::global::{FIRST_PRESSURE, LAST_PRESSURE, Placer, heap};
use crate::engines::{Random, Work};
use crate::model::{AXES, Estimate, Layout, Model, Num, X, Y};

const STEPS: usize = 200;
/// Cells are given this share of the room that is to spare, since no router can use cells that are packed solid.
const SWELLING: f32 = 0.25;

/// `None` unless the model has nets that reach movable cells, and the layout a place for each block.
pub(crate) fn estimate(model: &Model, layout: &Layout) -> Option<Arc<Estimate>> {
    estimate_counted(model, layout, &mut |_| {})
}

/// Like [`estimate`], and reports its work as it goes.
pub(crate) fn estimate_counted(model: &Model, layout: &Layout, spend: &mut dyn FnMut(Work)) -> Option<Arc<Estimate>> {
    let design = model.design.as_ref().filter(|design| !design.cells.weights.is_empty())?;
    let circuit = Circuit::new(model, design, None)?;
    let placer = place_cells(&circuit, model, layout, &mut |work| {
        spend(work);
        true
    })?;
    Some(summary(&placer, model))
}

/// `None` if `spend` says to stop.
pub(super) fn place_cells<'c>(
    circuit: &'c Circuit,
    model: &Model,
    layout: &Layout,
    spend: &mut dyn FnMut(Work) -> bool,
) -> Option<Placer<'c>> {
    if layout.blocks.len() != model.blocks.len() {
        return None;
    }
    let spots =
        layout.blocks.iter().zip(&model.blocks).map(|(placed, block)| circuit.spot(placed, block.halo)).collect();
    let mut random = Random::new(0);
    let centers = heap(circuit.size.map(|side| side / 2.0), circuit.clusters(), &mut random);
    let mut placer = Placer::new(circuit, spots, Vec::new(), &centers, SWELLING, &mut random);
    let growth = (LAST_PRESSURE / FIRST_PRESSURE).powf(1.0 / STEPS as f32);
    for _ in 0..STEPS {
        placer.pressure *= growth;
        placer.step();
        if !spend(placer.work_of_step()) {
            return None;
        }
    }
    Some(placer)
}

pub(super) fn summary(placer: &Placer, model: &Model) -> Arc<Estimate> {
    let (circuit, side) = (placer.circuit, Estimate::SIDE);
    let scale = circuit.size.map(|length| side as f32 / length);
    let mut covered = vec![0.0; side * side];
    for (center, area) in placer.centers().iter().zip(&circuit.netlist.areas) {
        // A cluster is drawn at least as large as a bin of the map, which would else be speckled.
        let half = scale.map(|scale| (area.sqrt() * scale).max(1.0) / 2.0);
        let density = area * scale[X] * scale[Y] / (4.0 * half[X] * half[Y]);
        let [columns, rows] = AXES.map(|axis| {
            let [low, high] = [-half[axis], half[axis]].map(|offset| center[axis] * scale[axis] + offset);
            let bins = low as usize..(high as usize + 1).min(side);
            bins.map(move |bin| (bin, high.min(bin as f32 + 1.0) - low.max(bin as f32)))
        });
        for (row, height) in rows {
            for (column, width) in columns.clone() {
                covered[row * side + column] += density * width * height;
            }
        }
    }
    // Whole units say enough of an estimate, unless the grid is so coarse or the design so small that they do not.
    let length = placer.wirelength();
    let step = if length < 1000.0 { model.grid } else { Num::ONE.ceil_to(model.grid) };
    Arc::new(Estimate {
        wirelength: Num::whole((length / step.to_f64()).round() as i128) * step,
        density: covered.into_iter().map(|share: f32| (100.0 * share).round().min(100.0) as u8).collect(),
    })
}
