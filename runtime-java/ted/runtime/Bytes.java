package ted.runtime;

import java.util.Arrays;

/**
 * A range of an array that nobody changes, so that a slice copies nothing. As with {@link Text}, the result of a long
 * concatenation has spare room behind it, which the first append claims.
 */
public final class Bytes {
    private static final int SHORT = 64;

    final byte[] array;
    final int start;
    final int size;
    private boolean ownsRoom;

    /** It keeps the array. */
    Bytes(byte[] array) {
        this(array, 0, array.length);
    }

    Bytes(byte[] array, int start, int size) {
        this.array = array;
        this.start = start;
        this.size = size;
    }

    byte[] toArray() {
        return Arrays.copyOfRange(array, start, start + size);
    }

    public static Bytes fromText(Text text) {
        return new Bytes(text.bytes, 0, text.size);
    }

    public static Text toText(Bytes bytes, long from, long to) {
        byte[] piece = Arrays.copyOfRange(bytes.array, bytes.start + (int) from, bytes.start + (int) to);
        return new Text(piece, piece.length, Utf8.count(piece, 0, piece.length));
    }

    public static long wellFormed(Bytes bytes) {
        byte[] array = bytes.array;
        int end = bytes.start + bytes.size;
        for (int i = bytes.start; i < end; ) {
            int width = array[i] >= 0 ? 1 : Utf8.sequence(array, i, end);
            if (width < 0) {
                return i - bytes.start;
            }
            i += width;
        }
        return bytes.size;
    }

    public static Bytes fromList(IntList numbers) {
        int size = 0;
        for (IntList rest = numbers; rest != null; rest = rest.tail) {
            size++;
        }
        byte[] array = new byte[size];
        IntList rest = numbers;
        for (int i = 0; i < size; i++, rest = rest.tail) {
            array[i] = (byte) rest.head;
        }
        return new Bytes(array);
    }

    public static long length(Bytes bytes) {
        return bytes.size;
    }

    /** The mark of a big number is out of range too. */
    public static long at(Bytes bytes, long position) {
        return position >= 0 && position < bytes.size ? bytes.array[bytes.start + (int) position] & 0xff : -1;
    }

    public static Bytes slice(Bytes bytes, long from, long to) {
        return new Bytes(bytes.array, bytes.start + (int) from, (int) (to - from));
    }

    public static Bytes concat(Bytes a, Bytes b) {
        if (a.size == 0 || b.size == 0) {
            return a.size == 0 ? b : a;
        }
        int size = Text.checkedSize((long) a.size + b.size);
        byte[] array = a.array;
        if (size > array.length || !a.claimRoom()) {
            boolean growing = a.size >= SHORT && a.size >= b.size;
            array = new byte[growing ? (int) Math.min(size * 3L / 2, Text.MAX_SIZE) : size];
            a.copyTo(array, 0);
        }
        Bytes whole = new Bytes(array, 0, b.copyTo(array, a.size));
        whole.ownsRoom = true;
        return whole;
    }

    private synchronized boolean claimRoom() {
        boolean owned = ownsRoom;
        ownsRoom = false;
        return owned;
    }

    public static Bytes join(RefList pieces) {
        long size = 0;
        for (RefList rest = pieces; rest != null; rest = rest.tail) {
            size += ((Bytes) rest.head).size;
        }
        byte[] array = new byte[Text.checkedSize(size)];
        int end = 0;
        for (RefList rest = pieces; rest != null; rest = rest.tail) {
            end = ((Bytes) rest.head).copyTo(array, end);
        }
        return new Bytes(array);
    }

    private int copyTo(byte[] target, int at) {
        System.arraycopy(array, start, target, at, size);
        return at + size;
    }

    public static boolean equal(Bytes a, Bytes b) {
        return a.size == b.size && hasAt(a, 0, b);
    }

    public static long compare(Bytes a, Bytes b) {
        return Integer.signum(
            Arrays.compareUnsigned(a.array, a.start, a.start + a.size, b.array, b.start, b.start + b.size));
    }

    public static boolean hasAt(Bytes bytes, long position, Bytes part) {
        int from = bytes.start + (int) position;
        return part.size <= bytes.size - position
            && Arrays.equals(bytes.array, from, from + part.size, part.array, part.start, part.start + part.size);
    }

    public static long find(Bytes bytes, long from, Bytes part) {
        if (part.size == 0) {
            return from;
        }
        byte first = part.array[part.start];
        for (int i = (int) from; i <= bytes.size - part.size; i++) {
            if (bytes.array[bytes.start + i] == first && (part.size == 1 || hasAt(bytes, i, part))) {
                return i;
            }
        }
        return -1;
    }

    public static Bytes toDigits(Bytes bytes, long width, Bytes table) {
        byte[] digits = new byte[Text.checkedSize((8L * bytes.size + width - 1) / width)];
        long bit = 0;
        for (int i = 0; i < digits.length; i++, bit += width) {
            long pair = at(bytes, bit >> 3) << 8 | Math.max(at(bytes, (bit >> 3) + 1), 0);
            digits[i] = (byte) at(table, pair >> 16 - width - (bit & 7) & table.size - 1);
        }
        return new Bytes(digits);
    }

    public static Bytes fromDigits(Bytes digits, long width, Bytes table) {
        byte[] array = new byte[(int) (digits.size * width / 8)];
        long bits = 0;
        long held = 0;
        for (int i = 0, end = 0; i < digits.size; i++) {
            bits = bits << width | at(table, at(digits, i));
            held += width;
            if (held >= 8) {
                held -= 8;
                array[end++] = (byte) (bits >> held);
            }
        }
        return new Bytes(array);
    }

    public static long scan(Bytes bytes, long from, Vector stops) {
        byte[] array = bytes.array;
        int end = bytes.start + bytes.size;
        int i = bytes.start + (int) from;
        while (i < end && !Vector.getBool(stops, array[i] & 0xff)) {
            i++;
        }
        return i - bytes.start;
    }
}
