//! Lines and words that know their place in the file.

use super::limits;
use crate::model::{Source, Span};

/// A stretch of one line, with no blank at either end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Text<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// Any Unicode space, or a zero-width one that came along with pasted text.
fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || letter == '\u{200b}'
}

/// The lines that hold something, without their comments. `file` is the source's index in the model.
pub(super) fn lines(source: &Source, file: usize) -> impl Iterator<Item = Text<'_>> + Clone {
    let whole = Text { text: &source.text, span: Span { file, start: 0, end: source.text.len() } };
    source.text.split('\n').map(move |line| whole.part(without_comment(line))).filter(|line| !line.text.is_empty())
}

/// A `#` starts a comment at the start of a word, unless it is a number sign, as in `BLOCK #1`.
fn without_comment(line: &str) -> &str {
    let starts_comment = |&at: &usize| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        let numbers_a_block = || {
            before.trim_matches(is_blank).eq_ignore_ascii_case("block") && after.starts_with(|c: char| c.is_numeric())
        };
        before.chars().next_back().is_none_or(is_blank) && !numbers_a_block()
    };
    line.match_indices('#').map(|(at, _)| at).find(starts_comment).map_or(line, |at| &line[..at])
}

impl<'a> Text<'a> {
    /// `inner`, which must be a slice of this text, trimmed.
    fn part(self, inner: &'a str) -> Text<'a> {
        let text = inner.trim_matches(is_blank);
        let start = self.span.start + (text.as_ptr().addr() - self.text.as_ptr().addr());
        Text { text, span: Span { file: self.span.file, start, end: start + text.len() } }
    }

    pub fn words(self) -> Vec<Text<'a>> {
        self.words_between(&[])
    }

    /// The words between blanks and `marks`. One more than the limit is kept, so a longer line fits no record.
    pub fn words_between(self, marks: &[char]) -> Vec<Text<'a>> {
        let words = self.text.split(|letter| is_blank(letter) || marks.contains(&letter));
        words.filter(|word| !word.is_empty()).take(limits::LINE_FIELDS + 1).map(|word| self.part(word)).collect()
    }

    /// The cells between commas, empty ones included.
    pub fn cells(self) -> Vec<Text<'a>> {
        self.text.split(',').take(limits::LINE_FIELDS + 1).map(|cell| self.part(cell)).collect()
    }

    pub fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn is_any(self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    /// What follows `keyword`, if the text starts with it in any letter case and no letter follows.
    pub fn after(self, keyword: &str) -> Option<Text<'a>> {
        let (head, rest) = self.text.split_at_checked(keyword.len())?;
        let runs_on =
            keyword.ends_with(char::is_alphabetic) && rest.starts_with(|c: char| c.is_alphabetic() || c == '_');
        (head.eq_ignore_ascii_case(keyword) && !runs_on).then(|| self.part(rest))
    }

    /// Whether this was meant as a number, even if it is a faulty one such as `2,5`.
    pub fn looks_numeric(self) -> bool {
        let body = self.text.trim_start_matches(['-', '+', '.', '−']);
        body.starts_with(|c: char| c.is_ascii_digit())
            && body.chars().all(|c| c.is_ascii_digit() || ".,;eE+-".contains(c))
    }

    /// The text in backquotes, fit for a message.
    pub fn quoted(self) -> String {
        quote(self.text)
    }
}

/// Shortens what is long and escapes what would steer a terminal.
pub(super) fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::from("`");
    for (index, letter) in text.chars().enumerate() {
        if index == LONGEST {
            shown.push('…');
            break;
        } else if letter.is_control() {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown + "`"
}
