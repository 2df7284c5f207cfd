//! Reads the tables of a TOML file, and reports each mistake at its place.

use crate::source::{Diagnostic, FileId, Sources, Span};
use std::cell::RefCell;
use std::ops::Range;
use toml_edit::{Document, Item, TableLike};

/// A string of the file.
#[derive(Clone)]
pub struct Text {
    pub value: String,
    pub span: Span,
}

pub struct Reader<'a> {
    file: FileId,
    document: Document<&'a str>,
    diagnostics: RefCell<Vec<Diagnostic>>,
}

/// Each getter gives nothing for a key that is absent, or whose value it has reported.
pub struct Table<'a> {
    reader: &'a Reader<'a>,
    entries: &'a dyn TableLike,
    /// What messages call it.
    title: String,
    pub span: Span,
}

impl<'a> Reader<'a> {
    pub fn new(file: FileId, sources: &'a Sources) -> Result<Self, Diagnostic> {
        let text = &*sources[file].text;
        let document = Document::parse(text).map_err(|error| {
            let range = error.span().unwrap_or(0..0);
            let span = Span::new(file, text.floor_char_boundary(range.start), text.ceil_char_boundary(range.end));
            Diagnostic::error(format!("this is not TOML: {}", error.message().trim().replace('\n', "; "))).at(span)
        })?;
        Ok(Self { file, document, diagnostics: RefCell::default() })
    }

    pub fn top(&self) -> Table<'_> {
        Table { reader: self, entries: self.document.as_table(), title: "this file".into(), span: self.span(None) }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        let mut diagnostics = self.diagnostics.into_inner();
        diagnostics.sort_by_key(Diagnostic::span);
        diagnostics
    }

    fn span(&self, range: Option<Range<usize>>) -> Span {
        let range = range.unwrap_or(0..0);
        Span::new(self.file, range.start, range.end)
    }
}

impl<'a> Table<'a> {
    pub fn report(&self, diagnostic: Diagnostic) {
        self.reader.diagnostics.borrow_mut().push(diagnostic);
    }

    pub fn keys(&self) -> Vec<Text> {
        self.entries.iter().map(|(key, _)| Text { value: key.into(), span: self.key_span(key) }).collect()
    }

    pub fn item(&self, key: &str) -> Option<&'a Item> {
        self.entries.get(key)
    }

    fn key_span(&self, key: &str) -> Span {
        self.reader.span(self.entries.key(key).and_then(|key| key.span()))
    }

    pub fn value_span(&self, key: &str) -> Span {
        self.item(key).and_then(Item::span).map_or_else(|| self.key_span(key), |range| self.reader.span(Some(range)))
    }

    /// A later release may know more keys, so they are no error.
    pub fn warn_of_keys_beyond(&self, known: &[&str]) {
        for Text { value, span } in self.keys().iter().filter(|key| !known.contains(&key.value.as_str())) {
            let warning = Diagnostic::warning(format!("unknown key `{}` in {}", value.escape_debug(), self.title));
            let help = format!("it is ignored; the keys here are `{}`", known.join("`, `"));
            self.report(warning.suggest(*span, value, known.iter().copied()).help(help));
        }
    }

    fn typed<T>(&self, key: &str, wanted: &str, convert: impl FnOnce(&'a Item) -> Option<T>) -> Option<T> {
        let value = convert(self.item(key)?);
        if value.is_none() {
            self.report(Diagnostic::error(format!("`{key}` has to be {wanted}")).at(self.value_span(key)));
        }
        value
    }

    pub fn table(&self, key: &str, title: String) -> Option<Self> {
        let entries = self.typed(key, "a table", Item::as_table_like)?;
        Some(Self { reader: self.reader, entries, title, span: self.key_span(key) })
    }

    /// Each `[[key]]`.
    pub fn tables(&self, key: &str) -> Vec<Self> {
        let tables = self.typed(key, "a list of tables", Item::as_array_of_tables).into_iter().flatten();
        let (reader, title) = (self.reader, format!("`[[{key}]]`"));
        tables.map(|it| Self { reader, entries: it, title: title.clone(), span: reader.span(it.span()) }).collect()
    }

    pub fn text(&self, key: &str) -> Option<Text> {
        let value = self.typed(key, "text in quotes", Item::as_str)?;
        Some(Text { value: value.into(), span: self.value_span(key) })
    }

    pub fn required_text(&self, key: &str) -> Option<Text> {
        if self.item(key).is_none() {
            self.report(Diagnostic::error(format!("{} has no `{key}`", self.title)).at(self.span));
        }
        self.text(key)
    }

    pub fn texts(&self, key: &str) -> Vec<Text> {
        let text = |it: &toml_edit::Value| Some(Text { value: it.as_str()?.into(), span: self.reader.span(it.span()) });
        let wanted = "a list of texts in quotes, such as `[\"a\", \"b\"]`";
        self.typed(key, wanted, |item| item.as_array()?.iter().map(text).collect()).unwrap_or_default()
    }

    /// What `convert` makes of a text. Its error is the help for a text that is not `what`.
    pub fn parsed<T>(&self, text: Option<Text>, what: &str, convert: impl Fn(&str) -> Result<T, String>) -> Option<T> {
        let Text { value, span } = text?;
        let refusal = |help| Diagnostic::error(format!("`{}` is not {what}", value.escape_debug())).at(span).help(help);
        convert(&value).map_err(|help| self.report(refusal(help))).ok()
    }
}
