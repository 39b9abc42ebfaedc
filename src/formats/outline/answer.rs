//! A fixed-outline answer: the wirelength, the count, then `name x y w h` for each soft module.

use crate::check::Measure;
use crate::formats::answer::{Answer, compare_claim};
use crate::formats::limits;
use crate::formats::reader::Reader;
use crate::formats::scan::Text;
use crate::model::{Expr, Layout, Model};

pub(in crate::formats) fn write(model: &Model, layout: &Layout) -> String {
    let soft = || model.blocks.iter().zip(&layout.blocks).filter(|(block, _)| block.at.is_none());
    let wirelength = Measure::new(model, layout).value(&Expr::Wirelength);
    let mut text = format!("Wirelength {wirelength}\nNumSoftModules {}\n", soft().count());
    for (block, placed) in soft() {
        let ([x, y], [width, height]) = (placed.rect.at, placed.rect.size);
        text += &format!("{} {x} {y} {width} {height}\n", block.name);
    }
    text
}

pub(in crate::formats) fn read<'a>(
    reader: &mut Reader,
    lines: impl Iterator<Item = Text<'a>>,
    model: &Model,
) -> Layout {
    let mut answer = Answer::new(model);
    let (mut claim, mut count, mut found) = (None, None, 0);
    for line in lines {
        match line.words()[..] {
            _ if reader.is_halted() => break,
            [key, word] if key.is_any(&["Wirelength", "HPWL"]) => {
                claim = reader.number(word, "wirelength", limits::STATED).map(|value| (word, value));
            }
            [key, word] if key.is_any(&["NumSoftModules", "SOFTMODULE"]) => count = reader.count(word, "count"),
            [name, x, y, width, height] => {
                found += 1;
                let (at, size) =
                    (reader.pair(x, y, "position", limits::PLACED), reader.pair(width, height, "size", limits::PLACED));
                if let (Some(block), Some(at)) = (answer.block(name.text), at) {
                    answer.place(block, at, size, None);
                }
            }
            _ => reader.malformed(line, "NAME X Y WIDTH HEIGHT"),
        }
    }
    reader.check_count(count, found, "soft modules");
    answer.add_fixed_blocks();
    let layout = answer.finish();
    compare_claim(reader, model, &layout, claim);
    layout
}
