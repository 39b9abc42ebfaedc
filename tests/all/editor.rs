//! The formatter, the language server and the TextMate grammar.

use serde_json::{Value, json};

use crate::common::{Folder, project_path};

const MESSY: &str = "# head\n\n\nPARAM n=2;block a[ 1 .. n ]4X2 ROTATABLE#tail\nblock s shape{ # shape\n p  long # row\n # alone\n + .\n}\n\
    for i in 1..n{\n\n net(a[i],   # first\n  # between\n s.p\n)weight-(-2)\n require not(a[i].x>=.5)or abs(a[i].y-1)<=2*i}\npin s.q at(50%,0)\nminimize wirelength";
const TIDY: &str = "# head\n\nparam n = 2\nblock a[1..n] 4 x 2 rotatable  # tail\nblock s shape {  # shape\n  p    long  # row\n  # alone\n  +    .\n}\n\
    for i in 1..n {\n  net (a[i],  # first\n    # between\n    s.p\n  ) weight -(-2)\n  require not (a[i].x >= .5) or abs(a[i].y - 1) <= 2 * i\n}\npin s.q at (50%, 0)\nminimize wirelength\n";

#[test]
fn fmt_has_one_style_and_keeps_comments_and_meaning() {
    let folder = Folder::with("m.fp", MESSY.replace("#tail", "# tail"));
    let compiled = || folder.fplan("compile m.fp --outline 9x9 --to lp -o -").exits(0).stdout;
    let before = compiled();
    folder.fplan("fmt --check m.fp").exits(1).says("is not formatted");
    folder.fplan("fmt m.fp").exits(0);
    assert_eq!((folder.read("m.fp"), compiled()), (TIDY.to_owned(), before));
    folder.fplan("fmt --check m.fp").exits(0);
    folder.write("broken.fp", "block  a 4 x");
    folder.fplan("fmt broken.fp").exits(1).says("broken.fp:1:");
    assert_eq!(folder.read("broken.fp"), "block  a 4 x");
}

#[test]
fn the_language_server_answers_an_editor() {
    let document = json!({"uri": "file:///m.fp"});
    let at = |line: u32, character: u32| json!({"textDocument": document, "position": {"line": line, "character": character}});
    let fixed = "param n=2\nblock \"😀\" 1 x 1; block cpu 2*n x 3\npin cpu.clk at (0, 0)\nrequire cpu.clk.x <= width\n";
    let messages = [
        json!({"id": 0, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"method": "initialized", "params": {}}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": {"uri": "file:///m.fp", "text": "block \"😀\" 1 x 1; require cpu.x == 0"}}}),
        json!({"method": "textDocument/didChange", "params": {"textDocument": document, "contentChanges": [{"text": fixed}]}}),
        json!({"id": 1, "method": "textDocument/hover", "params": at(3, 9)}),
        json!({"id": 2, "method": "textDocument/definition", "params": at(3, 13)}),
        json!({"id": 3, "method": "textDocument/completion", "params": at(3, 12)}),
        json!({"id": 4, "method": "textDocument/formatting", "params": {"textDocument": document}}),
        json!({"id": 5, "method": "textDocument/hover", "params": at(3, 23)}),
        json!({"id": 6, "method": "shutdown"}),
        json!({"method": "exit"}),
    ];
    let framed = messages.map(|mut message| {
        message["jsonrpc"] = "2.0".into();
        format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len())
    });
    let output = Folder::new().fplan_reading("lsp", framed.concat()).exits(0).stdout;
    let replies: Vec<Value> = output
        .split("Content-Length")
        .skip(1)
        .map(|part| serde_json::from_str(part.split_once("\r\n\r\n").unwrap().1).unwrap())
        .collect();
    assert_eq!(
        replies[1]["params"]["diagnostics"][0]["range"],
        json!({"start": {"line": 0, "character": 26}, "end": {"line": 0, "character": 29}})
    );
    assert_eq!(replies[2]["params"]["diagnostics"], json!([]));
    assert_eq!(replies[3]["result"]["contents"]["value"], "block cpu 2*n x 3\n\n4 x 3");
    assert_eq!(replies[4]["result"]["range"]["start"], json!({"line": 2, "character": 8}));
    let labels: Vec<&str> =
        replies[5]["result"].as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap()).collect();
    assert!(labels.contains(&"clk") && labels.contains(&"cx") && !labels.contains(&"require"));
    assert!(replies[6]["result"][0]["newText"].as_str().unwrap().starts_with("param n = 2\n"));
    assert!(replies[7]["result"]["contents"]["value"].as_str().unwrap().contains("rightmost"));
}

#[test]
fn the_textmate_grammar_knows_every_word() {
    let grammar: Value =
        serde_json::from_str(&std::fs::read_to_string(project_path("editors/vscode/fplan.tmLanguage.json")).unwrap())
            .unwrap();
    let patterns = grammar.to_string();
    let words: Vec<&str> = patterns.split(|own: char| !own.is_alphanumeric() && own != '_').collect();
    for (word, _) in fplan::Document::new(String::new()).completions(0) {
        assert!(words.contains(&word.as_str()), "{word}");
    }
}
