package ted.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** A TCP connection, with the states that docs/processes.md gives it. */
final class Connection implements Closeable {
    /** A reset ends a write at once, so one that lasts this long past the end of the input met none. */
    private static final long RESET_NOTICE_MILLISECONDS = 200;

    private final Socket socket;
    private final Input input;
    private final LineReader lines;
    /** What every read throws from now on. */
    private IOException failure;
    /** Keeps one write from splitting another. */
    private final Lock writing = new ReentrantLock();
    /** The system reports a reset only once, and then reads as if the peer had closed. */
    private volatile boolean wasReset;

    Connection(Socket socket) throws IOException {
        this.socket = socket;
        socket.setTcpNoDelay(true);
        input = new Input(socket.getInputStream());
        lines = new LineReader(input);
    }

    int port() {
        return socket.getLocalPort();
    }

    RefList readLine(long limit, Deadline deadline) throws IOException {
        begin(deadline);
        try {
            return lines.next(limit);
        } catch (IOException error) {
            throw noted(error);
        } finally {
            lines.lock.unlock();
        }
    }

    /** Takes nothing if the input ends before {@code least} bytes. */
    Bytes read(int least, int most, Deadline deadline) throws IOException {
        begin(deadline);
        try {
            while (lines.end - lines.start < least) {
                if (!lines.fill()) {
                    return new Bytes(new byte[0]);
                }
            }
            int from = lines.start;
            lines.start += Math.min(most, lines.end - from);
            return new Bytes(Arrays.copyOfRange(lines.buffer, from, lines.start));
        } catch (IOException error) {
            throw noted(error);
        } finally {
            lines.lock.unlock();
        }
    }

    /** Makes the caller the only reader. */
    private void begin(Deadline deadline) throws IOException {
        deadline.acquire(lines.lock);
        if (failure != null) {
            lines.lock.unlock();
            throw failure;
        }
        input.deadline = deadline;
        input.isOverdue = false;
    }

    private IOException noted(IOException error) {
        failure = error instanceof SocketTimeoutException ? null : error;
        return error;
    }

    void write(Bytes bytes) throws IOException {
        writing.lock();
        try {
            socket.getOutputStream().write(bytes.array, bytes.start, bytes.size);
        } catch (IOException error) {
            // A broken pipe follows a proper close.
            wasReset |= !String.valueOf(error.getMessage()).contains("pipe");
            throw closed();
        } finally {
            writing.unlock();
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    /** The system's own messages may be in the user's language. */
    private static SocketException closed() {
        return new SocketException("closed");
    }

    private void awaitWriter() {
        try {
            if (writing.tryLock(RESET_NOTICE_MILLISECONDS, TimeUnit.MILLISECONDS)) {
                writing.unlock();
            }
        } catch (InterruptedException interrupted) {
            throw new Stopped();
        }
    }

    /** Ends only where the peer has closed properly. */
    private final class Input extends InputStream {
        private final InputStream stream;
        private boolean hasEnded;
        private Deadline deadline;
        /** Java cannot wait for less than a millisecond, which a slow peer must not get again and again. */
        private boolean isOverdue;

        Input(InputStream stream) {
            this.stream = stream;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] bytes, int offset, int size) throws IOException {
            if (hasEnded) {
                return -1;
            }
            if (isOverdue && stream.available() == 0) {
                throw new SocketTimeoutException();
            }
            isOverdue = deadline.hasPassed();
            socket.setSoTimeout(deadline.timeout());
            int count = stream.read(bytes, offset, size);
            if (count < 0) {
                awaitWriter();
                if (wasReset || socket.isClosed()) {
                    throw closed();
                }
                hasEnded = true;
            }
            return count;
        }
    }
}
