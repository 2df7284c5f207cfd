//! The container of a `.beam` file: a header, and then named chunks. The loader ignores those that it does not know.

use std::io::Write;

pub type Chunk<'a> = (&'a [u8], &'a [u8]);

/// Our own chunk, with the Core Erlang that a module was compiled from.
pub const CORE: &str = "TedC";
const HEADER: usize = 12;

pub fn split(beam: &[u8]) -> Vec<Chunk<'_>> {
    let (mut rest, mut chunks) = (beam.get(HEADER..).unwrap_or_default(), Vec::new());
    while let Some((name, after)) = rest.split_at_checked(4)
        && let Some((size, after)) = after.split_first_chunk()
        && let Some(data) = after.get(..u32::from_be_bytes(*size) as usize)
    {
        chunks.push((name, data));
        rest = after.get(data.len().next_multiple_of(4)..).unwrap_or_default();
    }
    chunks
}

pub fn join(chunks: &[Chunk]) -> Vec<u8> {
    let mut body = b"BEAM".to_vec();
    for (name, data) in chunks {
        body.extend([name, &size(data.len())[..], data].concat());
        body.resize(body.len().next_multiple_of(4), 0);
    }
    [b"FOR1", &size(body.len())[..], &body].concat()
}

pub fn find<'a>(beam: &'a [u8], name: &str) -> Option<&'a [u8]> {
    split(beam).into_iter().find_map(|(other, data)| (other == name.as_bytes()).then_some(data))
}

/// The file with this chunk, in place of any of that name.
pub fn with(beam: &[u8], name: &str, data: &[u8]) -> Vec<u8> {
    let mut chunks = split(beam);
    chunks.retain(|(other, _)| *other != name.as_bytes());
    chunks.push((name.as_bytes(), data));
    join(&chunks)
}

pub fn size(size: usize) -> [u8; 4] {
    (size as u32).to_be_bytes()
}

/// For `zlib:uncompress/1`.
pub fn compressed(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(2));
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("memory can be written")
}
