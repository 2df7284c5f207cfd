package ted.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;

/** A process. Its monitor guards its watchers and its outcome. */
final class Actor implements Runnable {
    private static final ThreadLocal<Actor> CURRENT = new ThreadLocal<>();
    /** Spares other programs a look at their process in each attempt. A process needs to see only its own write. */
    static boolean anyOpensFiles;

    final Run run;
    /** The thread that runs it now, which changes while it recurses deeply. */
    volatile Thread thread;
    boolean onLargeStack;
    /** See {@link Stack#deeper}. */
    boolean inReserve;
    Set<Class<?>> shortCalls = Set.of();
    final AtomicReference<Mailbox.Wait> waiting = new AtomicReference<>();
    volatile boolean ended;

    private boolean ending;
    private Closure body;
    private Mailbox inbox;
    private int room;
    private boolean reportsError;
    private RefList outcome;
    private List<Mailbox> watchers;
    /** The oldest first. Each is closed before those that were open when it was opened. */
    private List<Closeable> openFiles;

    Actor(Run run, boolean onLargeStack) {
        this.run = run;
        this.onLargeStack = onLargeStack;
    }

    static Actor current() {
        return CURRENT.get();
    }

    /** For use before whatever may see or add to the output, such as a file that is /dev/stdout, or Java code. */
    static void flushOutput() {
        Actor actor = current();
        if (actor != null) {
            actor.run.output.flush();
        }
    }

    /** Gives the number of files that the calling process had open before this one. */
    static int addOpenFile(Closeable file) {
        Actor actor = current();
        anyOpensFiles = true;
        actor.openFiles = actor.openFiles == null ? new ArrayList<>(1) : actor.openFiles;
        actor.openFiles.add(file);
        return actor.openFiles.size() - 1;
    }

    static int openFileCount() {
        Actor actor = current();
        return actor == null || actor.openFiles == null ? 0 : actor.openFiles.size();
    }

    static void closeFilesAfter(int kept) {
        for (int count = openFileCount(); count > kept; count--) {
            try {
                current().openFiles.remove(count - 1).close();
            } catch (IOException ignored) {
                // Nothing was written, so nothing is lost.
            }
        }
    }

    /** Makes the calling thread act for a process, or for none. */
    static void setCurrent(Actor actor) {
        CURRENT.set(actor);
    }

    void prepare(Closure newBody, Mailbox newInbox, int newRoom, boolean reports) {
        body = newBody;
        inbox = newInbox;
        room = newRoom;
        reportsError = reports;
    }

    @Override
    public void run() {
        thread = Thread.currentThread();
        setCurrent(this);
        Throwable cause = null;
        try {
            callBody();
        } catch (RuntimeException | Error thrown) {
            cause = thrown;
        }
        closeFilesAfter(0);
        end(cause);
        setCurrent(null);
    }

    /** Ends the process, normally if the cause is null. Only the first call counts. */
    void end(Throwable cause) {
        if (ending) {
            return;
        }
        ending = true;
        if (this != run.main) {
            finish(cause);
        } else if (cause == null) {
            run.end(0, null);
        } else {
            run.fail(cause);
        }
    }

    /** Lets go of the body and the inbox, which whoever holds this process's address would otherwise keep alive. */
    private void callBody() {
        Closure function = body;
        Mailbox argument = inbox;
        body = null;
        inbox = null;
        function.invoke(room, argument);
    }

    private void finish(Throwable cause) {
        try {
            if (cause instanceof OutOfMemoryError) {
                throw run.fail(cause);
            }
            if (cause != null && reportsError) {
                run.output.writeErrorLine(TedError.report(cause));
            }
            notifyWatchers(cause == null ? null : RefList.cons(Text.of(TedError.message(cause)), null));
        } catch (Stopped over) {
            // The run has ended, so nobody is left to tell.
        } finally {
            thread = null;
            run.scheduler().remove(this);
        }
    }

    private void notifyWatchers(RefList result) {
        List<Mailbox> interested;
        synchronized (this) {
            ended = true;
            outcome = result;
            interested = watchers == null ? List.of() : watchers;
            watchers = null;
        }
        for (Mailbox watcher : interested) {
            Mailbox.send(watcher, result);
        }
    }

    void watch(Mailbox watcher) {
        synchronized (this) {
            if (!ended) {
                watchers = watchers == null ? new ArrayList<>(1) : watchers;
                watchers.add(watcher);
                return;
            }
        }
        Mailbox.send(watcher, outcome);
    }
}
