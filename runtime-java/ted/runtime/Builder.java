package ted.runtime;

/**
 * A text that a loop appends to and nothing else can see, so that an append allocates nothing. It extends {@link Bytes}
 * only to have a type that generated code knows.
 */
public final class Builder extends Bytes {
    private static final byte[] NONE = new byte[0];
    private static final int SMALLEST = 32;

    private final Text first;
    /** Empty until the first append. */
    private byte[] buffer = NONE;
    private int filled;
    private int length;

    private Builder(Text first) {
        super(NONE);
        this.first = first;
        filled = first.size;
        length = first.length;
    }

    public static Bytes open(Text first) {
        return new Builder(first);
    }

    public static void append(Bytes opened, Text piece) {
        Builder builder = (Builder) opened;
        if (piece.size > 0) {
            builder.reserve(piece.size);
            builder.filled = Concatenation.put(piece, builder.buffer, builder.filled);
            builder.length += piece.length;
        }
    }

    public static void append(Bytes opened, long code) {
        if (code >= 0x80) {
            append(opened, Characters.fromCode(code));
            return;
        }
        Builder builder = (Builder) opened;
        builder.reserve(1);
        builder.buffer[builder.filled++] = (byte) code;
        builder.length++;
    }

    private void reserve(int added) {
        if (added > buffer.length - filled) {
            grow(added);
        }
    }

    private void grow(int added) {
        if (buffer == NONE && (filled >= SMALLEST || added >= SMALLEST)) {
            buffer = Concatenation.withRoom(first, added);
            return;
        }
        long needed = (long) filled + added;
        byte[] larger = newArray(Math.max(needed, Math.min(needed * 3 / 2 + SMALLEST, MAX_SIZE)));
        Concatenation.put(buffer == NONE ? first : new Bytes(buffer, 0, filled), larger, 0);
        buffer = larger;
    }

    public static Text close(Bytes opened) {
        Builder builder = (Builder) opened;
        if (builder.buffer == NONE) {
            return builder.first;
        }
        Text text = new Text(builder.buffer, 0, builder.filled, builder.length);
        text.appender = Thread.currentThread();
        return text;
    }
}
