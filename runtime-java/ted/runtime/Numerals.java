package ted.runtime;

import java.math.BigInteger;
import java.nio.charset.StandardCharsets;

/** Between digits and the whole numbers or bytes that they spell. */
public final class Numerals {
    private static final int DIGITS_IN_A_SMALL_INT = 18;
    /** A long loop runs as many calls of this many turns, which the JVM compiles sooner and better. */
    private static final int BLOCK = 256;

    private Numerals() {}

    public static Text toText(long n, BigInteger big) {
        if (big != null) {
            return Text.of(big.toString());
        }
        if (n >= 0 && n < 10) {
            return Characters.fromCode('0' + n);
        }
        long rest = Math.abs(n);
        int size = n < 0 ? 2 : 1;
        for (long limit = 10; limit <= rest && limit > 0; limit *= 10) {
            size++;
        }
        byte[] array = Bytes.newArray(size);
        array[0] = '-';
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
        return new Bytes(digits, 0, (int) count);
    }

    /** A block of digits starts at a whole byte. */
    private static void spell(Bytes bytes, int width, Bytes table, byte[] digits, int from, int to) {
        int at = bytes.start + from / 8 * width;
        int end = bytes.start + bytes.size;
        for (int i = from, bits = 0, held = 0; i < to; i++) {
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
        for (int i = from, at = from / 8 * width, bits = 0, held = 0; i < to; i++) {
            bits = bits << width | table.array[table.start + (digits.array[digits.start + i] & 0xff)] & 0xff;
            held += width;
            if (held >= 8) {
                held -= 8;
                array[at++] = (byte) (bits >> held);
            }
        }
    }
}
