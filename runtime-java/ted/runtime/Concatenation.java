package ted.runtime;

/**
 * Puts texts or bytes together. A result that looks as if it will grow has spare room behind it. The first append to it
 * on the thread that made it claims that room and shares the array, so appending in a loop takes linear time.
 */
public final class Concatenation {
    private static final int LONG = 48;

    private Concatenation() {}

    public static Text concat(Text a, Text b) {
        if (a.size == 0 || b.size == 0) {
            return a.size == 0 ? b : a;
        }
        byte[] array = withRoom(a, b.size);
        return extended(a, array, put(b, array, a.size), b.length);
    }

    public static Text concat(Text a, Text b, Text c) {
        byte[] array = withRoom(a, (long) b.size + c.size);
        return extended(a, array, put(c, array, put(b, array, a.size)), b.length + c.length);
    }

    public static Text concat(Text a, Text b, Text c, Text d) {
        byte[] array = withRoom(a, (long) b.size + c.size + d.size);
        int size = put(d, array, put(c, array, put(b, array, a.size)));
        return extended(a, array, size, b.length + c.length + d.length);
    }

    public static Text append(Text text, long code) {
        if (code >= 0x80 || text.size == 0) {
            return concat(text, Characters.fromCode(code));
        }
        byte[] array = withRoom(text, 1);
        array[text.size] = (byte) code;
        long head = text.size >= Long.BYTES ? text.head : text.head | code << 56 - 8 * text.size;
        Text whole = new Text(array, 0, text.size + 1, text.length + 1, head);
        whole.appender = Thread.currentThread();
        return whole;
    }

    public static Bytes concat(Bytes a, Bytes b) {
        if (a.size == 0 || b.size == 0) {
            return a.size == 0 ? b : a;
        }
        byte[] array = withRoom(a, b.size);
        Bytes whole = new Bytes(array, 0, put(b, array, a.size));
        whole.appender = Thread.currentThread();
        return whole;
    }

    private static Text extended(Text first, byte[] array, int size, int addedLength) {
        long head = first.size >= Long.BYTES ? first.head : Text.head(array, 0, size);
        Text whole = new Text(array, 0, size, first.length + addedLength, head);
        whole.appender = Thread.currentThread();
        return whole;
    }

    /** An array that starts with these bytes, and in which the caller may write so many more. */
    static byte[] withRoom(Bytes first, long added) {
        long size = first.size + added;
        if (size <= first.array.length && first.appender == Thread.currentThread()) {
            first.appender = null;
            return first.array;
        }
        boolean grows = first.size >= LONG && first.size >= added && size <= Bytes.MAX_SIZE;
        byte[] array = Bytes.newArray(grows ? Math.min(size * 3 / 2, Bytes.MAX_SIZE) : size);
        put(first, array, 0);
        return array;
    }

    /** Gives the position after the piece. */
    static int put(Bytes piece, byte[] target, int at) {
        if (piece.size == 1) {
            target[at] = piece.array[piece.start];
        } else {
            System.arraycopy(piece.array, piece.start, target, at, piece.size);
        }
        return at + piece.size;
    }

    public static Text join(RefList pieces, Text separator) {
        if (pieces == null || pieces.tail == null) {
            return pieces == null ? Text.EMPTY : (Text) pieces.head;
        }
        long size = -separator.size;
        int length = -separator.length;
        for (RefList rest = pieces; rest != null; rest = rest.tail) {
            Text piece = (Text) rest.head;
            size += (long) piece.size + separator.size;
            length += piece.length + separator.length;
        }
        byte[] array = Bytes.newArray(size);
        int end = put((Text) pieces.head, array, 0);
        for (RefList rest = pieces.tail; rest != null; rest = rest.tail) {
            end = put((Text) rest.head, array, separator.size == 0 ? end : put(separator, array, end));
        }
        return new Text(array, 0, end, length);
    }

    public static Bytes join(RefList pieces) {
        long size = 0;
        for (RefList rest = pieces; rest != null; rest = rest.tail) {
            size += ((Bytes) rest.head).size;
        }
        byte[] array = Bytes.newArray(size);
        int end = 0;
        for (RefList rest = pieces; rest != null; rest = rest.tail) {
            end = put((Bytes) rest.head, array, end);
        }
        return new Bytes(array, 0, end);
    }

    public static Text repeat(Text text, long times) {
        byte[] array = Bytes.newArray(text.size * times);
        int end = 0;
        for (int i = 0; i < (int) times; i++) {
            end = put(text, array, end);
        }
        return new Text(array, 0, end, text.length * (int) times);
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
}
