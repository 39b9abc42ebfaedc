use std::fmt::Write;
use std::io;

use super::cluster::{coarsen, sampled};
use super::{estimate, open, run};
use crate::check::check;
use crate::engines::electrostatic::field::Field;
use crate::engines::electrostatic::wires::{self, Wires};
use crate::engines::{MILLI, Random, Worker};
use crate::model::{AXES, Layout, Model, Netlist, Num, Rect, Terminal, X, Y};
use crate::{Input, LoadOptions, SolveOptions, Status, parse, solve};

const LEF: &str = "VERSION 5.8 ; UNITS DATABASE MICRONS 1000 ; END UNITS MANUFACTURINGGRID 0.01 ;
LAYER met1 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.3 ; END met1
SITE core CLASS CORE ; SIZE 1 BY 2 ; END core
MACRO GATE CLASS CORE ; SIZE 20 BY 2 ; PIN A PORT LAYER met1 ; RECT 1 0.5 2 1.5 ; END END A END GATE
MACRO RAM CLASS BLOCK ; SIZE 20 BY 30 ; SYMMETRY X Y ; PIN D PORT LAYER met1 ; RECT 0 4 0.2 4.2 ; END END D END RAM
END LIBRARY";
const MACROS: usize = 8;
const CELLS_PER_MACRO: usize = 8;
const CORE: i64 = 140;
const HALO: i64 = 1;
const CHANNEL: i64 = 9;

/// A chain of cells runs from a pin on the left edge to one on the right, and passes the macros in order.
fn design(rules: &str) -> Model {
    let (side, cells) = (CORE * 1000, MACROS * CELLS_PER_MACRO);
    let mut def =
        format!("VERSION 5.8 ; DESIGN top ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( {side} {side} ) ;\n");
    for row in 0..CORE / 2 {
        writeln!(def, "ROW r{row} core 0 {} N DO {CORE} BY 1 STEP 1000 0 ;", row * 2000).unwrap();
    }
    writeln!(def, "TRACKS Y 150 DO 466 STEP 300 LAYER met1 ;\nCOMPONENTS {} ;", MACROS + cells).unwrap();
    def.extend((0..MACROS).map(|ram| format!("- ram{ram} RAM ;\n")));
    def.extend((0..cells).map(|cell| format!("- c{cell} GATE ;\n")));
    def += "END COMPONENTS\nPINS 2 ;\n";
    for (name, x) in [("in", 0), ("out", side)] {
        writeln!(def, "- {name} + NET {name} + LAYER met1 ( 0 0 ) ( 0 0 ) + FIXED ( {x} {} ) N ;", side / 2).unwrap();
    }
    writeln!(def, "END PINS\nNETS {} ;\n- in ( PIN in ) ( c0 A ) ;", cells + 1).unwrap();
    writeln!(def, "- out ( PIN out ) ( c{} A ) ;", cells - 1).unwrap();
    for cell in 1..cells {
        let is_tapped = cell % CELLS_PER_MACRO == CELLS_PER_MACRO / 2;
        let tap = if is_tapped { format!("( ram{} D )", cell / CELLS_PER_MACRO) } else { String::new() };
        writeln!(def, "- n{cell} ( c{} A ) ( c{cell} A ) {tap} ;", cell - 1).unwrap();
    }
    def += "END NETS\nEND DESIGN\n";
    let options = LoadOptions {
        lefs: vec![Input::new("all.lef", LEF)],
        halo: Some([HALO.into(); 2]),
        channel: Some(CHANNEL.into()),
        rules: (!rules.is_empty()).then(|| Input::new("rules.fp", rules)),
        ..LoadOptions::default()
    };
    parse(&Input::new("top.def", def), &options, |_| Err(io::ErrorKind::NotFound.into())).unwrap().model
}

/// The engine's own best layout.
fn placed(model: &Model, millis: u64) -> Layout {
    let worker = Worker::alone(model, millis * MILLI);
    run(&worker);
    let layout = worker.best().expect("the engine finds a layout").layout.clone();
    assert!(check(model, &layout).is_valid());
    layout
}

