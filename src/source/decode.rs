//! Turns the bytes of a file, however an editor saved them, into text whose lines end in `\n`.

use super::MAX_FILE_SIZE;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Gives the text, or the reason why these bytes are not source text.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > MAX_FILE_SIZE {
        return Err(format!("it is larger than the limit of {} MiB for a source file", MAX_FILE_SIZE >> 20));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\0') {
        return Err("it is a binary file, not source text".into());
    }
    if damaged {
        let line = text.chars().take_while(|&c| c != char::REPLACEMENT_CHARACTER).filter(|&c| c == '\n').count() + 1;
        return Err(format!("line {line} is not valid {}; save the file as UTF-8", encoding.name()));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The encoding of a file that has no byte-order mark.
fn guess(bytes: &[u8]) -> &'static Encoding {
    // Source is mostly ASCII, so in UTF-16 most pairs of bytes have a zero on one side.
    let mostly_zero = |side: usize| bytes.chunks_exact(2).filter(|pair| pair[side] == 0).count() * 4 > bytes.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() || is_damaged_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Reading UTF-8 with a stray byte as Windows-1252 would silently garble every accent in it.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let good: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    good >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

#[cfg(test)]
mod tests {
    use super::decode;

    const CLEAN: &str = "print('año');\nprint('€')\n";

    #[test]
    fn every_saved_form_gives_the_clean_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{CLEAN}");
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            b"print('a\xf1o');\nprint('\x80')\n".to_vec(),
            CLEAN.replace('\n', "\r\n").into_bytes(),
            CLEAN.replace('\n', "\r").into_bytes(),
        ];
        for form in forms {
            assert_eq!(decode(&form).as_deref(), Ok(CLEAN), "{form:?}");
        }
    }

    #[test]
    fn binary_and_mixed_files_are_refused() {
        assert!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0").unwrap_err().contains("binary"));
        assert!(decode(b"'a\xc3\xb1o'\n'\xf1'").unwrap_err().contains("line 2"));
    }
}
