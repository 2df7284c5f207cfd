package ted.runtime;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;

/**
 * Deep recursion. Every function that can recurse takes the room that is left on the stack as its first argument,
 * in units of about 16 bytes, and subtracts its frame. Counting is needed because the JVM's own overflow takes
 * gigabytes to report on a large stack, and because a process has to notice in time that its small stack is full.
 */
public final class Stack {
    static final long LARGE_BYTES = 1536L << 20;
    static final long SMALL_BYTES = 1L << 20;
    static final int SMALL_ROOM = 12 << 10;
    static final int SHALLOW_ROOM = room(LARGE_BYTES) - (2 << 20);

    /** The stack of a caller in Java is of unknown size, so the JVM's own overflow is left to end a runaway. */
    public static final int HOST_ROOM = room(LARGE_BYTES);

    private static final int RESERVE_ROOM = 4 << 10;
    /** The lowest bit of the room, which no frame changes: there is none beyond this. */
    private static final int LAST = 1;
    private static final long SHORT_NANOSECONDS = 1_000_000;

    private Stack() {}

    /** Less than the stack holds, since the size of a frame is only an estimate. */
    static int room(long bytes) {
        return (int) (bytes / 80) * 2 | (bytes < LARGE_BYTES ? LAST : 0);
    }

    /**
     * The room is used up. It was reckoned for the interpreter's frames, and compiled ones are far smaller. So there
     * is more, once: as much as would be left if all the memory of the JVM were this stack.
     */
    public static int more(int room) {
        long left = (room & LAST) == 0 && Actor.current() != null ? LARGE_BYTES - residentBytes() : 0;
        if (left <= 0) {
            throw overflow();
        }
        return room(left);
    }

    /** Only Linux tells. Elsewhere the stack is taken to be full. */
    private static long residentBytes() {
        try (InputStream file = new FileInputStream("/proc/self/status")) {
            String status = new String(file.readAllBytes(), StandardCharsets.ISO_8859_1);
            int start = status.indexOf("VmRSS:");
            int end = status.indexOf("kB", start);
            return start < 0 || end < 0 ? LARGE_BYTES : Long.parseLong(status.substring(start + 6, end).trim()) << 10;
        } catch (IOException | NumberFormatException unknown) {
            return LARGE_BYTES;
        }
    }

    /** Ends the process at once. Nothing can catch the error, and unwinding millions of frames takes seconds. */
    private static Error overflow() {
        Actor actor = Actor.current();
        if (actor == null) {
            // The thread is the host's.
            return new StackOverflowError();
        }
        actor.end(new StackOverflowError());
        return new Stopped();
    }

    /**
     * A process has run out of room. If its stack is a small one, the call goes on on a large one. That takes
     * microseconds, too long for a small recursion that is called again and again just at the boundary. So a function
     * that has once come back soon first gets a reserve of the small stack.
     */
    public static Object deeper(Thunk call, int room) {
        Actor actor = Actor.current();
        if (actor.onLargeStack) {
            return Thunk.finish(call, more(room));
        }
        if (!actor.inReserve && actor.shortCalls.contains(call.getClass())) {
            actor.inReserve = true;
            try {
                return Thunk.finish(call, RESERVE_ROOM);
            } finally {
                actor.inReserve = false;
            }
        }
        long start = System.nanoTime();
        Object result = actor.run.scheduler().onLargeStack(actor, call);
        if (System.nanoTime() - start < SHORT_NANOSECONDS) {
            actor.shortCalls = new HashSet<>(actor.shortCalls);
            actor.shortCalls.add(call.getClass());
        }
        return result;
    }
}
