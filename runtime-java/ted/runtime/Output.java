package ted.runtime;

import java.io.IOException;
import java.io.OutputStream;

/** Standard output, buffered, and standard error. One lock keeps whole writes together and in order. */
final class Output {
    private static final int CLOSED_PIPE_STATUS = 141;

    private final Run run;
    private final OutputStream stdout;
    private final OutputStream stderr;
    private final boolean lineBuffered;
    private final byte[] buffer = new byte[1 << 15];
    private int filled;
    private IOException failure;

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
            send(text.bytes, text.size);
        } else {
            System.arraycopy(text.bytes, 0, buffer, filled, text.size);
            filled += text.size;
        }
        if (newline) {
            buffer[filled++] = '\n';
        }
        if (lineBuffered && (newline || Text.find(text, Text.of("\n")) >= 0)) {
            drain();
        }
        stopIfOver();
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
        send(buffer, filled);
        filled = 0;
    }

    private void send(byte[] bytes, int size) {
        try {
            if (size > 0 && failure == null && !run.hasEnded()) {
                stdout.write(bytes, 0, size);
            }
        } catch (IOException error) {
            failure = error;
        }
    }

    private void sendError(String line) {
        try {
            stderr.write(Text.of(line.concat("\n")).bytes);
        } catch (IOException error) {
            // There is nowhere left to say so.
        }
    }
}
