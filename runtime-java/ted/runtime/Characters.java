package ted.runtime;

/** Between a text and its pieces or scalar values. */
public final class Characters {
    /** A shorter end of a text is copied, so that it does not keep the whole alive. */
    private static final int SHARED_SUFFIX = 256;
    private static final int SHARED_PIECE = 64;
    /** The texts of one character, each made at its first use. A race only makes one twice. */
    private static final Text[] KEPT = new Text[0x800];
    /** Short pieces that were cut lately, by a hash of their head. Keys and words come again and again. */
    private static final Text[] RECENT = new Text[1 << 12];
    private static final int MAX_RECENT_SIZE = 16;
    /** Only one piece in so many is kept, as that costs the collector more than making it. */
    private static final int SAMPLE = 32;
    private static int misses;

    private Characters() {}

    public static long code(Text text) {
        if (text.size == 1) {
            return text.head >>> 56;
        }
        return text.length == 1 ? decode(text.array, text.start) : -1;
    }

    public static Text fromCode(long code) {
        Text kept = code < KEPT.length ? KEPT[(int) code] : null;
        return kept != null ? kept : make((int) code);
    }

    private static Text make(int code) {
        byte[] array = new byte[Long.BYTES];
        Text text = new Text(array, 0, encode(code, array, 0), 1);
        if (code < KEPT.length) {
            KEPT[code] = text;
        }
        return text;
    }

    public static long size(long code) {
        return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    }

    /** Gives the position after the sequence. */
    private static int encode(int code, byte[] array, int at) {
        int size = (int) size(code);
        int rest = code;
        for (int i = size - 1; i > 0; i--, rest >>= 6) {
            array[at + i] = (byte) (0x80 | rest & 0x3f);
        }
        array[at] = (byte) (size == 1 ? rest : 0xff00 >> size | rest);
        return at + size;
    }

    static int decode(byte[] array, int at) {
        int width = Utf8.width(array[at]);
        int code = array[at] & 0xff >> width;
        for (int i = 1; i < width; i++) {
            code = code << 6 | array[at + i] & 0x3f;
        }
        return code;
    }

    public static long codeAtOffset(Bytes bytes, long offset) {
        long lead = Bytes.at(bytes, offset);
        return lead < 0x80 ? lead : decode(bytes.array, bytes.start + (int) offset);
    }

    /** The mark of a big number is out of range too. */
    public static long codeAt(Text text, long position) {
        if (position < 0 || position >= text.length) {
            return -1;
        }
        int at = (int) position;
        return text.size == text.length ? text.array[text.start + at] : Positions.code(text, at);
    }

    public static Text slice(Text text, long from, long to) {
        int stop = (int) Math.min(to, text.length);
        int first = (int) Math.min(from, stop);
        if (text.size == text.length) {
            return cut(text, first, stop, stop - first);
        }
        return cut(text, Positions.offset(text, first), Positions.offset(text, stop), stop - first);
    }

    public static Text toText(Bytes bytes, long from, long to) {
        return cut(bytes, (int) from, (int) to, (int) count(bytes, from, to));
    }

    /** Of a text, whose length is known, it counts the piece or the rest, whichever is shorter. */
    public static long count(Bytes bytes, long from, long to) {
        int first = bytes.start + (int) from;
        int end = bytes.start + (int) to;
        if (bytes instanceof Text text && (text.size == text.length || end - first > text.size / 2)) {
            return text.size == text.length ? end - first : text.length - Utf8.count(text.array, text.start, first)
                - Utf8.count(text.array, end, text.start + text.size);
        }
        return Utf8.count(bytes.array, first, end);
    }

    /** Shares the array with a piece that is much of it, or is a long end of the text. */
    private static Text cut(Bytes bytes, int from, int to, int length) {
        int size = to - from;
        int first = bytes.start + from;
        if (size <= 1) {
            return size == 0 ? Text.EMPTY : fromCode(bytes.array[first]);
        }
        if (size == bytes.size && bytes instanceof Text whole) {
            return whole;
        }
        if (size <= MAX_RECENT_SIZE) {
            return shortPiece(bytes.array, first, size, length);
        }
        if (bytes.array.length <= SHARED_PIECE || size >= bytes.array.length / 4
            || to == bytes.size && size >= SHARED_SUFFIX) {
            return new Text(bytes.array, first, size, length);
        }
        return copy(bytes.array, first, size, length, Text.head(bytes.array, first, size));
    }

    private static Text shortPiece(byte[] source, int first, int size, int length) {
        long head = Text.head(source, first, size);
        int slot = (int) (head * 0x9e37_79b9_7f4a_7c15L >>> Long.numberOfLeadingZeros(RECENT.length - 1));
        Text recent = RECENT[slot];
        if (recent != null && recent.head == head && recent.size == size && (size <= Long.BYTES
            || Text.head(recent.array, Long.BYTES, size - Long.BYTES)
                == Text.head(source, first + Long.BYTES, size - Long.BYTES))) {
            return recent;
        }
        Text piece = copy(source, first, size, length, head);
        if (++misses % SAMPLE == 0) {
            RECENT[slot] = piece;
        }
        return piece;
    }

    private static Text copy(byte[] source, int first, int size, int length, long head) {
        byte[] array = Bytes.newArray(size);
        System.arraycopy(source, first, array, 0, size);
        return new Text(array, 0, size, length, head);
    }

    public static RefList chars(Text text) {
        RefList chars = null;
        for (int i = text.start + text.size - 1; i >= text.start; i--) {
            if (!Utf8.isContinuation(text.array[i])) {
                chars = RefList.cons(fromCode(decode(text.array, i)), chars);
            }
        }
        return chars;
    }

    public static IntList toCodes(Text text) {
        IntList codes = null;
        for (int i = text.start + text.size - 1; i >= text.start; i--) {
            if (!Utf8.isContinuation(text.array[i])) {
                codes = IntList.cons(decode(text.array, i), null, codes);
            }
        }
        return codes;
    }

    public static Text fromCodes(IntList codes) {
        long size = 0;
        int length = 0;
        for (IntList rest = codes; rest != null; rest = rest.tail, length++) {
            size += size(rest.head);
        }
        byte[] array = Bytes.newArray(size);
        int end = 0;
        for (IntList rest = codes; rest != null; rest = rest.tail) {
            end = encode((int) rest.head, array, end);
        }
        return new Text(array, 0, end, length);
    }

    public static long wellFormed(Bytes bytes) {
        if (bytes instanceof Text) {
            return bytes.size;
        }
        int end = bytes.start + bytes.size;
        for (int i = bytes.start; i < end; ) {
            int width = bytes.array[i] >= 0 ? 1 : Utf8.sequence(bytes.array, i, end);
            if (width < 0) {
                return i - bytes.start;
            }
            i += width;
        }
        return bytes.size;
    }
}
