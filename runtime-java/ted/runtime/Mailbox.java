package ted.runtime;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;

/**
 * A queue of boxed messages for one process, and the primitives that work on processes. There is no lock, behind
 * which thousands of senders could pile up: a receiver says that it waits and then looks again, and a sender adds
 * its message and then looks for a wait.
 */
public final class Mailbox {
    /** One wait of one process. Whoever takes it away ends it. Only an untimed one can be part of a deadlock. */
    record Wait(Mailbox mailbox, boolean untimed) {}

    private static final long FOREVER = -1;

    private final Actor owner;
    private final long number;
    /** Each message is wrapped in a list of one, since a message may be null. */
    private final Queue<RefList> messages = new ConcurrentLinkedQueue<>();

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
        if (owner.ended) {
            return;
        }
        mailbox.messages.add(RefList.cons(message, null));
        Wait wait = owner.waiting.get();
        if (wait == null || wait.mailbox != mailbox) {
            return;
        }
        // The owner counts as active before it can go on, or its next wait might look like a deadlock.
        if (wait.untimed) {
            owner.run.scheduler().markActive();
        }
        if (owner.waiting.compareAndSet(wait, null)) {
            LockSupport.unpark(owner.thread);
        } else if (wait.untimed) {
            owner.run.scheduler().markBlocked();
        }
    }

    public static Object receive(Mailbox mailbox, Text site) {
        return receiveWithin(mailbox, FOREVER, site).head;
    }

    public static RefList receiveWithin(Mailbox mailbox, long milliseconds, Text site) {
        Actor owner = mailbox.owner;
        if (owner != Actor.current()) {
            throw TedError.of("only its owner may receive from an inbox", site);
        }
        RefList message = mailbox.messages.poll();
        if (message != null || milliseconds == 0) {
            return message;
        }
        owner.run.output.flush();
        boolean untimed = milliseconds == FOREVER;
        long deadline = untimed ? 0 : System.nanoTime() + milliseconds * 1_000_000;
        while (message == null && (untimed || deadline - System.nanoTime() > 0)) {
            Wait wait = new Wait(mailbox, untimed);
            owner.waiting.set(wait);
            if (mailbox.messages.isEmpty() || !owner.waiting.compareAndSet(wait, null)) {
                if (untimed) {
                    owner.run.scheduler().waitForever(owner);
                } else {
                    owner.run.scheduler().waitUntil(owner, deadline);
                }
            }
            message = mailbox.messages.poll();
        }
        return message;
    }

    /** Waits on a mailbox that nobody else knows. */
    public static void sleep(long milliseconds) {
        receiveWithin(make(), milliseconds, Text.EMPTY);
    }
}
