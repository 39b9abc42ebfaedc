//! The GSRC Bookshelf floorplanning files: `.blocks`, with `.nets` and `.pl` beside it.

mod nets;
pub(super) mod placement;

use std::sync::Arc;

use super::reader::{Count, Names, Reader};
use super::scan::{self, Text};
use super::{Companions, decode, detect, free_block, grid_of_sizes, limits, minimize};
use crate::diagnostic::{Diagnostic, Error};
use crate::model::{AXES, BlockId, Body, Expr, Model, Num, Pad, PadId, Soft, Source, X, Y};

/// What a name in `.blocks` stands for.
#[derive(Clone, Copy)]
enum Node {
    Block(BlockId),
    Pad(PadId),
    /// Its line had an error, which says enough.
    Faulty,
}

/// The word of a record, the word of its count, and the plural for messages.
const KINDS: [[&str; 3]; 3] = [
    ["hardrectilinear", "NumHardRectilinearBlocks", "hard blocks"],
    ["softrectangular", "NumSoftRectangularBlocks", "soft blocks"],
    ["terminal", "NumTerminals", "terminals"],
];

pub(super) fn read_problem<'a>(
    reader: &mut Reader,
    lines: impl Iterator<Item = Text<'a>>,
    model: &mut Model,
    companions: Companions,
) -> Result<(), Error> {
    let names = read_blocks(reader, lines, model);
    let nets = open_companion(reader, companions, "nets")?;
    nets::read(reader, scan::lines(&nets, 1), &names, model);
    if !model.pads.is_empty() {
        let positions = open_companion(reader, companions, "pl")?;
        placement::read_pads(reader, scan::lines(&positions, 2), &names, model);
    }
    model.grid = grid_of_sizes(model);
    model.objectives.push(minimize(Expr::Wirelength, "wirelength"));
    Ok(())
}

fn open_companion(reader: &mut Reader, companions: Companions, extension: &str) -> Result<Arc<Source>, Error> {
    let (name, bytes) = companions(extension).map_err(|cause| {
        Diagnostic::error(format!("cannot read the .{extension} file of `{}`: {cause}", reader.sources[0].name))
            .help("a Bookshelf problem is a .blocks, a .nets and a .pl file of one name, in one folder")
    })?;
    let decoded = decode(&name, &bytes)?;
    reader.warnings.extend(decoded.warning);
    reader.sources.push(decoded.source.clone());
    Ok(decoded.source)
}

/// Reads `KEYWORD : COUNT` into `slot`, and says whether the line was that.
fn read_count(reader: &mut Reader, line: Text, keyword: &str, slot: &mut Option<Count>) -> bool {
    let words = line.words_between(&[':']);
    if !words.first().is_some_and(|word| word.is(keyword)) {
        return false;
    }
    if let Some(first) = slot {
        reader.repeated(line.span, first.span, &format!("`{keyword}`"));
    } else if let Some([_, count]) = reader.fields(line, &words, &format!("{keyword} : COUNT")) {
        *slot = reader.count(count, "count");
    }
    true
}

fn read_blocks<'a>(reader: &mut Reader, lines: impl Iterator<Item = Text<'a>>, model: &mut Model) -> Names<'a, Node> {
    let mut names = Names::default();
    let (mut declared, mut found) = ([None; 3], [0; 3]);
    for line in lines.filter(|&line| detect::banner(line).is_none()) {
        if reader.is_halted() {
            break;
        }
        if KINDS.iter().zip(&mut declared).any(|([_, keyword, _], slot)| read_count(reader, line, keyword, slot)) {
            continue;
        }
        let words = line.words();
        let Some(kind) = KINDS.iter().position(|[keyword, ..]| words.get(1).is_some_and(|word| word.is(keyword)))
        else {
            reader.malformed(line, "NAME hardrectilinear|softrectangular|terminal …");
            reader.declare(&mut names, words[0], Node::Faulty);
            continue;
        };
        found[kind] += 1;
        let node = match KINDS[kind][0] {
            "terminal" => read_terminal(reader, line, &words, model),
            "softrectangular" => read_soft(reader, line, &words).and_then(|body| add_block(reader, line, body, model)),
            _ => read_hard(reader, line, words[1]).and_then(|body| add_block(reader, line, body, model)),
        };
        reader.declare(&mut names, words[0], node.unwrap_or(Node::Faulty));
    }
    for (kind, [_, _, plural]) in KINDS.iter().enumerate() {
        reader.check_count(declared[kind], found[kind], plural);
    }
    names
}

