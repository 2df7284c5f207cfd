package ted.runtime;

import java.math.BigInteger;
import java.nio.charset.StandardCharsets;

/** Between digits and the whole numbers or bytes that they spell. */
public final class Numerals {
    private static final int DIGITS_IN_A_SMALL_INT = 18;
    /** A long loop runs as many calls of this many turns, which the JVM compiles sooner and better. */
    private static final int BLOCK = 64;
    /** The texts of small numbers, each made at its first use. A race only makes one twice. */
    private static final Text[] KEPT = new Text[1000];

    private Numerals() {}

    public static Text toText(long n, BigInteger big) {
        if (big != null) {
            return Text.of(big.toString());
        }
        if (n < 0 || n >= KEPT.length) {
            return print(n);
        }
        Text kept = KEPT[(int) n];
        if (kept == null) {
            kept = print(n);
            KEPT[(int) n] = kept;
        }
        return kept;
    }

    private static Text print(long n) {
        long rest = Math.abs(n);
        int size = n < 0 ? 2 : 1;
        for (long limit = 10; limit <= rest && limit > 0; limit *= 10) {
            size++;
        }
        byte[] array = Bytes.newArray(size);
        array[0] = (byte) (n < 0 ? '-' : '0');
        for (int at = size - 1; rest > 0; at--, rest /= 10) {
            array[at] = (byte) ('0' + rest % 10);
        }
        return new Text(array, 0, size, size);
    }

    public static long toInt(Text digits) {
        return toInt(digits, 0, digits.size);
    }

    public static long toInt(Bytes bytes, long from, long to) {
        int first = bytes.start + (int) from;
        int count = (int) (to - from);
        long number = count == 0 ? -1 : 0;
        for (int i = first; i < first + count; i++) {
            int digit = bytes.array[i] - '0';
            if (digit < 0 || digit > 9) {
                return -1;
            }
            number = 10 * number + digit;
        }
        return count <= DIGITS_IN_A_SMALL_INT
            ? number
            : Ints.result(parse(new String(bytes.array, first, count, StandardCharsets.ISO_8859_1)));
    }

    /** Halves a long text, because BigInteger's own parser is quadratic. */
    private static BigInteger parse(String digits) {
        if (digits.length() < 1000) {
            return new BigInteger(digits);
        }
        int half = digits.length() / 2;
        BigInteger upper = parse(digits.substring(0, half)).multiply(BigInteger.TEN.pow(digits.length() - half));
        return upper.add(parse(digits.substring(half)));
    }

    public static Bytes toDigits(Bytes bytes, long width, Bytes table) {
        long count = (8L * bytes.size + width - 1) / width;
        byte[] digits = Bytes.newArray(count);
        for (int done = 0; done < count; done += (int) Math.min(BLOCK, count - done)) {
            spell(bytes, (int) width, table, digits, done, (int) Math.min(done + (long) BLOCK, count));
        }
        // Digits are made to be read as text, which then need not be counted.
        boolean isAscii = table instanceof Text text && text.size == text.length;
        return isAscii ? new Text(digits, 0, (int) count, (int) count) : new Bytes(digits, 0, (int) count);
    }

    /** A block of digits starts at a whole byte. Here and in {@code read}, the first loop is for Base64. */
    private static void spell(Bytes bytes, int width, Bytes table, byte[] digits, int from, int to) {
        int at = bytes.start + from / 8 * width;
        int end = bytes.start + bytes.size;
        int i = from;
        for (; width == 6 && i < to - 3 && at < end - 2; i += 4, at += 3) {
            int three = (bytes.array[at] & 0xff) << 16 | (bytes.array[at + 1] & 0xff) << 8 | bytes.array[at + 2] & 0xff;
            digits[i] = table.array[table.start + (three >> 18)];
            digits[i + 1] = table.array[table.start + (three >> 12 & 63)];
            digits[i + 2] = table.array[table.start + (three >> 6 & 63)];
            digits[i + 3] = table.array[table.start + (three & 63)];
        }
        for (int bits = 0, held = 0; i < to; i++) {
            if (held < width) {
                bits = bits << 8 | (at < end ? bytes.array[at++] & 0xff : 0);
                held += 8;
            }
            held -= width;
            digits[i] = table.array[table.start + (bits >> held & table.size - 1)];
        }
    }

    public static Bytes fromDigits(Bytes digits, long width, Bytes table) {
        byte[] array = new byte[(int) (digits.size * width / 8)];
        for (int done = 0; done < digits.size; done += Math.min(BLOCK, digits.size - done)) {
            read(digits, (int) width, table, array, done, done + Math.min(BLOCK, digits.size - done));
        }
        return new Bytes(array);
    }

    private static void read(Bytes digits, int width, Bytes table, byte[] array, int from, int to) {
        int i = from;
        int at = from / 8 * width;
        for (; width == 6 && i < to - 3; i += 4, at += 3) {
            int four = digits.start + i;
            int three = table.array[table.start + (digits.array[four] & 0xff)] << 18
                | table.array[table.start + (digits.array[four + 1] & 0xff)] << 12
                | table.array[table.start + (digits.array[four + 2] & 0xff)] << 6
                | table.array[table.start + (digits.array[four + 3] & 0xff)];
            array[at] = (byte) (three >> 16);
            array[at + 1] = (byte) (three >> 8);
            array[at + 2] = (byte) three;
        }
        for (int bits = 0, held = 0; i < to; i++) {
            bits = bits << width | table.array[table.start + (digits.array[digits.start + i] & 0xff)] & 0xff;
            held += width;
            if (held >= 8) {
                held -= 8;
                array[at++] = (byte) (bits >> held);
            }
        }
    }
}
