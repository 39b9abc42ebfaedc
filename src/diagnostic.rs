//! The one type for errors and warnings.

use std::fmt;
use std::sync::Arc;

use crate::model::{Source, Span};

/// One error or warning, with its place in a file where it has one.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) is_warning: bool,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    /// The file that the labels point into.
    pub(crate) source: Option<Arc<Source>>,
    /// The first is the main one.
    pub(crate) labels: Vec<(Span, String)>,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic { is_warning: false, message: message.into(), help: None, source: None, labels: Vec::new() }
    }

    pub(crate) fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { is_warning: true, ..Diagnostic::error(message) }
    }

    /// Underlines `span`. The first label picks the file; one in another file is left out.
    pub(crate) fn at(mut self, sources: &[Arc<Source>], span: Span, label: impl Into<String>) -> Diagnostic {
        if let Some(source) = sources.get(span.file)
            && Arc::ptr_eq(self.source.get_or_insert_with(|| source.clone()), source)
        {
            self.labels.push((span, label.into()));
        }
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(source), Some((span, _))) = (&self.source, self.labels.first()) {
            let (line, column) = source.position(span.start);
            write!(out, "{}:{line}:{column}: ", source.name)?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// Why a call failed: one diagnostic or more, in source order.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// Every independent fault that was found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error { diagnostics: vec![diagnostic] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}
