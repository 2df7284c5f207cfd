//! Cuts a file into lines of code, and reads its headers.

use super::{Node, Rule, apply};
use crate::source::{Diagnostic, FileId, Span};

pub struct Line {
    pub indentation: usize,
    pub span: Span,
}

#[derive(Default)]
pub struct Headers {
    pub module: Option<String>,
    pub imports: Vec<(String, Span)>,
    pub using: Vec<(String, Span)>,
}

impl Headers {
    pub fn uses(&self, word: &str) -> bool {
        self.using.iter().any(|(used, _)| used.eq_ignore_ascii_case(word))
    }
}

pub struct Text {
    pub file: FileId,
    /// The file with blanks for its comments and continuation marks, so that every place stays the same.
    pub(super) code: String,
    /// Those below the headers that hold anything.
    pub(super) lines: Vec<Line>,
    pub headers: Headers,
}

impl Text {
    pub fn read(file: FileId, source: &str, tab_width: usize, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let root = apply(Rule::file, source, Span::new(file, 0, source.len())).expect("every text is a list of lines");
        let (mut code, mut lines) = (String::with_capacity(source.len()), Vec::new());
        for line in root.all(Rule::line) {
            let whole = line.pair.as_span();
            for skipped in line.children().filter(|part| part.rule() != Rule::string) {
                let skipped = skipped.pair.as_span();
                code += &source[code.len()..skipped.start()];
                code.extend(std::iter::repeat_n(' ', skipped.as_str().len()));
            }
            code += &source[code.len()..whole.end()];
            let text = &code[whole.start()..];
            let margin = &text[..text.len() - text.trim_start().len()];
            let indentation = margin.chars().map(|blank| if blank == '\t' { tab_width } else { 1 }).sum();
            let start = whole.start() + margin.len();
            let is_shebang = start == 0 && text.starts_with("#!");
            if !text.trim().is_empty() && !is_shebang {
                lines.push(Line { indentation, span: Span::new(file, start, start + text.trim().len()) });
            }
        }
        let mut headers = Headers::default();
        let count = lines.iter().take_while(|line| is_header(&code, line)).count();
        for line in lines.drain(..count) {
            match apply(Rule::header, &code, line.span) {
                Ok(header) => diagnostics.extend(headers.add(&header).err()),
                Err(at) => diagnostics.push(
                    Diagnostic::error("this header is malformed")
                        .at(at)
                        .help("write `Module Name`, `Import <Name>` or `Using Name syntax`"),
                ),
            }
        }
        Self { file, code, lines, headers }
    }
}

pub fn is_header(code: &str, line: &Line) -> bool {
    apply(Rule::header_start, code, line.span).is_ok_and(|start| !start.text().is_empty())
}

impl Headers {
    fn add(&mut self, header: &Node) -> Result<(), Diagnostic> {
        let name = header.find(Rule::module_name).unwrap_or_else(|| header.child(Rule::name));
        let entry = (name.text().to_owned(), name.span());
        match header.rule() {
            Rule::import_header => self.imports.push(entry),
            Rule::using_header => {
                self.using.push(entry);
                if self.uses("no") && self.using.len() > 1 {
                    return Err(Diagnostic::error("`Using no syntax` allows no other `Using`").at(header.span()));
                }
            }
            _ if self.module.is_some() => {
                return Err(Diagnostic::error("this module already has a name").at(header.span()));
            }
            _ => self.module = Some(entry.0),
        }
        Ok(())
    }
}
