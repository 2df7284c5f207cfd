package ted.runtime;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * A string, as well-formed UTF-8: its bytes order as its scalar values do, and are written out as they are.
 *
 * <p>The result of a long concatenation has spare room behind its bytes. The first append to it claims that room
 * and shares the array, so appending in a loop takes linear time.
 */
public final class Text {
    static final Text EMPTY = new Text(new byte[0], 0, 0);

    private static final int SHORT = 64;
    private static final int STRIDE = 32;
    static final int MAX_SIZE = Integer.MAX_VALUE - 8;

    final byte[] bytes;
    final int size;
    /** The number of scalar values, which equals the size for ASCII. */
    final int length;
    /** The first eight bytes, which settle most comparisons without a look at the array. */
    private final long head;
    private boolean roomClaimed;
    /** 0 until {@link Keys} has worked it out. */
    int hash;
    /** Where every {@link #STRIDE}th scalar value starts; made when a position far from both ends is needed. */
    private volatile int[] strideOffsets;

    Text(byte[] bytes, int size, int length) {
        this.bytes = bytes;
        this.size = size;
        this.length = length;
        long first = 0;
        for (int i = 0; i < size && i < Long.BYTES; i++) {
            first |= (bytes[i] & 0xffL) << 56 - 8 * i;
        }
        head = first;
    }

    public static Text of(String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        return new Text(bytes, bytes.length, text.codePointCount(0, text.length()));
    }

    @Override
    public String toString() {
        return new String(bytes, 0, size, StandardCharsets.UTF_8);
    }

    public static long length(Text text) {
        return text.length;
    }

    public static boolean equal(Text a, Text b) {
        return a.head == b.head && a.size == b.size
            && (a.size <= Long.BYTES || Arrays.equals(a.bytes, 0, a.size, b.bytes, 0, b.size));
    }

    public static long compare(Text a, Text b) {
        if (a.head != b.head) {
            return a.head + Long.MIN_VALUE < b.head + Long.MIN_VALUE ? -1 : 1;
        }
        if (a.size <= Long.BYTES || b.size <= Long.BYTES) {
            return Integer.signum(a.size - b.size);
        }
        return Integer.signum(Arrays.compareUnsigned(a.bytes, 0, a.size, b.bytes, 0, b.size));
    }

    public static Text concat(Text a, Text b) {
        if (a.size == 0 || b.size == 0) {
            return a.size == 0 ? b : a;
        }
        int size = checkedSize((long) a.size + b.size);
        byte[] bytes = a.bytes;
        if (size > bytes.length || !a.claimRoom()) {
            boolean growing = a.size >= SHORT && a.size >= b.size;
            bytes = new byte[growing ? (int) Math.min(size * 3L / 2, MAX_SIZE) : size];
            System.arraycopy(a.bytes, 0, bytes, 0, a.size);
        }
        System.arraycopy(b.bytes, 0, bytes, a.size, b.size);
        return new Text(bytes, size, a.length + b.length);
    }

    private synchronized boolean claimRoom() {
        boolean free = !roomClaimed;
        roomClaimed = true;
        return free;
    }

    static int checkedSize(long size) {
        if (size > MAX_SIZE) {
            throw new OutOfMemoryError();
        }
        return (int) size;
    }

    public static Text join(RefList pieces, Text separator) {
        if (pieces == null) {
            return EMPTY;
        }
        long size = -separator.size;
        int length = -separator.length;
        for (RefList rest = pieces; rest != null; rest = rest.tail) {
            Text piece = (Text) rest.head;
            size += (long) piece.size + separator.size;
            length += piece.length + separator.length;
        }
        byte[] bytes = new byte[checkedSize(size)];
        int end = ((Text) pieces.head).copyTo(bytes, 0);
        for (RefList rest = pieces.tail; rest != null; rest = rest.tail) {
            end = ((Text) rest.head).copyTo(bytes, separator.copyTo(bytes, end));
        }
        return new Text(bytes, end, length);
    }

    private int copyTo(byte[] target, int at) {
        System.arraycopy(bytes, 0, target, at, size);
        return at + size;
    }

    public static Text slice(Text text, long from, long to) {
        int start = text.offset((int) from);
        int end = text.offset((int) to);
        return new Text(Arrays.copyOfRange(text.bytes, start, end), end - start, (int) (to - from));
    }

    /** The byte at which the scalar value at this position starts. */
    private int offset(int position) {
        if (size == length) {
            return position;
        }
        if (position < SHORT) {
            return skip(0, position);
        }
        if (length - position < SHORT) {
            int offset = size;
            for (int left = length - position; left > 0; ) {
                left -= Utf8.isContinuation(bytes[--offset]) ? 0 : 1;
            }
            return offset;
        }
        return skip(strideOffsets()[position / STRIDE], position % STRIDE);
    }

    private int[] strideOffsets() {
        int[] known = strideOffsets;
        if (known == null) {
            known = new int[length / STRIDE];
            for (int i = 1; i < known.length; i++) {
                known[i] = skip(known[i - 1], STRIDE);
            }
            strideOffsets = known;
        }
        return known;
    }

    private int skip(int offset, int scalars) {
        for (int i = 0; i < scalars; i++) {
            offset += Utf8.width(bytes[offset]);
        }
        return offset;
    }

    private int scalarsBetween(int start, int end) {
        return size == length ? end - start : Utf8.count(bytes, start, end);
    }

    public static long find(Text text, Text wanted) {
        int offset = wanted.size == 0 ? 0 : text.search(wanted, 0);
        return offset < 0 ? -1 : text.scalarsBetween(0, offset);
    }

    private int search(Text wanted, int from) {
        byte first = wanted.bytes[0];
        for (int i = from; i <= size - wanted.size; i++) {
            if (bytes[i] == first
                && (wanted.size == 1 || Arrays.equals(bytes, i, i + wanted.size, wanted.bytes, 0, wanted.size))) {
                return i;
            }
        }
        return -1;
    }

    public static RefList split(Text text, Text separator) {
        RefList pieces = null;
        for (int start = 0; start <= text.size; ) {
            int found = text.search(separator, start);
            int end = found < 0 ? text.size : found;
            byte[] piece = Arrays.copyOfRange(text.bytes, start, end);
            pieces = RefList.cons(new Text(piece, piece.length, text.scalarsBetween(start, end)), pieces);
            start = end + separator.size;
        }
        return RefList.reverse(pieces);
    }
}
