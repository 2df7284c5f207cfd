package ted.runtime;

import java.util.Arrays;

/** A range of an array that nobody changes, so that a slice copies nothing. */
public class Bytes {
    static final int MAX_SIZE = Integer.MAX_VALUE - 16;

    final byte[] array;
    final int start;
    final int size;
    /** The one thread that may fill the rest of the array, which so needs no lock. See {@link Concatenation}. */
    Thread appender;

    /** It keeps the array. */
    Bytes(byte[] array) {
        this(array, 0, array.length);
    }

    Bytes(byte[] array, int start, int size) {
        this.array = array;
        this.start = start;
        this.size = size;
    }

    /** At least so long. The JVM rounds up to eight bytes anyway, and {@link Text} reads eight at once. */
    static byte[] newArray(long size) {
        if (size > MAX_SIZE) {
            throw new OutOfMemoryError();
        }
        return new byte[(int) size + 7 & -8];
    }

    byte[] toArray() {
        return Arrays.copyOfRange(array, start, start + size);
    }

    public static Bytes fromText(Text text) {
        return text;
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

    public static boolean equal(Bytes a, Bytes b) {
        return Arrays.equals(a.array, a.start, a.start + a.size, b.array, b.start, b.start + b.size);
    }

    public static long compare(Bytes a, Bytes b) {
        return Integer.signum(
            Arrays.compareUnsigned(a.array, a.start, a.start + a.size, b.array, b.start, b.start + b.size));
    }
}