fn length(layout: &Layout) -> f64 {
    layout.estimate.as_ref().unwrap().wirelength.to_f64()
}

/// Chains of 50 cells each, of which the first has a terminal, and as many cells without a net.
fn chains(count: u32) -> Netlist {
    let cells = 100 * count;
    let mut netlist =
        Netlist { areas: vec![1.0; cells as usize], modules: vec![0; cells as usize], ..Netlist::default() };
    netlist.terminals.push(Terminal { block: None, at: [0.0; 2] });
    netlist.add_net(&[0, cells], 3.0);
    for cell in (0..cells / 2).filter(|cell| cell % 50 > 0) {
        netlist.add_net(&[cell - 1, cell], 1.0);
    }
    netlist
}

#[test]
fn clusters_keep_the_area_and_the_terminals() {
    let coarse = coarsen(chains(20), 100);
    assert!((80..=110).contains(&coarse.areas.len()), "{} clusters", coarse.areas.len());
    assert_eq!(coarse.areas.iter().sum::<f32>(), 2000.0);
    assert!(coarse.areas.iter().all(|&area| area <= 50.0) && coarse.inner_length > 0.0);
    let terminal = coarse.areas.len() as u32;
    assert_eq!(
        coarse.nets().filter(|(ends, _)| ends.contains(&terminal)).collect::<Vec<_>>(),
        [(&[0, terminal][..], 3.0)]
    );
    // A chain that is cut into runs has one net fewer than it has clusters.
    assert!(coarse.weights.len() < coarse.areas.len());
}

#[test]
fn a_sample_of_nets_weighs_as_much_as_all() {
    let (all, sample) = (chains(20), sampled(chains(20), 100));
    let [before, after] = [&all, &sample].map(|netlist| netlist.weights.iter().sum::<f32>());
    assert!(sample.weights.len() <= 101 && (before - after).abs() <= before / 100.0);
    assert_eq!(sample.net(0), all.net(0));
}

#[test]
fn the_field_of_a_charged_half_obeys_gauss() {
    // Less its mean, the charge is 1/2 on one half. So the field rises by 1/2 a bin from that wall.
    for axis in AXES {
        let (mut field, mut half) = (Field::new([16, 12]), [[0.0; 2], [16.0, 12.0]]);
        half[1][axis] /= 2.0;
        field.add_area(half);
        field.solve();
        let stamp = field.add_square([4.25, 4.25], 1.5, 1.0 / 2.25);
        for force in [
            field.force_on_area([[4.0; 2], [5.0; 2]]).map(|own| own / 4.5),
            field.force_on_square(&stamp).map(|own| own / 4.17),
        ] {
            assert!((force[axis] - 0.5).abs() < 0.01 && force[1 - axis].abs() < 0.01, "{force:?}");
        }
    }
}

#[test]
fn the_gradient_is_that_of_the_length_where_ends_are_far_apart() {
    let mut nets = Netlist::default();
    nets.add_net(&[0, 1, 2], 1.0);
    nets.add_net(&[2, 3], 0.5);
    let points = [[0.0, 128.0], [60.0, 20.0], [128.0, 70.0], [30.0, 0.0]];
    let mut wires = Wires::new(points.len(), [128.0; 2]);
    wires.update(&nets, &points, wires.least_smoothing());
    for (point, axis) in (0..points.len()).flat_map(|point| [(point, X), (point, Y)]) {
        let mut moved = points;
        moved[point][axis] += 1.0;
        let slope = wires::length(&nets, &moved) - wires::length(&nets, &points);
        assert!((f64::from(wires.gradient(point)[axis]) - slope).abs() < 0.01, "point {point} on axis {axis}");
    }
}

