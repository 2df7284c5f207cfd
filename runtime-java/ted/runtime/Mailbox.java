package ted.runtime;

import java.util.ArrayDeque;
import java.util.concurrent.locks.LockSupport;

/** A queue of boxed messages for one process, and the primitives that work on processes. */
public final class Mailbox {
    private static final long FOREVER = -1;

    private final Actor owner;
    private final long number;
    /** Each message is wrapped in a list of one, since a message may be null. */
    private final ArrayDeque<RefList> messages = new ArrayDeque<>(2);

    private Mailbox(Actor owner) {
        this.owner = owner;
        number = owner.run.scheduler().nextMailboxNumber();
    }

    public static Mailbox make() {
        return new Mailbox(Actor.current());
    }

    public static long compare(Mailbox a, Mailbox b) {
        return Long.signum(a.number - b.number);
    }

    public static Mailbox spawn(Closure body, boolean reportsError, Text site) {
        Actor actor = new Actor(Actor.current().run, false);
        Mailbox inbox = new Mailbox(actor);
        actor.prepare(body, inbox, Stack.SMALL_ROOM, reportsError);
        actor.run.scheduler().start(actor, site);
        return inbox;
    }

    public static Mailbox watch(Mailbox watched) {
        Mailbox watcher = make();
        watched.owner.watch(watcher);
        return watcher;
    }

    public static void send(Mailbox mailbox, Object message) {
        Actor owner = mailbox.owner;
        synchronized (owner) {
            if (owner.ended) {
                return;
            }
            mailbox.messages.add(RefList.cons(message, null));
            if (owner.awaited != mailbox) {
                return;
            }
            if (owner.stuck) {
                owner.run.scheduler().unstick();
            }
            owner.awaited = null;
        }
        LockSupport.unpark(owner.thread);
    }

    public static Object receive(Mailbox mailbox, Text site) {
        return receiveWithin(mailbox, FOREVER, site).head;
    }

    public static RefList receiveWithin(Mailbox mailbox, long milliseconds, Text site) {
        Actor owner = mailbox.owner;
        if (owner != Actor.current()) {
            throw TedError.of("only its owner may receive from an inbox", site);
        }
        Scheduler scheduler = owner.run.scheduler();
        boolean deadlocked;
        synchronized (owner) {
            if (!mailbox.messages.isEmpty() || milliseconds == 0) {
                return mailbox.messages.poll();
            }
            owner.awaited = mailbox;
            owner.stuck = milliseconds == FOREVER;
            deadlocked = owner.stuck && scheduler.stick();
        }
        if (deadlocked) {
            throw scheduler.deadlock();
        }
        owner.run.output.flush();
        if (milliseconds == FOREVER) {
            while (owner.awaited != null) {
                LockSupport.park();
                scheduler.stopIfEnded();
            }
        } else {
            scheduler.waitAtMost(owner, milliseconds);
        }
        synchronized (owner) {
            owner.awaited = null;
            return mailbox.messages.poll();
        }
    }

    /** Waits on a mailbox that nobody else knows. */
    public static void sleep(long milliseconds) {
        Actor.current().run.output.flush();
        receiveWithin(make(), milliseconds, Text.EMPTY);
    }
}
