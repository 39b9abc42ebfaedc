//! The annealer against the checker, and on small models of each kind of structure.

use super::follow::{Follower, Mode, Preferred};
use super::space::{NOISE, Placed, SearchSpace};
use super::{polish, run};
use crate::check::check;
use crate::engines::{MILLI, Random, Work, Worker};
use crate::ir::Ir;
use crate::load::from_text;
use crate::model::{Layout, Num, Orientation, Placement, Rect};
use crate::testing::{random_model, seeds};

/// The first cost that the annealer alone reaches, or 0 without an objective.
fn annealed(text: &str, work: Work) -> Option<Num> {
    let worker = Worker::alone(&from_text(text), work);
    run(&worker);
    worker.best().map(|best| best.costs.first().copied().unwrap_or_default())
}

/// The first cost after polishing upright blocks at `[x, y, width, height]`.
fn polished(text: &str, boxes: &[[i64; 4]]) -> Option<Num> {
    let model = from_text(text);
    let placement = |&[x, y, width, height]: &[i64; 4]| {
        Placement::new(Rect { at: [x, y].map(Num::from), size: [width, height].map(Num::from) }, Orientation::UPRIGHT)
    };
    let layout = Layout::new(boxes.iter().map(placement).collect(), Vec::new());
    let verdict = check(&model, &polish(&Worker::alone(&model, 1000 * MILLI), &layout)?);
    assert!(verdict.is_valid(), "{text}");
    Some(verdict.objective?[0])
}

#[test]
fn a_candidate_without_violations_passes_the_checker() {
    let mut legal = 0;
    for seed in seeds(150) {
        let text = random_model(seed);
        let Ok(model) = text.parse() else { continue };
        let (ir, mut random) = (Ir::new(&model), Random::new(seed));
        let Some(space) = SearchSpace::of(&ir).filter(|_| !ir.has_shapes()) else { continue };
        for _ in 0..20 {
            let mut placed = space.first_places();
            for &block in &space.movable {
                let (item, at) = (&space.items[block], space.frame.map(|side| side * random.unit()));
                if !item.is_optional || random.one_in(2) {
                    placed[block] = item.confine(Placed { at, ..random.pick(&item.variants) }).unwrap();
                }
            }
            let candidate = space.candidate(placed);
            if super::polish::Polished::of(&space, candidate.clone()).is_legal() {
                assert!(check(&model, &space.layout(&ir, &candidate)).is_valid(), "{text}\n{candidate:?}");
                legal += 1;
            }
        }
    }
    assert!(legal > 100);
}

#[test]
fn structure_survives_every_move_that_is_followed() {
    let text = "grid 1; outline 60 x 60; block m[1..3] 6 x 4; block p[1..4] 4 x 5; block c 8 x 3
        block s[1..2] area 30
        require m[2].x == m[1].right + 2 and m[2].y == m[1].y and m[3].x == m[1].x and m[3].y == m[1].top
        require p[1].cx + p[2].cx == 2 * c.cx and p[1].y == p[2].y and p[3].cx + p[4].cx == 2 * c.cx and p[3].y == p[4].y
        require s[1].width == s[2].width and s[1].height == s[2].height and on_boundary(s[1])";
    let space = SearchSpace::of(&Ir::new(&from_text(text))).unwrap();
    let (mut follower, mut random) = (Follower::new(&space), Random::new(1));
    let middle = space.first_places().into_iter().map(|own| Placed { at: [25.0; 2], ..own });
    let mut candidate = space.candidate(middle.collect());
    follower.enforce(&mut candidate);
    for _ in 0..500 {
        let block = random.below(space.blocks);
        let placed =
            Placed { at: [0; 2].map(|_| 70.0 * random.unit() - 5.0), ..random.pick(&space.items[block].variants) };
        let (mut changes, mode) =
            (vec![(block, placed)], Mode { preferred: Preferred::None, is_collective: random.one_in(2) });
        assert!(follower.complete(&candidate, &mut changes, mode));
        for (block, placed) in changes {
            candidate.set(&space.anchors, block, placed);
        }
        assert!(space.miss(&candidate) <= NOISE, "{candidate:?}");
    }
}

