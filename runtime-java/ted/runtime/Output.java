package ted.runtime;

import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.locks.LockSupport;

/** Standard output, buffered, and standard error. One lock keeps whole writes together and in order. */
final class Output {
    private static final int CLOSED_PIPE_STATUS = 141;
    private static final long STALE_NANOSECONDS = 20_000_000;

    private final Run run;
    private final OutputStream stdout;
    private final OutputStream stderr;
    private final boolean lineBuffered;
    private final byte[] buffer = new byte[1 << 15];
    private int filled;
    private IOException failure;
    /** The thread that is to be woken by the next write, as it has found nothing to flush. */
    private Thread idleFlusher;

    Output(Run run, OutputStream stdout, OutputStream stderr, boolean lineBuffered) {
        this.run = run;
        this.stdout = stdout;
        this.stderr = stderr;
        this.lineBuffered = lineBuffered;
    }

    synchronized void write(Text text, boolean newline) {
        if (text.size >= buffer.length - filled) {
            drain();
        }
        if (text.size >= buffer.length) {
            send(text.array, text.start, text.size);
        } else {
            System.arraycopy(text.array, text.start, buffer, filled, text.size);
            filled += text.size;
        }
        if (newline) {
            buffer[filled++] = '\n';
        }
        if (lineBuffered && (newline || text.toString().indexOf('\n') >= 0)) {
            drain();
        }
        if (idleFlusher != null && filled > 0) {
            LockSupport.unpark(idleFlusher);
            idleFlusher = null;
        }
        stopIfOver();
    }

    /** Sees to it that a busy program's output does not stay unseen. Returns when the run has ended. */
    void flushUntilEnd() {
        while (!run.hasEnded()) {
            if (flushOrIdle()) {
                LockSupport.park();
            }
            if (!run.hasEnded()) {
                LockSupport.parkNanos(STALE_NANOSECONDS);
            }
        }
    }

    /** Tells whether there was nothing to flush. */
    private synchronized boolean flushOrIdle() {
        idleFlusher = filled == 0 ? Thread.currentThread() : null;
        drain();
        if (failure != null) {
            run.end(1, null);
        }
        return idleFlusher != null;
    }

    synchronized void writeErrorLine(String line) {
        drain();
        stopIfOver();
        sendError(line);
    }

    /** Takes no lock when nothing waits: a thread always sees what it wrote itself. */
    void flush() {
        if (filled != 0) {
            synchronized (this) {
                drain();
                stopIfOver();
            }
        }
    }

    /** Writes what is left, and gives the status to end with. */
    synchronized int close(int status, String report) {
        drain();
        if (failure != null && Launcher.isClosedPipe(failure)) {
            return CLOSED_PIPE_STATUS;
        }
        if (failure != null) {
            sendError("error: cannot write to standard output");
            return 1;
        }
        if (report != null) {
            sendError(report);
        }
        return status;
    }

    private void stopIfOver() {
        if (failure != null || run.hasEnded()) {
            throw run.end(1, null);
        }
    }

    private void drain() {
        send(buffer, 0, filled);
        filled = 0;
    }

    private void send(byte[] bytes, int start, int size) {
        try {
            if (size > 0 && failure == null && !run.hasEnded()) {
                stdout.write(bytes, start, size);
            }
        } catch (IOException error) {
            failure = error;
        }
    }

    private void sendError(String line) {
        try {
            stderr.write(Text.of(line.concat("\n")).array);
        } catch (IOException error) {
            // There is nowhere left to say so.
        }
    }
}
