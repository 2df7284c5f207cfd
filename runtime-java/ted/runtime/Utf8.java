package ted.runtime;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;

/** Checks and counts the sequences of UTF-8. */
public final class Utf8 {
    private static final byte[] REPLACEMENT = {(byte) 0xef, (byte) 0xbf, (byte) 0xbd};

    private Utf8() {}

    static boolean isContinuation(byte unit) {
        return (unit & 0xc0) == 0x80;
    }

    /** The number of bytes in the sequence that starts with this one. */
    static int width(byte lead) {
        return lead >= 0 ? 1 : Integer.numberOfLeadingZeros(~lead << 24);
    }

    static int count(byte[] bytes, int start, int end) {
        int scalars = 0;
        for (int i = start; i < end; i++) {
            // Without a branch: only a continuation has its top bit set and the next one clear.
            scalars += 1 - ((bytes[i] & ~bytes[i] << 1) >> 7 & 1);
        }
        return scalars;
    }

    /** The text, or null if the bytes are ill-formed. It keeps the array. */
    static Text strict(byte[] bytes) {
        int scalars = 0;
        for (int i = 0; i < bytes.length; scalars++) {
            int width = sequence(bytes, i, bytes.length);
            if (width < 0) {
                return null;
            }
            i += width;
        }
        return new Text(bytes, 0, bytes.length, scalars);
    }

    /** Puts U+FFFD for each maximal ill-formed piece. Java's decoder cuts encoded surrogates differently. */
    static Text lenient(byte[] source, int start, int end) {
        byte[] bytes = Arrays.copyOfRange(source, start, end);
        Text text = strict(bytes);
        if (text != null) {
            return text;
        }
        ByteArrayOutputStream mended = new ByteArrayOutputStream();
        for (int i = 0; i < bytes.length; ) {
            int width = sequence(bytes, i, bytes.length);
            if (width < 0) {
                mended.writeBytes(REPLACEMENT);
            } else {
                mended.write(bytes, i, width);
            }
            i += Math.abs(width);
        }
        return strict(mended.toByteArray());
    }

    /** The width of the sequence that starts here, negated if it is only an ill-formed piece. */
    static int sequence(byte[] bytes, int start, int end) {
        int lead = bytes[start] & 0xff;
        if (lead < 0xc2 || lead > 0xf4) {
            return lead < 0x80 ? 1 : -1;
        }
        int low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
        int high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
        int width = width(bytes[start]);
        for (int i = 1; i < width; i++, low = 0x80, high = 0xbf) {
            int unit = start + i < end ? bytes[start + i] & 0xff : 0;
            if (unit < low || unit > high) {
                return -i;
            }
        }
        return width;
    }
}
