package ted.runtime;

import java.io.Closeable;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * The processes of one run: virtual threads where the JVM has them, else platform threads.
 *
 * <p>Nothing pre-empts a virtual thread. So programs that spawn call {@link #poll} in every loop and recursion, and
 * while all the cores are taken a timer asks whichever process polls next to yield.
 */
public final class Scheduler implements Closeable {
    /** Beyond this, threads start ever more slowly, and then the JVM writes warnings to standard output. */
    private static final int MAX_PLATFORM_PROCESSES = 12_000;
    private static final long SLICE_NANOSECONDS = 2_000_000;
    private static final int CORES = Runtime.getRuntime().availableProcessors();
    private static final ThreadFactory VIRTUAL = virtualThreads();

    /** Shared by all the runs in a JVM, since a needless yield does no harm. */
    private static volatile boolean yieldWanted;

    private final Run run;
    private final Set<Actor> actors = ConcurrentHashMap.newKeySet();
    private final AtomicLong mailboxes = new AtomicLong();
    /** The processes that are not waiting for a message without a time limit. None is a deadlock. */
    private final AtomicInteger active = new AtomicInteger(1);
    /** Those of the active ones that are known to need no carrier thread now. */
    private final AtomicInteger offCarrier = new AtomicInteger();
    private ExecutorService smallStacks;
    private ExecutorService largeStacks;
    private boolean timerStarted;
    private int yields;

    Scheduler(Run run) {
        this.run = run;
    }

    /** Found by reflection, so that the same classes run on Java 17. Null there. */
    private static ThreadFactory virtualThreads() {
        try {
            Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
            return (ThreadFactory) Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
        } catch (ReflectiveOperationException absent) {
            return null;
        }
    }

    public static void poll() {
        if (yieldWanted) {
            Actor actor = Actor.current();
            actor.run.scheduler().yieldNow(actor);
        }
    }

    private void yieldNow(Actor actor) {
        stopIfEnded();
        if (VIRTUAL != null && !actor.onLargeStack) {
            yieldWanted = false;
            // A yield may go no further than the carrier's own queue; a timed wait also lets the shared one move.
            if (yields++ % 4 == 0) {
                LockSupport.parkNanos(1000);
            } else {
                Thread.yield();
            }
        }
    }

    private void runTimer() {
        while (!run.hasEnded()) {
            LockSupport.parkNanos(SLICE_NANOSECONDS);
            yieldWanted = active.get() - offCarrier.get() >= CORES;
        }
    }

    long nextMailboxNumber() {
        return mailboxes.getAndIncrement();
    }

    void start(Actor actor, Text site) {
        stopIfEnded();
        if (VIRTUAL == null && actors.size() >= MAX_PLATFORM_PROCESSES) {
            throw tooMany(site);
        }
        // The main process spawns first, so this needs no lock.
        if (VIRTUAL != null && !timerStarted) {
            timerStarted = true;
            daemon(this::runTimer, Stack.SMALL_BYTES).start();
        }
        actors.add(actor);
        active.incrementAndGet();
        try {
            if (VIRTUAL != null) {
                VIRTUAL.newThread(actor).start();
            } else {
                smallStacks().execute(actor);
            }
        } catch (OutOfMemoryError refused) {
            remove(actor);
            throw tooMany(site);
        }
    }

    private RuntimeException tooMany(Text site) {
        String advice = VIRTUAL == null ? "; Java 21 or later has room for far more" : "";
        return TedError.of("too many processes: this JVM has no room beyond " + actors.size() + advice, site);
    }

    private static Thread daemon(Runnable task, long stackBytes) {
        Thread thread = new Thread(null, task, "process", stackBytes);
        thread.setDaemon(true);
        return thread;
    }

    void remove(Actor actor) {
        actors.remove(actor);
        if (markBlocked()) {
            deadlock();
        }
    }

    /** One more process can do nothing by itself. Tells whether it was the last that could. */
    boolean markBlocked() {
        return active.decrementAndGet() == 0;
    }

    void markActive() {
        active.incrementAndGet();
    }

    private Error deadlock() {
        return run.end(1, "error: deadlock");
    }

    void stopIfEnded() {
        if (run.hasEnded()) {
            throw new Stopped();
        }
    }

    void waitForever(Actor actor) {
        if (markBlocked()) {
            throw deadlock();
        }
        while (actor.waiting.get() != null) {
            LockSupport.park();
            stopIfEnded();
        }
    }

    void waitUntil(Actor actor, long deadline) {
        offCarrier.incrementAndGet();
        for (long left; actor.waiting.get() != null && (left = deadline - System.nanoTime()) > 0; ) {
            LockSupport.parkNanos(left);
            stopIfEnded();
        }
        actor.waiting.set(null);
        offCarrier.decrementAndGet();
    }

    /** Makes the call on a platform thread with a large stack, while the process's own thread waits. */
    Object onLargeStack(Actor actor, Thunk call) {
        Thread own = actor.thread;
        actor.onLargeStack = true;
        offCarrier.incrementAndGet();
        try {
            Future<Object> result = largeStacks().submit(() -> {
                actor.thread = Thread.currentThread();
                Actor.setCurrent(actor);
                try {
                    return Thunk.finish(call, Stack.room(Stack.LARGE_BYTES));
                } finally {
                    Actor.setCurrent(null);
                }
            });
            return result.get();
        } catch (ExecutionException failed) {
            if (failed.getCause() instanceof RuntimeException error) {
                throw error;
            }
            throw (Error) failed.getCause();
        } catch (InterruptedException interrupted) {
            throw new Stopped();
        } finally {
            offCarrier.decrementAndGet();
            actor.onLargeStack = false;
            actor.thread = own;
        }
    }

    /** A thread stays a moment for the next deep call, and then gives its stack back. */
    private synchronized ExecutorService largeStacks() {
        if (largeStacks == null) {
            largeStacks = pool(Stack.LARGE_BYTES, 200);
        }
        return largeStacks;
    }

    /** Threads are used again, since starting or ending one takes time in proportion to the number of the others. */
    private synchronized ExecutorService smallStacks() {
        if (smallStacks == null) {
            smallStacks = pool(Stack.SMALL_BYTES, 10_000);
        }
        return smallStacks;
    }

    /** The factory is not a lambda, whose first use would slow the start of every program that spawns. */
    private static ExecutorService pool(long stackBytes, long idleMilliseconds) {
        ThreadFactory factory = new ThreadFactory() {
            @Override
            public Thread newThread(Runnable task) {
                return daemon(task, stackBytes);
            }
        };
        return new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, idleMilliseconds, TimeUnit.MILLISECONDS, new SynchronousQueue<>(), factory);
    }

    /** Wakes every process of the ended run, and gives them a second to notice. */
    @Override
    public void close() {
        for (int tries = 0; tries < 1000 && (!actors.isEmpty() || run.main.thread.isAlive()); tries++) {
            yieldWanted = true;
            LockSupport.unpark(run.main.thread);
            for (Actor actor : actors) {
                LockSupport.unpark(actor.thread);
            }
            LockSupport.parkNanos(1_000_000);
        }
        yieldWanted = false;
        smallStacks().shutdown();
    }
}