fn add_block(reader: &mut Reader, line: Text, body: Body, model: &mut Model) -> Option<Node> {
    reader.has_room(line.span, model.blocks.len(), limits::BLOCKS, "blocks").then(|| {
        let mut block = free_block(line.words()[0].text, body, line.span);
        block.rotatable = matches!(block.body, Body::Hard(_));
        model.blocks.push(block);
        Node::Block(model.blocks.len() - 1)
    })
}

fn read_terminal(reader: &mut Reader, line: Text, words: &[Text], model: &mut Model) -> Option<Node> {
    let [name, _] = reader.fields(line, words, "NAME terminal")?;
    reader.has_room(line.span, model.pads.len(), limits::PADS, "pads").then(|| {
        model.pads.push(Pad { name: name.text.to_owned(), at: [Num::ZERO; 2], origin: line.span.into() });
        Node::Pad(model.pads.len() - 1)
    })
}

fn read_soft(reader: &mut Reader, line: Text, words: &[Text]) -> Option<Body> {
    let [_, _, area, first, second] = reader.fields(line, words, "NAME softrectangular AREA MIN_ASPECT MAX_ASPECT")?;
    let area = reader.positive(area, "area", limits::AREA);
    let [first, second] = [first, second].map(|word| reader.positive(word, "aspect ratio", limits::RATIO));
    // Files differ in which limit they give first.
    let aspect = [first?.min(second?), first?.max(second?)];
    Some(Body::Soft(Soft { min_area: area?, max_area: None, aspect }))
}

fn read_hard(reader: &mut Reader, line: Text, keyword: Text) -> Option<Body> {
    let mut words = line.words_between(&['(', ')', ',']);
    words.retain(|word| word.span.start >= keyword.span.end);
    if let Some(count) = words.first().filter(|count| count.looks_numeric() && count.text != "4") {
        let message = format!("a block with {} corners is not a rectangle", count.quoted());
        reader.error(count.span, message, "give its bounding box, or write it as a `shape` in a .fp model");
        return None;
    }
    if words.len() > 9 && line.text.matches(',').count() > 4 {
        let message = "the commas in these corners are ambiguous: one may mark decimals or thousands";
        reader.error(line.span, message, "write decimals with a point, as in `(2.5, 0)`");
        return None;
    }
    let [_, values @ ..] = reader.fields::<9>(line, &words, "NAME hardrectilinear 4 (X, Y) (X, Y) (X, Y) (X, Y)")?;
    let corners = values.chunks(2).map(|xy| reader.pair(xy[X], xy[Y], "coordinate", limits::LENGTH));
    let mut corners: Vec<[Num; 2]> = corners.collect::<Option<_>>()?;
    corners.sort_unstable();
    let (low, high) = (corners[0], corners[3]);
    let size = AXES.map(|axis| high[axis] - low[axis]);
    if corners[1..3] != [[low[X], high[Y]], [high[X], low[Y]]] || !size.iter().all(|side| side.is_positive()) {
        let message = "these corners do not make an upright rectangle with a width and a height above zero";
        reader.error(line.span, message, "a block of 4 x 2 is `(0, 0) (0, 2) (4, 2) (4, 0)`");
        return None;
    }
    if let Some(side) = size.iter().find(|&&side| !limits::LENGTH.holds(side)) {
        reader.error(line.span, limits::LENGTH.fault("side", &side.to_string()), "use another unit");
        return None;
    }
    Some(Body::Hard(vec![size]))
}
