//! The documentation as static pages, which work from a folder as well as from a server.

use super::{Module, first_sentence, public};
use crate::driver::Artifact;
use crate::frontend::ted::editor::{Symbol, SymbolKind};
use crate::markup::escape;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use pulldown_cmark::{Event, Options, Parser, Tag};
use serde_json::json;
use std::collections::{HashMap, HashSet};

const ENCODED_IN_URLS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'-');

pub struct Site<'a> {
    title: &'a str,
    introduction: &'a str,
    pages: Vec<Page<'a>>,
    /// For the name of each type, the pages that define one, and its anchor there.
    types: HashMap<&'a str, Vec<(usize, String)>>,
}

struct Page<'a> {
    module: &'a Module,
    file: String,
    /// Every public definition, each before its members.
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    symbol: &'a Symbol,
    /// `Invoice.total`
    path: String,
    anchor: String,
    depth: usize,
}

impl<'a> Site<'a> {
    /// A module with nothing to show, such as a plain `main`, has no page.
    pub fn new(title: &'a str, introduction: &'a str, modules: &'a [Module]) -> Self {
        // Some file systems do not tell capitals apart.
        let mut files = HashSet::from(["index".to_owned()]);
        let (mut pages, mut types) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for module in modules.iter().filter(|it| !it.introduction.is_empty() || public(&it.symbols).next().is_some()) {
            let mut entries = Vec::new();
            flatten(&module.symbols, None, &mut HashSet::new(), &mut entries);
            for Entry { symbol, anchor, .. } in &entries {
                use SymbolKind::{Alias, Class, Enum, Interface};
                if matches!(symbol.kind, Alias | Class | Enum | Interface) {
                    types.entry(&*symbol.name).or_default().push((pages.len(), anchor.clone()));
                }
            }
            let file = numbered(&module.name, |name| files.insert(name.to_lowercase())) + ".html";
            pages.push(Page { module, file, entries });
        }
        Self { title, introduction, pages, types }
    }

    pub fn files(&self) -> Vec<Artifact> {
        let shared = [
            Artifact::file("index.html", self.index()),
            Artifact::file("entries.js", self.search_index()),
            Artifact::file("search.js", include_str!("search.js")),
            Artifact::file("style.css", include_str!("style.css")),
        ];
        let pages =
            self.pages.iter().enumerate().map(|(position, page)| Artifact::file(&page.file, self.page(position)));
        shared.into_iter().chain(pages).collect()
    }

    fn index(&self) -> String {
        let row = |page: &Page| {
            format!("<tr><td>{}<td>{}", page.link(""), markdown(&first_sentence(&page.module.introduction)))
        };
        let rows: String = self.pages.iter().map(row).collect();
        let main = format!("<h1>{}</h1>\n{}<table>\n{rows}</table>", escape(self.title), markdown(self.introduction));
        self.frame(self.title, None, &main)
    }

    fn page(&self, position: usize) -> String {
        let Page { module, entries, .. } = &self.pages[position];
        let mut main = format!("<h1>{}</h1>\n{}", escape(&module.name), markdown(&module.introduction));
        for entry in entries {
            let (anchor, depth, signature) =
                (escape(&entry.anchor), entry.depth.min(2), self.signature(entry, position));
            let doc = markdown(&entry.symbol.doc);
            main += &format!(
                "<section id=\"{anchor}\" class=\"depth-{depth}\">\n<pre>{signature}</pre>\n{doc}</section>\n"
            );
        }
        self.frame(&format!("{} · {}", module.name, self.title), Some(position), &main)
    }

    /// Its own name links to itself, and that of a type to the type, where only one can be meant.
    fn signature(&self, entry: &Entry, page: usize) -> String {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let (mut html, mut rest, mut is_named) = (String::new(), &*entry.symbol.signature, false);
        while let Some(first) = rest.chars().next() {
            let (piece, after) = rest.split_at(rest.find(|c| is_word(c) != is_word(first)).unwrap_or(rest.len()));
            let homes = self.types.get(piece).map_or(&[][..], Vec::as_slice);
            let home = homes.iter().find(|(other, _)| *other == page).or(homes.first().filter(|_| homes.len() == 1));
            html += &if piece == entry.symbol.name && !std::mem::replace(&mut is_named, true) {
                format!("<a class=\"name\" href=\"#{}\">{piece}</a>", url(&entry.anchor))
            } else if let Some((home, anchor)) = home {
                format!("<a href=\"{}\">{piece}</a>", self.pages[*home].address(anchor))
            } else {
                escape(piece)
            };
            rest = after;
        }
        html
    }

