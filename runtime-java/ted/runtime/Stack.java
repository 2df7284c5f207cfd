package ted.runtime;

import java.util.HashSet;

/**
 * Deep recursion. Every function that can recurse takes the room that is left on the stack as its first argument,
 * in units of about 32 bytes, and subtracts its frame. Counting is needed because the JVM's own overflow takes
 * gigabytes to report on a large stack, and because a process has to notice in time that its small stack is full.
 */
public final class Stack {
    static final long LARGE_BYTES = 1536L << 20;
    static final long SMALL_BYTES = 1L << 20;
    static final int SMALL_ROOM = 6 << 10;
    static final int SHALLOW_ROOM = room(LARGE_BYTES) - (1 << 20);

    private static final int RESERVE_ROOM = 2 << 10;
    private static final long BRIEF_NANOSECONDS = 1_000_000;

    private Stack() {}

    /** Less than the stack holds, since the size of a frame is only an estimate. */
    static int room(long bytes) {
        return (int) (bytes / 80);
    }

    /** Ends the process at once. Nothing can catch the error, and unwinding millions of frames takes seconds. */
    public static Error overflow() {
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
    public static Object deeper(Thunk call) {
        Actor actor = Actor.current();
        if (actor.onLargeStack) {
            throw overflow();
        }
        if (!actor.inReserve && actor.briefCalls.contains(call.getClass())) {
            actor.inReserve = true;
            try {
                return Thunk.finish(call, RESERVE_ROOM);
            } finally {
                actor.inReserve = false;
            }
        }
        long start = System.nanoTime();
        Object result = actor.run.scheduler().onLargeStack(actor, call);
        if (System.nanoTime() - start < BRIEF_NANOSECONDS) {
            actor.briefCalls = new HashSet<>(actor.briefCalls);
            actor.briefCalls.add(call.getClass());
        }
        return result;
    }
}
