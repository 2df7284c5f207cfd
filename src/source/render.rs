//! Draws a diagnostic, as text for people or as one line of JSON for editors.

use super::{Diagnostic, Severity, Sources, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

impl Diagnostic {
    /// The text, without a last newline.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut position = 0;
        for labels in self.labels.chunk_by(|a, b| a.0.file == b.0.file) {
            let file = &sources[labels[0].0.file];
            // Only the lines that are shown, so that drawing costs the same in a file of any size.
            let first = labels.iter().map(|(span, _)| file.line(span.start)).min().unwrap_or(1);
            let last = labels.iter().map(|(span, _)| file.line(span.start)).max().unwrap_or(1);
            let offset = file.line_start(first) as usize;
            let mut snippet = Snippet::source(&file.text[offset..file.line_start(last + 1) as usize])
                .line_start(first as usize)
                .path(file.path.display().to_string());
            for (span, words) in labels {
                let kind = if position == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let start = span.start as usize - offset;
                let length = sources.text(*span).lines().next().map_or(0, str::len);
                snippet =
                    snippet.annotation(kind.span(start..start + length).label((!words.is_empty()).then_some(words)));
                position += 1;
            }
            group = group.element(snippet);
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }

    /// Lines and columns count from 1, columns in characters; the end is exclusive.
    pub fn to_json(&self, sources: &Sources) -> Value {
        let place = |span: Span, words: &str| {
            let file = &sources[span.file];
            json!({
                "file": file.path.display().to_string(),
                "line": file.line(span.start),
                "column": file.column(span.start),
                "end_line": file.line(span.end),
                "end_column": file.column(span.end),
                "label": words,
            })
        };
        let mut value = self.labels.first().map_or_else(|| json!({}), |(span, words)| place(*span, words));
        value["severity"] = if self.is_error() { "error" } else { "warning" }.into();
        value["message"] = self.message.as_str().into();
        value["help"] = self.help.as_deref().into();
        value["related"] = self.labels.iter().skip(1).map(|(span, words)| place(*span, words)).collect();
        value["rendered"] = self.render(sources, false).into();
        value
    }
}
