package ted.runtime;

/**
 * Finds a position in a text that is not ASCII. It walks from the nearer end, until the walks have cost as much as an
 * index does. The fields of an index are final, so any thread may use one that another has made.
 */
final class Positions {
    private static final int STRIDE = 16;
    private static final char UNKNOWN = 0xffff;

    /** Where every {@link #STRIDE}th scalar value starts, and each one that fits a char. Null while it walks. */
    private final int[] offsets;
    private final char[] codes;
    private int walked;

    private Positions() {
        offsets = null;
        codes = null;
    }

    private Positions(Text text) {
        offsets = new int[text.length / STRIDE + 1];
        codes = new char[text.length];
        for (int i = 0, at = text.start; i < codes.length; i++, at += Utf8.width(text.array[at])) {
            if (i % STRIDE == 0) {
                offsets[i / STRIDE] = at - text.start;
            }
            codes[i] = (char) Math.min(Characters.decode(text.array, at), UNKNOWN);
        }
    }

    static int code(Text text, int position) {
        if (text.positions instanceof Positions known && known.codes != null && known.codes[position] != UNKNOWN) {
            return known.codes[position];
        }
        return Characters.decode(text.array, text.start + offset(text, position));
    }

    /** The byte at which the scalar value at this position starts. */
    static int offset(Text text, int position) {
        int steps = Math.min(position, text.length - position);
        if (steps > 2) {
            Positions known = charged(text, steps);
            if (known.offsets != null) {
                return forward(text, known.offsets[position / STRIDE], position % STRIDE);
            }
        }
        if (steps == position) {
            return forward(text, 0, steps);
        }
        int offset = text.size;
        while (steps > 0) {
            steps -= Utf8.isContinuation(text.array[text.start + --offset]) ? 0 : 1;
        }
        return offset;
    }

    private static Positions charged(Text text, int steps) {
        Positions known = text.positions instanceof Positions earlier ? earlier : new Positions();
        if (known.offsets == null) {
            known.walked += steps;
            known = known.walked > text.length || known.walked < 0 ? new Positions(text) : known;
            text.positions = known;
        }
        return known;
    }

    private static int forward(Text text, int from, int steps) {
        int at = text.start + from;
        for (int i = 0; i < steps; i++) {
            at += Utf8.width(text.array[at]);
        }
        return at - text.start;
    }
}