#[test]
fn polishing_keeps_rules_and_removes_overlap() {
    let chain = "grid 1; outline 30 x 10; block a 4 x 4; block b 4 x 4; net (a, b); minimize wirelength";
    assert_eq!(polished(chain, &[[0, 0, 4, 4], [3, 1, 4, 4]]), Some(Num::whole(4)));
    assert_eq!(
        polished(&format!("{chain}; require gap(a, b) >= 3"), &[[0, 0, 4, 4], [20, 5, 4, 4]]),
        Some(Num::whole(7))
    );
    assert_eq!(
        polished(
            "grid 1; outline 6 x 4; block a 4 x 4 at (1, 0); block b 2 x 2; minimize width",
            &[[1, 0, 4, 4], [4, 0, 2, 2]]
        ),
        None
    );
}

#[test]
fn polishing_draws_a_mirrored_pair_together() {
    let text = "grid 1; outline 40 x 10; block a 4 x 4; block b 4 x 4; block c 2 x 4; net (a, b); minimize wirelength
        require a.cx + b.cx == 2 * c.cx and a.y == b.y";
    assert_eq!(polished(text, &[[0, 0, 4, 4], [30, 0, 4, 4], [16, 0, 2, 4]]), Some(Num::whole(6)));
}

#[test]
fn polishing_meets_a_preference_that_is_nearly_met() {
    let text = "grid 1; outline 90 x 90; block a 40 x 40; block b 40 x 40; prefer a.y == b.y + 3; minimize penalty";
    assert_eq!(polished(text, &[[0, 1, 40, 40], [45, 0, 40, 40]]), Some(Num::ZERO));
}

#[test]
fn blocks_on_a_fine_lattice_get_a_layout() {
    let text = "outline 300 x 200; block m[1..4] 123.45 x 87.21
        for i in 1..4 { require exactly_one(m[i].x == 0.46 * k for k in 0..400) and exactly_one(m[i].y == 2.72 * k for k in 0..50) }";
    assert!(annealed(text, 20 * MILLI).is_some());
}

#[test]
fn an_auto_side_shrinks_with_the_blocks_that_touch_it() {
    let text = "grid 1; block b[1..6] 10 x 10; for i in 1..6 { require on_boundary(b[i]) }
        require b[1].right == width and b[2].top == height; minimize area";
    assert_eq!(annealed(text, 40 * MILLI), Some(Num::whole(600)));
}

/// Squares of side 10 in a mesh, whose shortest layout is the mesh itself, with 10 for each net.
fn mesh(side: usize, outline: &str) -> String {
    let last = side * side;
    format!(
        "grid 1; outline {outline}; block b[1..{last}] 10 x 10; minimize wirelength
        for i in 1..{side} {{ for j in 2..{side} {{
            net (b[{side} * (i - 1) + j - 1], b[{side} * (i - 1) + j]); net (b[{side} * (j - 2) + i], b[{side} * (j - 1) + i])
        }} }}"
    )
}

#[test]
fn a_large_mesh_is_untangled_by_its_start() {
    let shortest = 10 * 2 * 20 * 19;
    let found = annealed(&mesh(20, "224 x 224"), 300 * MILLI).unwrap();
    assert!(found < Num::whole(shortest * 3 / 2), "{found}");
}

#[test]
fn global_placement_copes_with_odd_outlines_and_far_pads() {
    for (outline, more) in [
        ("10 x 100000", ""),
        ("auto x auto", "pad far at (900000, 0); net (far, b[1])"),
        ("400 x 400", "keepout 400 x 280 at (0, 0); block spare 5 x 5 optional"),
    ] {
        assert!(annealed(&format!("{}\n{more}", mesh(8, outline)), 150 * MILLI).is_some(), "{outline}");
    }
}

#[test]
fn an_auto_outline_needs_no_free_block() {
    let text = "block a 1.5 x 1 optional; block b 0.5 x 1 or 1.5 x 1 rotatable at (0, 0)
        minimize 3 * count(not a.placed) + a.top";
    assert_eq!(annealed(text, 20 * MILLI), Some(Num::ONE));
}
