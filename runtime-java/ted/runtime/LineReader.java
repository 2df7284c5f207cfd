package ted.runtime;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.concurrent.locks.ReentrantLock;

/** Cuts a stream into lines, for standard input and for sockets. A read that throws has taken nothing. */
final class LineReader {
    /** More bytes than allowed stand before the line's end. */
    static final class TooLong extends IOException {
        private static final long serialVersionUID = 1;
    }

    private final InputStream stream;
    /** Not a monitor, which before JDK 24 ties a waiting virtual thread to its carrier. */
    final ReentrantLock lock = new ReentrantLock();
    /** What has arrived and not been read lies from {@code start} up to {@code end}. */
    byte[] buffer = new byte[1 << 13];
    int start;
    int end;

    LineReader(InputStream stream) {
        this.stream = stream;
    }

    /** A list of the next line, or the empty list at the end. */
    RefList next(long limit) throws IOException {
        lock.lock();
        try {
            for (int size = 0; size <= limit; size++) {
                if (start + size == end && !fill()) {
                    return size == 0 ? null : take(size, size);
                }
                if (buffer[start + size] == '\n') {
                    return take(size > 0 && buffer[start + size - 1] == '\r' ? size - 1 : size, size + 1);
                }
            }
            throw new TooLong();
        } finally {
            lock.unlock();
        }
    }

    private RefList take(int size, int consumed) {
        Text line = Utf8.lenient(buffer, start, start + size);
        start += consumed;
        return RefList.cons(line, null);
    }

    /** Says whether more has arrived. */
    boolean fill() throws IOException {
        if (start > 0) {
            System.arraycopy(buffer, start, buffer, 0, end - start);
            end -= start;
            start = 0;
        } else if (end == buffer.length) {
            buffer = Arrays.copyOf(buffer, (int) Math.min(2L * end, Integer.MAX_VALUE));
        }
        int count = stream.read(buffer, end, buffer.length - end);
        end += Math.max(count, 0);
        return count > 0;
    }
}
