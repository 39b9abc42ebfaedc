//! Has the general engines place the blocks whose rules the legalizer cannot keep, as near as they can to their spots.

use super::problem::{Problem, track_corners};
use crate::check::check;
use crate::engines::electrostatic::circuit::{Circuit, Spot};
use crate::engines::prover::Prover;
use crate::engines::{Work, Worker, annealing};
use crate::ir::{Form, Frame, part};
use crate::model::Point;
use crate::model::{
    AXES, BlockId, Design, Expr, Layout, MacroRole, Model, Net, Num, Objective, Origin, Pad, Pin, Placement,
};

/// `None` if they find no legal places with this much work.
pub(super) fn place(
    worker: &Worker,
    problem: &Problem,
    circuit: &Circuit,
    spots: &[Spot],
    work: Work,
) -> Option<Vec<(BlockId, Placement)>> {
    let mut blocks: Vec<BlockId> =
        problem.groups.iter().filter(|group| group.is_delegated).flat_map(|group| group.blocks.clone()).collect();
    let count = blocks.len();
    if count == 0 {
        return Some(Vec::new());
    }
    blocks.extend(problem.fixed.iter().map(|&(block, _)| block));
    let mut model = part(worker.model(), &blocks);
    for (own, &block) in blocks[..count].iter().enumerate() {
        tie_to_spot(&mut model, own, &spots[block], &circuit.terminals[block], circuit.scale);
    }
    let (label, origin) = ("displacement".to_owned(), Origin::default());
    model.objectives.push(Objective { expr: Expr::Wirelength, maximize: false, label, origin });
    let child = worker.child(model);
    annealing::run(&child.limited(work));
    if child.best().is_none() && worker.may_prove() {
        Prover::suited_to(child.ir(), &Frame::new(child.ir(), None, true)).prove(&child.limited(work));
    }
    let mut layout = child.best()?.layout.clone();
    if let Some(design) = &worker.model().design {
        meet_tracks(child.model(), design, &blocks[..count], &mut layout);
    }
    Some(blocks.into_iter().zip(layout.blocks).take(count).collect())
}

/// Adds a net from the block's center to the spot's, and one from the middle of its terminals, which keeps its flip.
fn tie_to_spot(model: &mut Model, block: BlockId, spot: &Spot, terminals: &[(usize, [f32; 2])], scale: f64) {
    let grid = model.grid;
    let length = |bins: f32| Num::whole((f64::from(bins) / scale / grid.to_f64()).round() as i128) * grid;
    let middle = AXES.map(|axis| terminals.iter().map(|(_, at)| at[axis]).sum::<f32>() / terminals.len().max(1) as f32);
    for offset in [[0.0; 2], middle] {
        let turned = spot.orientation.turn_point(offset, [0.0; 2]);
        let ends = vec![Point::Pin(model.pins.len()), Point::Pad(model.pads.len())];
        let (name, share) = (String::new(), [Num::HALF; 2]);
        model.pins.push(Pin {
            name: name.clone(),
            block,
            offset: offset.map(length),
            share,
            cell: None,
            origin: Origin::default(),
        });
        model.pads.push(Pad {
            name,
            at: AXES.map(|axis| length(spot.center[axis] + turned[axis])),
            origin: Origin::default(),
        });
        model.nets.push(Net { name: None, ends, weight: Num::ONE, origin: Origin::default() });
    }
}

/// Moves each block to a neighboring track, where the rules allow that.
fn meet_tracks(model: &Model, design: &Design, blocks: &[BlockId], layout: &mut Layout) {
    for own in &design.macros {
        let Some(place) = blocks.iter().position(|&block| own.role == MacroRole::Block(block)) else { continue };
        for axis in AXES {
            let Placement { rect, orientation, is_left_out: _ } = layout.blocks[place];
            let form = Form { size: rect.size, orientation, margin: [Num::ZERO; 2] };
            let corners =
                own.track_pins[axis].and_then(|pin| track_corners(pin, &form, [Num::ZERO; 2], axis, model.grid));
            let Some(corners) = corners else { continue };
            for at in [corners.floor(rect.at[axis]), corners.ceil(rect.at[axis]), rect.at[axis]] {
                layout.blocks[place].rect.at[axis] = at;
                if at == rect.at[axis] || check(model, layout).is_valid() {
                    break;
                }
            }
        }
    }
}
