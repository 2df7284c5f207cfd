//! Writes the chunk of docs that `h` reads in both shells (EEP 48), in Erlang's external term format.

/// A function, a callback or a type.
pub struct Item<'a> {
    pub kind: &'static str,
    pub name: String,
    pub arity: usize,
    pub signature: String,
    pub doc: &'a str,
}

const VERSION: u8 = 131;
const SMALL_INTEGER: u8 = 97;
const SMALL_TUPLE: u8 = 104;
const NIL: u8 = 106;
const LIST: u8 = 108;
const BINARY: u8 = 109;
const MAP: u8 = 116;
const SMALL_ATOM_UTF8: u8 = 119;

pub fn chunk(language: &str, doc: &str, items: &[Item]) -> Vec<u8> {
    let line = || vec![SMALL_INTEGER, 1];
    let item = |it: &Item| {
        let key = tuple(&[atom(it.kind), atom(&it.name), vec![SMALL_INTEGER, it.arity as u8]]);
        tuple(&[key, line(), list(&[binary(&it.signature)]), text(it.doc), counted(MAP, 0)])
    };
    let items = list(&Vec::from_iter(items.iter().map(item)));
    let docs =
        tuple(&[atom("docs_v1"), line(), atom(language), binary("text/markdown"), text(doc), counted(MAP, 0), items]);
    [vec![VERSION], docs].concat()
}

fn text(doc: &str) -> Vec<u8> {
    if doc.is_empty() { atom("none") } else { [counted(MAP, 1), binary("en"), binary(&format!("{doc}\n"))].concat() }
}

fn counted(tag: u8, count: usize) -> Vec<u8> {
    [&[tag][..], &(count as u32).to_be_bytes()].concat()
}

fn atom(name: &str) -> Vec<u8> {
    [&[SMALL_ATOM_UTF8, name.len() as u8], name.as_bytes()].concat()
}

fn binary(text: &str) -> Vec<u8> {
    [&counted(BINARY, text.len()), text.as_bytes()].concat()
}

fn tuple(items: &[Vec<u8>]) -> Vec<u8> {
    [vec![SMALL_TUPLE, items.len() as u8], items.concat()].concat()
}

fn list(items: &[Vec<u8>]) -> Vec<u8> {
    [counted(LIST, items.len()), items.concat(), vec![NIL]].concat()
}
