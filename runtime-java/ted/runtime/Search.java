package ted.runtime;

import java.util.Arrays;

/** Looks for something in bytes or in a text. */
public final class Search {
    /** Up to here a loop is faster than a call of the JDK. */
    private static final int SHORT = 16;

    private Search() {}

    public static boolean hasAt(Bytes bytes, long position, Bytes part) {
        int from = bytes.start + (int) position;
        if (part.size > bytes.size - position) {
            return false;
        }
        if (part.size > SHORT) {
            return Arrays.equals(bytes.array, from, from + part.size, part.array, part.start, part.start + part.size);
        }
        int same = 0;
        while (same < part.size && bytes.array[from + same] == part.array[part.start + same]) {
            same++;
        }
        return same == part.size;
    }

    public static long find(Bytes bytes, long from, Bytes part) {
        if (part.size == 0) {
            return from;
        }
        int last = bytes.start + bytes.size - part.size;
        for (int at = bytes.start + (int) from; ; at++) {
            at = next(bytes.array, at, last, part.array[part.start]);
            if (at > last) {
                return -1;
            }
            if (part.size == 1 || hasAt(bytes, at - bytes.start, part)) {
                return at - bytes.start;
            }
        }
    }

    /** A method of its own, so that it is compiled early and alone. */
    private static int next(byte[] array, int from, int last, byte wanted) {
        int at = from;
        while (at <= last && array[at] != wanted) {
            at++;
        }
        return at;
    }

    public static long find(Text text, Text part) {
        int offset = (int) find(text, 0, part);
        return offset < 0 ? -1 : Characters.count(text, 0, offset);
    }

    public static long pieceEnd(Bytes bytes, long from, Bytes separator) {
        long found = find(bytes, from, separator);
        return found < 0 ? bytes.size : found;
    }

    public static RefList split(Text text, Text separator) {
        RefList pieces = null;
        for (long from = 0; from <= text.size; ) {
            long to = pieceEnd(text, from, separator);
            pieces = RefList.cons(Characters.toText(text, from, to), pieces);
            from = to + separator.size;
        }
        return RefList.reverse(pieces);
    }

    public static long scan(Bytes bytes, long from, Vector stops) {
        int end = bytes.start + bytes.size;
        int at = bytes.start + (int) from;
        byte[] flags = Vector.flags(stops);
        int found = flags.length < 256 ? -1 : flagged(bytes.array, at, end, flags);
        if (found >= 0 && Vector.isNewest(stops, flags)) {
            return found - bytes.start;
        }
        while (at < end && !Vector.getBool(stops, bytes.array[at] & 0xff)) {
            at++;
        }
        return at - bytes.start;
    }

    private static int flagged(byte[] array, int from, int end, byte[] flags) {
        int at = from;
        while (at < end && flags[array[at] & 0xff] == 0) {
            at++;
        }
        return at;
    }
}
