//! Finds positions, which count characters, in a buffer of UTF-8 that only ever grows at its end.

use std::ops::Range;

/// In bytes. A shorter text is walked faster than it is looked up.
const SHORT: usize = 32;
/// In characters from an end of the text. A position this near needs no index.
const NEAR: usize = 8;

/// What is known of a buffer. Each part is worked out when it is first needed, and no further than that.
#[derive(Clone, Default)]
pub struct Positions {
    /// So many bytes at the start hold so many characters.
    counted: u32,
    characters: u32,
    index: Option<Box<Index>>,
}

/// Where each character before the byte `reached` starts.
#[derive(Clone, Default)]
struct Index {
    offsets: Vec<u32>,
    reached: usize,
}

#[inline(always)]
fn starts_character(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

pub fn count(text: &[u8]) -> usize {
    // Sums of a byte each are the ones that the processor adds many at a time.
    text.chunks(128).map(|chunk| usize::from(chunk.iter().map(|&it| u8::from(starts_character(it))).sum::<u8>())).sum()
}

/// Where the character at a position starts, or else the end.
#[inline]
pub fn walk(text: &[u8], position: usize) -> usize {
    (0..text.len()).filter(|&at| starts_character(text[at])).nth(position).unwrap_or(text.len())
}

/// The character at the start.
#[inline(always)]
pub fn decode(text: &[u8]) -> Option<u32> {
    let lead = *text.first()?;
    if lead < 0x80 {
        return Some(lead.into());
    }
    let size = lead.leading_ones().min(4);
    let later = text.get(1..size as usize)?;
    Some(later.iter().fold(u32::from(lead & 0x7f >> size), |code, byte| code << 6 | u32::from(byte & 0x3f)))
}

impl Positions {
    #[inline(always)]
    fn is_ascii(&mut self, buffer: &[u8]) -> bool {
        if (self.counted as usize) < buffer.len() {
            self.characters += count(&buffer[self.counted as usize..]) as u32;
            self.counted = buffer.len() as u32;
        }
        self.characters == self.counted
    }

    #[inline]
    pub fn length(&mut self, buffer: &[u8], text: Range<usize>) -> usize {
        if self.is_ascii(buffer) {
            text.len()
        } else if text.len() == buffer.len() {
            self.characters as usize
        } else if text.len() <= SHORT {
            count(&buffer[text])
        } else {
            self.position(buffer, text.end) - self.position(buffer, text.start)
        }
    }

    /// Where in the buffer the character at a position of the text starts, or else where the text ends.
    #[inline(always)]
    pub fn offset(&mut self, buffer: &[u8], text: Range<usize>, position: usize) -> usize {
        if position >= text.len() {
            text.end
        } else if self.is_ascii(buffer) {
            text.start + position
        } else if let (0, Some(&known)) = (text.start, self.index.as_ref().and_then(|it| it.offsets.get(position))) {
            text.end.min(known as usize)
        } else {
            self.search(buffer, text, position)
        }
    }

    #[inline(never)]
    fn search(&mut self, buffer: &[u8], text: Range<usize>, position: usize) -> usize {
        if position <= NEAR || text.len() <= SHORT {
            return text.start + walk(&buffer[text], position);
        }
        let position = self.position(buffer, text.start) + position;
        let Some(later) = (self.characters as usize).checked_sub(position + 1) else { return text.end };
        let offset = if later <= NEAR {
            (0..buffer.len()).rev().filter(|&at| starts_character(buffer[at])).nth(later)
        } else {
            self.reach(buffer, 4 * (position + 1)).get(position).map(|&offset| offset as usize)
        };
        offset.map_or(text.end, |offset| offset.min(text.end))
    }

    /// How many characters stand before a byte. Needs a buffer that has been counted.
    fn position(&mut self, buffer: &[u8], offset: usize) -> usize {
        if offset <= SHORT {
            count(&buffer[..offset])
        } else if buffer.len() - offset <= SHORT {
            self.characters as usize - count(&buffer[offset..])
        } else {
            self.reach(buffer, offset).partition_point(|&start| (start as usize) < offset)
        }
    }

    fn reach(&mut self, buffer: &[u8], offset: usize) -> &[u32] {
        let index = self.index.get_or_insert_default();
        let further = index.reached..offset.clamp(index.reached, buffer.len());
        index.reached = further.end;
        index.offsets.extend(further.filter(|&at| starts_character(buffer[at])).map(|at| at as u32));
        &index.offsets
    }
}
