//! Round trips through real solvers, and solvers that misbehave.

use serde_json::json;

use crate::common::Folder;

/// Its optimum is 5, above both its area bound and its greedy start's reach.
const STRIP: &str = "outline 5 x auto; block a 3 x 3; block b 3 x 2 rotatable; block \"c\u{e9} \\\\ *\" 2 x 2; block d 2 x 1; require left_of(d, a); minimize height";
const WIRED: &str = "outline 30 x 30; block a 7.75 x 4; block b 3 x 11.87 rotatable; block c 2 x 2; net (a, b) weight 3; net (a, c); maximize 100 - wirelength";

#[test]
fn sat_solvers_answer_every_encoding() {
    let folder = Folder::with("m.fp", STRIP);
    for (encoding, amo) in
        [("order", "pairwise"), ("cell", "sequential"), ("cell", "bitwise"), ("cell", "heule"), ("log", "pairwise")]
    {
        for solver in ["cadical m.cnf > m.out", "minisat m.cnf m.out"] {
            let round = |bound: u32| {
                folder
                    .fplan(&format!("compile m.fp -o m.cnf --bound {bound} --encoding {encoding} --amo {amo}"))
                    .exits(0)
                    .prints("clauses");
                folder.shell(solver);
                folder.fplan("decode m.fp m.cnf m.out --json")
            };
            assert_eq!(round(5).exits(0).json()["objective"], json!([5]));
            assert_eq!(round(4).exits(3).says("on trust").says("--bound 4").json()["status"], "infeasible");
        }
    }
}

#[test]
fn milp_solvers_answer_every_format() {
    let solvers = [
        ("lp", "cbc m.lp solve solu m.out"),
        ("mps", "cbc m.mps solve solu m.out"),
        ("lp", "glpsol --lp m.lp -o m.out"),
        ("mps", "glpsol --freemps m.mps -w m.out"),
    ];
    for (text, formulation, value) in [(STRIP, "bigm", "[5]"), (STRIP, "grid", "[5]"), (WIRED, "bigm", "[86.5]")] {
        for (extension, solver) in solvers {
            let folder = Folder::with("m.fp", text);
            folder.fplan(&format!("compile m.fp -o m.{extension} --formulation {formulation}")).exits(0).prints("rows");
            folder.shell(solver).exits(0);
            let decode = || folder.fplan(&format!("decode m.fp m.{extension} m.out --json"));
            assert_eq!(decode().exits(0).json()["objective"].to_string(), value, "{solver}");
            let whole = folder.read("m.out");
            folder.write("m.out", &whole[..whole.len() / 3]);
            decode().exits(1).says("the solver's output");
            folder
                .fplan(&format!(
                    "compile m.fp -o m.{extension} --formulation {formulation} --bound {}",
                    if text == STRIP { 4 } else { 87 }
                ))
                .exits(0);
            folder.shell(solver).exits(0);
            decode().exits(3);
        }
    }
}

#[test]
fn highs_gurobi_and_scip_files_are_read() {
    let folder = Folder::with("m.fp", STRIP);
    folder.shell("fplan compile m.fp -o m.lp; cbc m.lp printingOptions all solve solu m.out").exits(0);
    let text = folder.read("m.out");
    let rows =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|words| words[1].starts_with('x'));
    let values: Vec<String> = rows.map(|words| format!("{} {}\n", words[1], words[2])).collect();
    let sparse: String =
        values.iter().filter(|line| !line.ends_with(" 0\n")).map(|line| line.replace('\n', " \t(obj:0)\n")).collect();
    let files = [
        format!(
            "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 5\n# Columns {}\n{}# Rows 0\n\n# Dual solution values\nx1 9\n",
            values.len(),
            values.concat()
        ),
        format!("# Objective value = 5\n{}", values.concat()),
        format!("solution status: optimal solution found\nobjective value: 5\n{sparse}"),
    ];
    for file in files {
        folder.write("m.sol", &file);
        assert_eq!(folder.fplan("decode m.fp m.lp m.sol --json").exits(0).json()["objective"], json!([5]), "{file}");
    }
    for file in ["Model status\nInfeasible\n", "solution status: infeasible\nno solution available\n"] {
        folder.write("m.sol", file);
        folder.fplan("decode m.fp m.lp m.sol").exits(3);
    }
}

