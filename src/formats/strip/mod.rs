//! Strip packing: the plate's width, the number of blocks, then `w h` for each.

pub(super) mod answer;

use super::reader::Reader;
use super::scan::Text;
use super::{free_block, grid_of_sizes, limits, minimize};
use crate::model::{Body, Expr, Model, Y};

pub(super) fn read_problem<'a>(reader: &mut Reader, mut lines: impl Iterator<Item = Text<'a>>, model: &mut Model) {
    let (Some(width_line), Some(count_line)) = (lines.next(), lines.next()) else {
        return reader.missing("the number of blocks, which follows a strip's width");
    };
    let width = reader.fields(width_line, &width_line.words(), "STRIP_WIDTH");
    model.outline = [width.and_then(|[word]| reader.positive(word, "strip's width", limits::LENGTH)), None];
    model.outline_origin = width_line.span.into();
    let count = reader.fields(count_line, &count_line.words(), "NUMBER_OF_BLOCKS");
    let count = count.and_then(|[word]| reader.count(word, "number of blocks"));

    let mut rows = 0;
    for line in lines {
        if reader.is_halted() || !reader.has_room(line.span, rows, limits::BLOCKS, "blocks") {
            return;
        }
        rows += 1;
        if let Some(size) = reader.fields(line, &line.words(), "WIDTH HEIGHT").and_then(|[w, h]| reader.size(w, h)) {
            model.blocks.push(free_block(format!("b{rows}"), Body::Hard(vec![size]), line.span));
        }
    }
    reader.check_count(count, rows, "blocks");
    model.grid = grid_of_sizes(model);
    model.objectives.push(minimize(Expr::Extent(Y), "height"));
}
