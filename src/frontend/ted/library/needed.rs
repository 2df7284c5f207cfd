//! Picks the definitions of the library that a program may need, by their names alone, so that the rest is
//! never parsed. Parsing it all would be most of the time that a small program takes to start.

use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// What lowering calls in a module, though no program names it.
const CALLED_BY_THE_COMPILER: &[&str] =
    &["_append", "_at", "_empty", "_lead_of_pair", "_quote", "_show_double", "put", "reverse"];
/// What takes collections to the host and back.
const CALLED_FOR_EXTERNS: &[&str] = &["entries", "from", "map", "to_list"];
const HOOKS: &[&str] = &["_equal", "_compare", "_show", "_from_host"];
/// Their values arise without the module being named.
const IMPLICIT: &[&str] = &["Prelude", "List", "Str", "Option", "Result"];

/// The text of one definition, with its name if it can be left out.
struct Item<'a> {
    name: Option<&'a str>,
    range: Range<usize>,
}

/// The library is formatted, so a definition starts a line, and nothing inside one does.
fn items(text: &str) -> Vec<Item<'_>> {
    let (mut items, mut offset): (Vec<Item>, _) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let keywords = ["fun ", "const ", "Enum ", "Class ", "type ", "Mod ", "import "];
        if let Some(keyword) = keywords.iter().position(|keyword| line.starts_with(keyword)) {
            items.last_mut().into_iter().for_each(|last| last.range.end = offset);
            items.push(Item { name: words(line).nth(1).filter(|_| keyword < 2), range: offset..text.len() });
        }
        offset += line.len();
    }
    items.retain(|item| !text[item.range.clone()].starts_with("import "));
    items
}

/// The words of a text, and `Dict` if a brace may open one.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let has_dict = text.match_indices('{').any(|(at, _)| !text[..at].ends_with('$') && !text[..at].ends_with("\\u"));
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .chain(has_dict.then_some("Dict"))
}

/// For each module, given by its name and text, the parts to parse.
pub fn needed<'a>(modules: &[(&'a str, &'a str)], programs: impl Iterator<Item = &'a str>) -> Vec<Vec<Range<usize>>> {
    let all: Vec<Vec<Item>> = modules.iter().map(|(_, text)| items(text)).collect();
    let mut pending: Vec<&str> =
        IMPLICIT.iter().chain(CALLED_BY_THE_COMPILER).copied().chain(programs.flat_map(words)).collect();
    let (mut seen, mut chosen) = (FxHashSet::default(), vec![Vec::new(); modules.len()]);
    // The items of modules that have been named, by the word that they wait for.
    let mut waiting: FxHashMap<&str, Vec<(usize, &Item)>> = FxHashMap::default();
    while let Some(word) = pending.pop() {
        if !seen.insert(word) {
            continue;
        }
        pending.extend(CALLED_FOR_EXTERNS.iter().filter(|_| word == "extern"));
        let mut ready = waiting.remove(word).unwrap_or_default();
        for module in (0..modules.len()).filter(|&module| modules[module].0 == word) {
            for item in &all[module] {
                match item.name.filter(|name| !seen.contains(name) && !HOOKS.iter().any(|hook| name.ends_with(hook))) {
                    Some(name) => waiting.entry(name).or_default().push((module, item)),
                    None => ready.push((module, item)),
                }
            }
        }
        for (module, item) in ready {
            let code =
                modules[module].1[item.range.clone()].lines().filter(|line| !line.trim_start().starts_with("//"));
            pending.extend(code.flat_map(words));
            chosen[module].push(item.range.clone());
        }
    }
    chosen.iter_mut().for_each(|ranges| ranges.sort_by_key(|range| range.start));
    chosen
}
