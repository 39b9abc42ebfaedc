//! The language server, on standard input and output.

use std::collections::BTreeMap;

use fplan::{Diagnostic, Document, Input};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{self as lsp, Position, Range, TextDocumentIdentifier, TextDocumentPositionParams, Uri};
use serde_json::{Value, from_value, json};

use super::failure::{Exit, Failure};

type Documents = BTreeMap<String, Document>;

pub fn serve() -> Result<Exit, Failure> {
    let failed = |cause: &dyn std::fmt::Display| {
        Failure::input(Diagnostic::error(format!("the editor's connection failed: {cause}")))
    };
    let (connection, threads) = Connection::stdio();
    let capabilities = json!({
        "textDocumentSync": lsp::TextDocumentSyncKind::FULL, "hoverProvider": true, "definitionProvider": true,
        "completionProvider": {"triggerCharacters": ["."]}, "documentFormattingProvider": true,
    });
    connection.initialize(capabilities).map_err(|cause| failed(&cause))?;
    let mut documents = Documents::new();
    for message in &connection.receiver {
        let reply = match message {
            Message::Request(request) if connection.handle_shutdown(&request).map_err(|cause| failed(&cause))? => break,
            Message::Request(request) => Some(answer(&documents, request).into()),
            Message::Notification(notice) => take_notice(&mut documents, notice).map(Message::from),
            Message::Response(_) => None,
        };
        if let Some(reply) = reply {
            connection.sender.send(reply).map_err(|cause| failed(&cause))?;
        }
    }
    drop(connection);
    threads.join().map_err(|cause| failed(&cause))?;
    Ok(Exit::Done)
}

fn take_notice(documents: &mut Documents, notice: Notification) -> Option<Notification> {
    let uri = notice.params["textDocument"]["uri"].as_str()?.to_owned();
    let text = match notice.method.as_str() {
        "textDocument/didOpen" => Some(notice.params["textDocument"]["text"].as_str()?),
        "textDocument/didChange" => Some(notice.params["contentChanges"].as_array()?.last()?["text"].as_str()?),
        "textDocument/didClose" => None,
        _ => return None,
    };
    documents.remove(&uri);
    documents.extend(text.map(|text| (uri.clone(), Document::new(text.to_owned()))));
    let describe = |document: &Document, own: &Diagnostic| lsp::Diagnostic {
        range: range(document.text(), own.range().unwrap_or_default()),
        severity: Some(if own.is_warning() {
            lsp::DiagnosticSeverity::WARNING
        } else {
            lsp::DiagnosticSeverity::ERROR
        }),
        source: Some("fplan".to_owned()),
        message: own.advice().map_or(own.message().to_owned(), |advice| format!("{}\n{advice}", own.message())),
        ..lsp::Diagnostic::default()
    };
    let diagnostics: Vec<_> = documents
        .get(&uri)
        .iter()
        .flat_map(|document| document.diagnostics().iter().map(|own| describe(document, own)))
        .collect();
    Some(Notification::new(
        "textDocument/publishDiagnostics".to_owned(),
        json!({"uri": uri, "diagnostics": diagnostics}),
    ))
}

fn answer(documents: &Documents, Request { id, method, params }: Request) -> Response {
    let target = from_value::<TextDocumentIdentifier>(params["textDocument"].clone()).ok().map(|own| own.uri);
    let document = target.as_ref().and_then(|uri: &Uri| documents.get(uri.as_str()));
    let position = from_value::<TextDocumentPositionParams>(params).ok().map(|own| own.position);
    let place = document.zip(position).map(|(document, position)| (document, offset(document.text(), position)));
    let result: Option<Value> = match method.as_str() {
        "textDocument/hover" => place
            .and_then(|(document, at)| document.hover(at))
            .map(|text| json!({"contents": {"kind": "plaintext", "value": text}})),
        "textDocument/definition" => place.and_then(|(document, at)| {
            Some(json!({"uri": target, "range": range(document.text(), document.definition(at)?)}))
        }),
        "textDocument/completion" => place.map(|(document, at)| {
            document.completions(at).iter().map(|(label, detail)| json!({"label": label, "detail": detail})).collect()
        }),
        "textDocument/formatting" => document.map(Document::text).and_then(|text| {
            Some(json!([{"range": range(text, 0..text.len()), "newText": fplan::format(&Input::new("", text)).ok()?}]))
        }),
        _ => return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("`{method}` is not supported")),
    };
    Response::new_ok(id, result)
}

/// The protocol counts columns in UTF-16 units.
fn range(text: &str, bytes: std::ops::Range<usize>) -> Range {
    let [start, end] = [bytes.start, bytes.end].map(|offset| {
        let before = text.get(..offset).unwrap_or(text);
        let line = before.rsplit('\n').next().unwrap_or_default();
        Position::new(before.matches('\n').count() as u32, line.encode_utf16().count() as u32)
    });
    Range { start, end }
}

fn offset(text: &str, position: Position) -> usize {
    let start: usize = text.split_inclusive('\n').take(position.line as usize).map(str::len).sum();
    let mut units = 0;
    let before = text[start..].chars().take_while(|&own| {
        units += own.len_utf16();
        own != '\n' && units <= position.character as usize
    });
    start + before.map(char::len_utf8).sum::<usize>()
}
