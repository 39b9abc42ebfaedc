//! Recognizes a file's format by its first lines.

use super::scan::{self, Text};
use crate::diagnostic::Diagnostic;
use crate::model::{Format, Source};

/// A data file may start with this many lines of title.
pub(super) const TITLE_LINES: usize = 3;

/// The format, and how many lines of title stand above the data. What is no data file is a `.fp` model.
pub(crate) fn problem_format(source: &Source) -> Result<(Format, usize), Diagnostic> {
    for (index, line) in scan::lines(source, 0).take(TITLE_LINES + 1).enumerate() {
        if let Some(format) = format_started_by(line) {
            return Ok((format, index));
        }
        if let Some((kind, help)) = no_problem(line).filter(|_| index == 0) {
            return Err(Diagnostic::error(format!("`{}` is {kind}, not a model", source.name)).help(help));
        }
        // Inside a bracket or a shape, a model's line can look like anything.
        if line.text.matches(['(', '[', '{']).count() > line.text.matches([')', ']', '}']).count() {
            break;
        }
    }
    Ok((Format::Fp, 0))
}

fn format_started_by(line: Text) -> Option<Format> {
    let words = line.words_between(&[':']);
    let heads = |keywords: &[&str]| {
        let rest = keywords.iter().find_map(|keyword| line.after(keyword));
        rest.is_some_and(|rest| rest.words_between(&[':', 'x', 'X', '×']).iter().all(|word| word.looks_numeric()))
    };
    let lists_a_block = matches!(&words[..], [name, kind, rest @ ..] if !name.is("block") && rest.len() >= 3
        && kind.is_any(&["hardrectilinear", "softrectangular"]) && rest[0].looks_numeric());
    if heads(&["size", "block_num"]) {
        Some(Format::Adc)
    } else if heads(&["chipsize", "chip", "numsoftmodules", "numfixedmodules", "softmodule"]) {
        Some(Format::FixedOutline)
    } else if heads(&["numsoftrectangularblocks", "numhardrectilinearblocks", "numterminals"])
        || banner(line).is_some_and(|kind| kind.is("blocks"))
        || lists_a_block
    {
        Some(Format::Bookshelf)
    } else {
        (!words.is_empty() && line.words().iter().all(|word| word.looks_numeric())).then_some(Format::Strip)
    }
}

/// The kind of Bookshelf file that a line such as `UCLA nets 1.0` announces.
pub(super) fn banner(line: Text<'_>) -> Option<Text<'_>> {
    match line.words()[..] {
        [school, kind, _] if school.is_any(&["ucla", "ucsc"]) && kind.is_any(&["blocks", "nets", "pl", "nodes"]) => {
            Some(kind)
        }
        _ => None,
    }
}

fn no_problem(line: Text) -> Option<(&'static str, &'static str)> {
    if line.text.starts_with('{') {
        Some(("JSON", "give the model first, and a layout after it"))
    } else if banner(line).is_some() || line.after("numnets").is_some() || line.after("netdegree").is_some() {
        Some(("a Bookshelf file without blocks", "give the .blocks file; its .nets and .pl are found beside it"))
    } else {
        None
    }
}

/// The format of an answer to a problem in `own`, and how many lines stand above its data.
pub(super) fn answer_format(source: &Source, own: &Format) -> Result<(Format, usize), Diagnostic> {
    for (index, line) in scan::lines(source, 0).take(TITLE_LINES + 1).enumerate() {
        let found = match line.words()[..] {
            _ if banner(line).is_some_and(|kind| kind.is("pl")) => return Ok((Format::Bookshelf, 0)),
            [key, value] if key.is_any(&["wirelength", "hpwl", "numsoftmodules"]) && value.looks_numeric() => {
                Format::FixedOutline
            }
            [width, height] if width.looks_numeric() && height.looks_numeric() => Format::Strip,
            _ if line.after("size").is_some() && format_started_by(line).is_some() => Format::Adc,
            [_, x, y, ..]
                if x.looks_numeric() && y.looks_numeric() && matches!(own, Format::Bookshelf | Format::Fp) =>
            {
                return Ok((Format::Bookshelf, 0));
            }
            _ => continue,
        };
        return Ok((found, index));
    }
    Err(Diagnostic::error(format!("`{}` is not a layout", source.name))
        .help("give the JSON that `solve` writes, or an answer in the problem's own format"))
}

/// Whether a line is `A12` or `GET A12`.
pub(super) fn names_adc_answer(line: Text) -> bool {
    line.after("GET").unwrap_or(line).after("A").is_some_and(Text::looks_numeric)
}
