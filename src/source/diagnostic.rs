//! What the compiler has to say about a program: what is wrong, where, and what to do.

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Places with a few words each. The first is the place of the fault.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), labels: Vec::new(), help: None }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, words: impl Into<String>) -> Self {
        self.labels.push((span, words.into()));
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Points at a misspelt name, and offers the nearest of `known` if one is near enough.
    pub fn suggest<'a>(self, span: Span, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let tolerance = (name.chars().count() + 1) / 3;
        let lower = name.to_lowercase();
        let nearest = known
            .into_iter()
            .filter(|other| *other != name && other.len().abs_diff(name.len()) <= 2 * tolerance)
            .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
            .filter(|(distance, _)| *distance <= tolerance)
            .min();
        self.label(span, nearest.map_or_else(String::new, |(_, other)| format!("did you mean `{other}`?")))
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|(span, _)| *span)
    }
}
