//! Counted work, gaps, time limits, and what a solve leaves behind.

use std::num::NonZeroUsize;
use std::process::Command;
use std::time::Duration;

use fplan::{Engine, Model, SolveOptions, solve, solve_with_progress};
use serde_json::json;

use crate::common::{Folder, Run};

const ENGINES: [Engine; 4] = [Engine::Auto, Engine::Search, Engine::Sat, Engine::Milp];

/// Blocks of many sizes, each with these clauses.
fn blocks(count: usize, clauses: &str) -> String {
    let block = |i: usize| format!("block b{i} {} x {} {clauses}\n", 3 + i * 7 % 11, 2 + i * 5 % 13);
    (0..count).map(block).collect()
}

fn nets(count: usize) -> String {
    let net = |i: usize| format!("net (b{i}, b{}); net (b{i}, b{}) weight 3\n", (i + 1) % count, (i + 3) % count);
    (0..count).map(net).collect()
}

/// A model for each portfolio and each of its engines, too hard to finish in a moment.
fn hard_models() -> Vec<String> {
    let uneven = |i: usize| format!("block b{i} {} x {} rotatable\n", 90 + i * i * 37 % 811, 70 + i * 389 % 743);
    let routes: String = (1..=14).map(|i| format!("route r{i} (s[{i}].p, s[{}].q)\n", (i + 4) % 14 + 1)).collect();
    vec![
        (1..=29).map(uneven).collect::<String>() + "minimize area",
        (1..=29).map(uneven).collect::<String>() + "outline 2347 x auto; minimize height",
        blocks(14, "rotatable") + &nets(14) + "minimize wirelength",
        blocks(10, "rotatable") + &nets(10) + "prefer b1.x == b2.y weight 9; minimize area + wirelength + penalty",
        blocks(30, "")
            + &nets(30)
            + "outline 60 x 60; require b1.cx == b7.cx and adjacent(b2, b9); minimize wirelength",
        blocks(150, "") + &nets(150) + "outline 130 x 130; pad p at (0, 9); net (p, b0); minimize wirelength",
        format!("block s[1..14] shape {{ p . ; + . ; + q }}\n{routes}minimize area"),
    ]
}

fn options(engine: Engine, threads: usize) -> SolveOptions {
    let mut options = SolveOptions::default();
    (options.engine, options.threads, options.seed) = (engine, NonZeroUsize::new(threads), 7);
    options
}

#[test]
fn counted_work_repeats_on_every_portfolio_and_engine() {
    for text in hard_models() {
        let model: Model = text.parse().unwrap();
        for (engine, threads) in ENGINES.into_iter().flat_map(|engine| [1, 2, 4].map(|threads| (engine, threads))) {
            let mut options = options(engine, threads);
            options.work = Some(0.36 / threads as f64);
            let result = || solve(&model, &options).map(|own| (own.status, own.layout, own.bound, own.engine)).unwrap();
            // The two disturb each other's timing.
            let (first, second) = std::thread::scope(|scope| {
                let other = scope.spawn(result);
                (result(), other.join().unwrap())
            });
            assert!(first == second, "{engine:?} on {threads} threads differs on\n{text}");
        }
    }
}

#[test]
fn every_engine_ends_at_its_time_limit() {
    const LIMIT: f64 = 0.3;
    for text in hard_models() {
        let folder = Folder::with("m.fp", &text);
        for engine in ["auto", "search", "sat", "milp"] {
            let solve = format!("fplan solve m.fp -q --threads 1 --time-limit {LIMIT} --engine {engine} || [ $? = 4 ]");
            let run = folder.shell(&format!("LC_ALL=C; TIMEFORMAT='%R %U %S'; time ({solve})")).exits(0);
            let times: Vec<f64> = run.stderr.split_whitespace().map(|seconds| seconds.parse().unwrap()).collect();
            // Time on the processor is held to the promise, since a busy machine stretches the time on the clock.
            assert!(times[0] >= LIMIT && times[1] + times[2] < LIMIT + 1.0, "{engine} took {times:?} on\n{text}");
        }
    }
}