#[test]
fn wcnf_costs_are_the_objective_and_maxsat_output_is_read() {
    let folder = Folder::with(
        "m.fp",
        "outline 4 x 9; block a 3 x 2; block b 2 x 3; require a.y >= 1; minimize 2 * height + a.x then width",
    );
    folder.fplan("compile m.fp -o m.wcnf").exits(0).says("only the first");
    let text = folder.read("m.wcnf");
    let head: Vec<&str> = text.lines().find(|line| line.starts_with("p wcnf")).unwrap().split(' ').collect();
    let clauses: Vec<(&str, &str)> = text
        .lines()
        .filter(|line| line.starts_with(char::is_numeric))
        .map(|line| line.split_once(' ').unwrap())
        .collect();
    assert_eq!(clauses.len().to_string(), head[3]);
    let hard: Vec<&str> = clauses.iter().filter(|(weight, _)| *weight == head[4]).map(|(_, clause)| *clause).collect();
    folder.write("hard.cnf", format!("p cnf {} {}\n{}\n", head[2], hard.len(), hard.join("\n")));
    let answer = folder.shell("cadical -q hard.cnf").stdout;
    let lits: Vec<i32> =
        answer.split_whitespace().filter_map(|word| word.parse().ok()).filter(|&lit| lit != 0).collect();
    let broken =
        clauses.iter().filter(|(_, clause)| !clause.split(' ').any(|lit| lits.contains(&lit.parse().unwrap())));
    let cost: i64 = broken.map(|(weight, _)| weight.parse::<i64>().unwrap()).sum();
    let offset: i64 =
        text.lines().find(|line| line.ends_with("+ 1 * cost")).unwrap().rsplit(' ').nth(4).unwrap().parse().unwrap();
    let bits: String = lits.iter().map(|&lit| if lit > 0 { '1' } else { '0' }).collect();
    for values in [bits, lits.iter().map(|lit| format!("{lit} ")).collect()] {
        folder.write("m.out", format!("o {cost}\ns OPTIMUM FOUND\nv {values}\n"));
        let value = folder.fplan("decode m.fp m.wcnf m.out --json").exits(0).json()["objective"][0].as_i64().unwrap();
        assert!((10..=offset + cost).contains(&value), "{value} against {offset} + {cost}");
    }
}

#[test]
fn decode_refuses_other_models_and_broken_output() {
    let folder = Folder::with("m.fp", STRIP);
    folder.shell("fplan compile m.fp -o m.cnf; fplan compile m.fp -o again.cnf; cmp m.cnf again.cnf; cadical -q m.cnf > m.out || true").exits(0);
    folder.write("same.fp", format!("# Another comment.\n{STRIP}"));
    folder.fplan("decode same.fp m.cnf m.out").exits(0);
    folder.fplan("decode m.fp m.cnf m.out --rotate").exits(1).says("not made from this model");
    folder.fplan("decode m.fp m.out m.cnf").exits(1).says("no fingerprint");
    let whole = folder.read("m.out");
    for (text, message) in [
        (&whole[..whole.len() - 8], "cut short"),
        ("", "cut short"),
        ("s SATISFIABLE\nv 1 0\n", "does not solve"),
        ("s SATISFIABLE\nv 99999 0\n", "does not solve"),
    ] {
        folder.write("m.out", text);
        folder.fplan("decode m.fp m.cnf m.out").exits(1).says(message);
    }
    folder.write("m.out", "s UNKNOWN\n");
    folder.fplan("decode m.fp m.cnf m.out").exits(4);
}

#[test]
fn solver_cmd_drives_the_optimization() {
    let folder = Folder::with("m.fp", format!("{STRIP} then maximize d.y"));
    let expected = folder.fplan("solve m.fp --json").exits(0).json()["objective"].clone();
    for command in [
        "cadical {input}",
        "minisat {input} {output}",
        "cbc {input} solve solu {output}",
        "glpsol --freemps {input} -o {output}",
    ] {
        let result = folder.fplan(&format!("solve m.fp --json --solver-cmd '{command}'")).exits(0).json();
        assert_eq!((&result["status"], &result["objective"]), (&json!("optimal"), &expected), "{command}");
    }
    folder.shell("mkdir 'a b; $(touch x)'; TMPDIR=\"$PWD/a b; \\$(touch x)\" fplan solve m.fp --solver-cmd 'cadical {input}'; rmdir a\\ b*").exits(0);
    assert_eq!(folder.files(), ["m.fp"]);
}

#[test]
fn a_solver_that_crashes_or_lies_is_an_error_and_spoils_nothing() {
    let folder = Folder::with("m.fp", STRIP);
    folder.write("earlier.json", "earlier");
    let cases = [
        ("kill -SEGV $$", "failed (signal: 11"),
        ("echo out of luck >&2; exit 1", "out of luck"),
        ("echo s SATISFIABLE; echo v 1 0", "does not solve"),
        ("true", "cut short"),
    ];
    for (script, message) in cases {
        folder
            .fplan(&format!("solve m.fp -o earlier.json --solver-cmd \"sh -c '{script}' {{input}}\""))
            .exits(1)
            .says(message);
        assert_eq!((folder.read("earlier.json"), folder.files().len()), ("earlier".to_owned(), 2));
    }
    folder.fplan("solve m.fp --solver-cmd 'no-such-solver {input}'").exits(1).says("cannot be run");
    folder.write("easy.fp", "outline 5 x auto; block a[1..3] 3 x 3; block b 1 x 1; minimize height");
    folder
        .fplan("solve easy.fp --solver-cmd \"sh -c 'echo s UNSATISFIABLE' {input}\"")
        .exits(1)
        .says("but there is one")
        .prints("Feasible");
}