#[test]
fn macros_follow_the_chain_meet_the_tracks_and_leave_no_sliver() {
    let model = design("");
    let (layout, greedy) = (placed(&model, 200), Worker::alone(&model, 100 * MILLI));
    open(&greedy);
    assert!(length(&layout) < 0.9 * length(&greedy.best().unwrap().layout));
    assert!(layout.blocks[0].rect.at[X] < layout.blocks[MACROS - 1].rect.at[X]);
    assert_eq!(estimate(&model, &layout), layout.estimate);
    let is_sliver = |gap: Num| Num::whole(2) <= gap && gap < CHANNEL.into();
    let halos: Vec<Rect> = layout.blocks.iter().map(|own| own.rect.grown(HALO.into())).collect();
    for (own, halo) in layout.blocks.iter().zip(&halos) {
        let pin = own.rect.at[Y] + own.orientation.turn_point([Num::ratio(41, 10); 2], own.rect.size)[Y];
        assert!((pin - Num::ratio(15, 100)).is_multiple_of(Num::ratio(3, 10)), "a pin at {pin}");
        assert!(AXES.iter().all(|&axis| !is_sliver(halo.at[axis]) && !is_sliver(Num::from(CORE) - halo.end(axis))));
        for [across, up] in halos.iter().map(|other| halo.common(other).size) {
            assert!(!(across.max(up).is_positive() && is_sliver(-across.min(up))));
        }
    }
}

#[test]
fn macros_have_a_channel_between_them_unless_the_cells_need_the_room() {
    let narrowest_gap = |rules: &str| {
        let (layout, mut gaps) = (placed(&design(rules), 500), Vec::new());
        for (number, own) in layout.blocks.iter().enumerate() {
            for other in &layout.blocks[..number] {
                let [across, up] = own.rect.common(&other.rect).size;
                gaps.extend(up.is_positive().then_some(-across));
            }
        }
        gaps.into_iter().min().unwrap()
    };
    assert!(narrowest_gap("") >= Num::from(2 * HALO + CHANNEL));
    assert!(narrowest_gap("keepout 140 x 72 at (0, 68)") < Num::from(2 * HALO + CHANNEL));
}

#[test]
fn the_legalizer_keeps_its_own_rules() {
    for rules in [
        "require tiled(ram0, ram1, ram2, ram3, columns = 2) and on_boundary(ram7, side = top) and on_boundary(ram5)",
        "region east 70 x 140 at (70, 0); require inside(ram0, ram1, east) and outside(ram7, east) and not ram2.mirrored",
        "keepout 40 x 40 at (50, 50); set all snap 7 x 3; require ram3.x == 21",
        "spacing 4; set all rotatable halo 3 x 1",
    ] {
        placed(&design(rules), 80);
    }
}

#[test]
fn other_rules_are_left_to_the_general_engines() {
    placed(&design("require symmetric((ram0, ram1)) and gap(ram2, ram7) <= 5; block extra area 200"), 1500);
}

#[test]
fn an_estimate_depends_on_the_places() {
    let model = design("");
    let mut layout = placed(&model, 80);
    let good = length(&layout);
    let mut random = Random::new(1);
    for block in 1..MACROS {
        layout.blocks.swap(block, random.below(block));
    }
    assert!(estimate(&model, &layout).unwrap().wirelength.to_f64() > 1.2 * good);
}

#[test]
fn a_solve_is_repeatable_and_proves_only_that_rules_conflict() {
    let options = SolveOptions { work: Some(0.36), threads: 2.try_into().ok(), ..SolveOptions::default() };
    let model = design("");
    let [first, second] = [(); 2].map(|()| solve(&model, &options).unwrap());
    assert_eq!((first.status, &first.bound), (Status::Feasible, &vec![None]));
    assert_eq!(first.layout, second.layout);
    let options = SolveOptions { work: Some(5.0), ..options };
    let conflict = design("require left_of(ram0, ram1) and on_boundary(ram1, side = left)");
    assert_eq!(solve(&conflict, &options).unwrap().status, Status::Infeasible);
    let all_fixed: String =
        (0..MACROS).map(|ram| format!("set ram{ram} at ({}, {})\n", ram % 4 * 30, ram / 4 * 40)).collect();
    assert_eq!(solve(&design(&all_fixed), &options).unwrap().status, Status::Feasible);
}
