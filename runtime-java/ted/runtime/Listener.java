package ted.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.net.ServerSocket;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** A TCP listener. */
final class Listener implements Closeable {
    private final ServerSocket socket;
    /** The socket has one time limit, so one process waits on it at a time. */
    private final Lock accepting = new ReentrantLock();

    Listener(ServerSocket socket) {
        this.socket = socket;
    }

    int port() {
        return socket.getLocalPort();
    }

    Connection accept(Deadline deadline) throws IOException {
        deadline.acquire(accepting);
        try {
            socket.setSoTimeout(deadline.timeout());
            return new Connection(socket.accept());
        } finally {
            accepting.unlock();
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
