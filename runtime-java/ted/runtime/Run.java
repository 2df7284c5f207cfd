package ted.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** One run of one program: its streams, its processes and how it ended. Many can share a JVM. */
final class Run {
    private static final int RUNNING = -1;

    final Text[] arguments;
    final InputStream stdin;
    final Output output;
    final Actor main = new Actor(this, true);
    final long started = System.nanoTime();

    /** The thread that makes the run, and then waits in {@link #execute}. */
    private final Thread caller = Thread.currentThread();
    private final List<Closeable> resources = new ArrayList<>();
    private volatile Scheduler scheduler;
    private volatile int status = RUNNING;
    private LineReader input;

    Run(Text[] arguments, InputStream stdin, OutputStream stdout, OutputStream stderr, boolean lineBuffered) {
        this.arguments = arguments;
        this.stdin = stdin;
        output = new Output(this, stdout, stderr, lineBuffered);
    }

    /** Runs the program on a thread with a large stack, and gives its status. Other threads may still be going. */
    int execute(Closure program) {
        for (long bytes = Stack.LARGE_BYTES; ; bytes /= 2) {
            try {
                main.prepare(program, null, Stack.room(bytes), true);
                Thread thread = new Thread(null, main, "main", bytes);
                thread.setDaemon(true);
                thread.start();
                break;
            } catch (OutOfMemoryError refused) {
                if (bytes <= Stack.SMALL_BYTES) {
                    throw refused;
                }
            }
        }
        output.flushUntilEnd();
        return status;
    }

    boolean hasEnded() {
        return status != RUNNING;
    }

    /** Ends the run, unless it has ended, with a report for standard error or null. */
    Error end(int newStatus, String report) {
        synchronized (output) {
            if (!hasEnded()) {
                status = output.close(newStatus, report);
                LockSupport.unpark(caller);
            }
        }
        return new Stopped();
    }

    Error fail(Throwable cause) {
        return end(1, TedError.report(cause));
    }

    Scheduler scheduler() {
        // The first use is on the main process, before there is another.
        if (scheduler == null) {
            scheduler = own(new Scheduler(this));
        }
        return scheduler;
    }

    synchronized LineReader input() {
        if (input == null) {
            input = new LineReader(new StandardInput(this));
        }
        return input;
    }

    synchronized <T extends Closeable> T own(T resource) {
        resources.add(resource);
        return resource;
    }

    /** The resource of this class, or null. */
    synchronized <T> T owned(Class<T> kind) {
        for (Closeable resource : resources) {
            if (kind.isInstance(resource)) {
                return kind.cast(resource);
            }
        }
        return null;
    }

    /** After the end, in a JVM that lives on: closes the sockets and stops the processes. */
    void release() throws IOException {
        List<Closeable> open;
        synchronized (this) {
            open = List.copyOf(resources);
        }
        for (Closeable resource : open) {
            resource.close();
        }
    }
}
