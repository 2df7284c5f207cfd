package ted.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** A TCP connection, with the states that docs/processes.md gives it. */
final class Connection implements Closeable {
    /** A reset ends a write at once, so one that lasts this long past the end of the input met none. */
    private static final long RESET_NOTICE_MILLISECONDS = 200;

    private final Socket socket;
    private final LineReader lines;
    /** Keeps one write from splitting another. */
    private final Lock writing = new ReentrantLock();
    /** The system reports a reset only once, and then reads as if the peer had closed. */
    private volatile boolean wasReset;

    Connection(Socket socket) throws IOException {
        this.socket = socket;
        socket.setTcpNoDelay(true);
        lines = new LineReader(new Input(socket.getInputStream()));
    }

    int port() {
        return socket.getLocalPort();
    }

    RefList readLine(long limit) throws IOException {
        return lines.next(limit);
    }

    void write(Text text) throws IOException {
        writing.lock();
        try {
            socket.getOutputStream().write(text.bytes, 0, text.size);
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
            int count = hasEnded ? -1 : stream.read(bytes, offset, size);
            if (count < 0 && !hasEnded) {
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