#[test]
fn a_time_limit_that_cuts_counted_work_short_is_reported() {
    let folder = Folder::with("m.fp", &hard_models()[4]);
    let cut = folder.fplan("solve m.fp --json --work 9999 --time-limit 0.1").says("before the work was spent");
    assert_eq!(cut.json()["cut_short"], true);
    let whole = folder.fplan("solve m.fp --json --work 0.15 --time-limit 9999");
    assert_eq!((&whole.json()["cut_short"], whole.stderr.as_str()), (&json!(false), ""));
    for flags in ["--work -1", "--work NaN", "--gap -0.1", "--gap 1%"] {
        folder.fplan(&format!("solve m.fp {flags}")).exits(2).says("expected");
    }
}

#[test]
fn a_gap_ends_the_solve() {
    let folder = Folder::with("m.fp", &hard_models()[0]);
    let result = folder.fplan("solve m.fp --json --work 9999 --gap 0.05").exits(0).json();
    let [area, bound] = ["objective", "bound"].map(|key| result[key][0].as_f64().unwrap());
    assert!(result["status"] == "feasible" && bound < area && area <= 1.05 * bound, "{result}");
}

#[test]
fn a_layout_that_is_free_to_slide_lies_at_the_origin() {
    let text = "outline 100000000 x 100000000; block a 3 x 3; block b 3 x 3; block c 2 x 5
                net (a, b); net (b, c); net (a, c); minimize wirelength";
    let result = Folder::with("m.fp", text).fplan("solve m.fp --json --work 30").exits(0).json();
    assert_eq!(result["objective"], json!([10]));
    for axis in ["x", "y"] {
        let starts = result["blocks"].as_array().unwrap().iter().map(|block| block[axis].as_u64());
        assert_eq!(starts.min(), Some(Some(0)));
    }
}

/// A number from `/proc/self/status`.
fn status(key: &str) -> usize {
    let text = std::fs::read_to_string("/proc/self/status").unwrap();
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok()).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn many_solves_leave_no_thread_and_no_memory_behind() {
    const ALONE: &str = "FPLAN_TEST_IS_ALONE";
    /// The allocator keeps some of what is freed. One solver that is never dropped would pass this.
    const MOST_GROWTH_KB: usize = 24_000;
    if std::env::var_os(ALONE).is_none() {
        // Threads and memory belong to the process, so this test needs one of its own.
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["many_solves_leave_no_thread", "--nocapture"]).env(ALONE, "1").env("MALLOC_ARENA_MAX", "1");
        print!("{}", Run::of(&mut command).exits(0).prints("1 passed").stdout);
        return;
    }
    let models: Vec<Model> = hard_models().iter().map(|text| text.parse().unwrap()).collect();
    let (threads, mut memory) = (status("Threads:"), Vec::new());
    for call in 0..200 {
        let mut options = options(ENGINES[call % ENGINES.len()], 1 + call % 3);
        let is_cancelled = call % 5 < 2;
        options.work = Some(if is_cancelled { 9999.0 } else { 0.06 });
        let mut reports = 0;
        let report = |_: &fplan::Progress| {
            reports += 1;
            if is_cancelled && reports > call % 5 {
                options.cancel.cancel();
            }
        };
        solve_with_progress(&models[call % models.len()], &options, report).unwrap();
        memory.push(status("VmRSS:"));
    }
    // The kernel takes a thread off its list a moment after it can be joined.
    for _ in 0..1000 {
        if status("Threads:") > threads {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
    assert_eq!(status("Threads:"), threads);
    let [early, late] = [&memory[50..100], &memory[150..]].map(|some| *some.iter().min().unwrap());
    println!("{early} kB, then {late} kB");
    assert!(late < early + MOST_GROWTH_KB, "{memory:?}");
}
