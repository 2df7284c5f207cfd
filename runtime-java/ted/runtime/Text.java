package ted.runtime;

import java.nio.charset.StandardCharsets;

/** A string, as well-formed UTF-8: its bytes order as its scalar values do, and are written out as they are. */
public final class Text extends Bytes {
    static final Text EMPTY = new Text(new byte[0], 0, 0, 0);

    /** The number of scalar values, which equals the size for ASCII. */
    final int length;
    /** The first eight bytes, filled up with zeros. They settle most comparisons without a look at the array. */
    final long head;
    /** What {@link Positions} has found out. It has no such type, or every program would carry that class. */
    Object positions;
    /** 0 until {@link Keys} has worked it out. */
    int hash;

    Text(byte[] array, int start, int size, int length) {
        this(array, start, size, length, head(array, start, size));
    }

    Text(byte[] array, int start, int size, int length, long head) {
        super(array, start, size);
        this.length = length;
        this.head = head;
    }

    static long head(byte[] array, int start, int size) {
        if (array.length - start >= Long.BYTES) {
            long eight = (long) word(array, start) << 32 | word(array, start + 4) & 0xffff_ffffL;
            return size >= Long.BYTES ? eight : eight & ~(-1L >>> 8 * size);
        }
        long first = 0;
        for (int i = 0; i < size; i++) {
            first |= (array[start + i] & 0xffL) << 56 - 8 * i;
        }
        return first;
    }

    private static int word(byte[] array, int at) {
        return array[at] << 24 | (array[at + 1] & 0xff) << 16 | (array[at + 2] & 0xff) << 8 | array[at + 3] & 0xff;
    }

    public static Text of(String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        return new Text(bytes, 0, bytes.length, text.codePointCount(0, text.length()));
    }

    @Override
    public String toString() {
        return new String(array, start, size, StandardCharsets.UTF_8);
    }

    public static long length(Text text) {
        return text.length;
    }

    public static boolean equal(Text a, Text b) {
        return a.head == b.head && a.size == b.size && (a.size <= Long.BYTES || a == b || Bytes.equal(a, b));
    }

    public static long compare(Text a, Text b) {
        if (a.head != b.head) {
            return a.head + Long.MIN_VALUE < b.head + Long.MIN_VALUE ? -1 : 1;
        }
        return a.size <= Long.BYTES || b.size <= Long.BYTES ? Integer.signum(a.size - b.size) : Bytes.compare(a, b);
    }
}
