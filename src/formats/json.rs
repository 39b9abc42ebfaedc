//! Reads a layout from the JSON that a solve prints.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::{Deserializer, Error as _};

use super::answer::Answer;
use super::limits;
use super::scan::quote;
use crate::diagnostic::Diagnostic;
use crate::model::{Layout, Model, Num, Rotation, Source, Span};

/// Changes only if a key changes its meaning.
pub(crate) const LAYOUT_VERSION: u32 = 1;

#[derive(Deserialize)]
struct File {
    format: Option<u32>,
    status: Option<String>,
    blocks: Vec<Block>,
    #[serde(default)]
    routes: Vec<Route>,
}

#[derive(Deserialize)]
struct Block {
    name: String,
    x: Length,
    y: Length,
    width: Option<Length>,
    height: Option<Length>,
    rotation: Option<Turn>,
}

#[derive(Deserialize)]
struct Route {
    name: String,
    cells: Vec<[i32; 2]>,
}

struct Length(Num);
struct Turn(Rotation);

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Length, D::Error> {
        let text = serde_json::Number::deserialize(input)?.to_string();
        let value = text.parse().ok().filter(|&value| limits::PLACED.holds(value));
        value.map(Length).ok_or_else(|| D::Error::custom(limits::PLACED.fault("number", &quote(&text))))
    }
}

impl<'de> Deserialize<'de> for Turn {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Turn, D::Error> {
        let Length(degrees) = Length::deserialize(input)?;
        let turn = Rotation::ALL.into_iter().find(|turn| degrees == i64::from(turn.degrees()).into());
        turn.map(Turn).ok_or_else(|| D::Error::custom(format!("a rotation is 0, 90, 180 or 270, not {degrees}")))
    }
}

pub(super) fn read_layout(source: &Arc<Source>, model: &Model) -> Result<Layout, Diagnostic> {
    let file: File =
        serde_json::from_str(&with_plain_spaces(&source.text)).map_err(|error| describe(source, &error))?;
    if let Some(version) = file.format.filter(|&version| version != LAYOUT_VERSION) {
        let message =
            format!("`{}` is a layout of format {version}, but this fplan reads format {LAYOUT_VERSION}", source.name);
        return Err(Diagnostic::error(message).help("upgrade fplan"));
    }
    let mut answer = Answer::new(model);
    if let Some(status @ ("unknown" | "infeasible")) = file.status.as_deref().filter(|_| file.blocks.is_empty()) {
        answer.mismatch(format!("the file holds no layout: its status is `{status}`"));
    }
    for block in file.blocks {
        let Some(id) = answer.block(&block.name) else { continue };
        if block.width.is_some() != block.height.is_some() {
            answer.mismatch(format!("the layout gives only one side of `{}`", block.name));
        }
        let size = block.width.zip(block.height).map(|(width, height)| [width.0, height.0]);
        answer.place(id, [block.x.0, block.y.0], size, block.rotation.map(|turn| turn.0));
    }
    let routes: rustc_hash::FxHashMap<&str, usize> =
        model.routes.iter().map(|route| route.name.as_str()).zip(0..).collect();
    for route in file.routes {
        match routes.get(route.name.as_str()) {
            Some(&id) if answer.routes[id].is_empty() => {
                answer.routes[id] = route.cells.iter().map(|cell| cell.map(i64::from)).collect();
            }
            Some(_) => answer.mismatch(format!("the layout draws route `{}` twice", route.name)),
            None => answer.mismatch(format!("the layout draws {}, which is no route of the model", quote(&route.name))),
        }
    }
    Ok(answer.finish())
}

/// Text that was pasted from a page has no-break spaces, which JSON lacks. Offsets stay as they are.
fn with_plain_spaces(text: &str) -> String {
    let (mut plain, mut in_string, mut is_escaped) = (String::with_capacity(text.len()), false, false);
    for character in text.chars() {
        in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        if character == '\u{a0}' && !in_string { plain += "  " } else { plain.push(character) }
    }
    plain
}

fn describe(source: &Arc<Source>, error: &serde_json::Error) -> Diagnostic {
    let lines_before = source.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len);
    let offset = (lines_before.sum::<usize>() + error.column()).min(source.text.len());
    let (start, last) = source.text.char_indices().take_while(|&(at, _)| at < offset).last().unwrap_or((0, ' '));
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
    Diagnostic::error(format!("this is not a layout: {cause}"))
        .at(std::slice::from_ref(source), Span { file: 0, start, end: start + last.len_utf8() }, "")
        .help("a layout has `blocks`, each with a `name`, `x`, `y`, `width`, `height` and `rotation`")
}