    /// A script and not JSON, as a page that was opened from a folder may fetch nothing.
    fn search_index(&self) -> String {
        let rows = self.pages.iter().flat_map(|page| {
            let Module { name, introduction, .. } = page.module;
            let own = json!({ "name": name, "address": url(&page.file), "signature": "", "doc": introduction });
            [own].into_iter().chain(page.entries.iter().map(move |Entry { symbol, path, anchor, .. }| {
                let (name, address) = (format!("{name}.{path}"), page.address(anchor));
                json!({ "name": name, "address": address, "signature": symbol.signature, "doc": symbol.doc })
            }))
        });
        format!("window.entries = [\n{}];\n", rows.map(|row| format!("{row},\n")).collect::<String>())
    }

    fn frame(&self, title: &str, current: Option<usize>, main: &str) -> String {
        let item = |(position, page): (usize, &Page)| {
            format!("<li>{}\n", page.link(if Some(position) == current { " aria-current=\"page\"" } else { "" }))
        };
        let (title, site, items) =
            (escape(title), escape(self.title), String::from_iter(self.pages.iter().enumerate().map(item)));
        format!(
            r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="style.css">
<nav>
<a class="site" href="index.html">{site}</a>
<input id="search" type="search" placeholder="Search (press /)" aria-label="Search" autocomplete="off">
<ul>
{items}</ul>
</nav>
<main>
<div id="results" aria-live="polite" hidden></div>
<div id="page">
{main}</div>
</main>
<script src="entries.js"></script>
<script src="search.js"></script>
</html>
"#
        )
    }
}

impl Page<'_> {
    fn address(&self, anchor: &str) -> String {
        format!("{}#{}", url(&self.file), url(anchor))
    }

    fn link(&self, attributes: &str) -> String {
        format!("<a href=\"{}\"{attributes}>{}</a>", url(&self.file), escape(&self.module.name))
    }
}

fn flatten<'a>(
    symbols: &'a [Symbol],
    owner: Option<(&str, usize)>,
    anchors: &mut HashSet<String>,
    entries: &mut Vec<Entry<'a>>,
) {
    for symbol in public(symbols) {
        let (path, depth) =
            owner.map_or((symbol.name.clone(), 0), |(path, depth)| (format!("{path}.{}", symbol.name), depth + 1));
        // The frame has these.
        let anchor =
            numbered(&path, |name| !["page", "results", "search"].contains(&name) && anchors.insert(name.into()));
        entries.push(Entry { symbol, path: path.clone(), anchor, depth });
        flatten(&symbol.children, Some((&path, depth)), anchors, entries);
    }
}

/// The first of `name`, `name-2`, `name-3`… that can be claimed.
fn numbered(name: &str, mut claim: impl FnMut(&str) -> bool) -> String {
    let mut names = [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name}-{number}")));
    names.find(|name| claim(name)).expect("the numbers have no end")
}

fn url(text: &str) -> String {
    utf8_percent_encode(text, ENCODED_IN_URLS).to_string()
}

/// HTML in a comment stays text, as `List<T>` has to, and no link runs a script.
fn markdown(text: &str) -> String {
    let is_safe = |address: &str| {
        let scheme =
            address.split_once(':').map(|(scheme, _)| scheme).filter(|scheme| !scheme.contains(['/', '#', '?']));
        scheme.is_none_or(|scheme| ["http", "https", "mailto"].iter().any(|safe| scheme.eq_ignore_ascii_case(safe)))
    };
    let events = Parser::new_ext(text, Options::ENABLE_TABLES).map(|mut event| {
        if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = &mut event
            && !is_safe(dest_url)
        {
            *dest_url = "".into();
        }
        if let Event::Html(text) | Event::InlineHtml(text) = event { Event::Text(text) } else { event }
    });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}
