package ted.runtime;

import java.net.SocketTimeoutException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;

/** When one call on a socket gives up. */
final class Deadline {
    private static final long NO_LIMIT = -1;

    private final boolean isLimited;
    private final long end;

    Deadline(long milliseconds) {
        isLimited = milliseconds != NO_LIMIT;
        end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(milliseconds);
    }

    boolean hasPassed() {
        return isLimited && end - System.nanoTime() <= 0;
    }

    /** In the terms of {@code java.net}: milliseconds, of which 0 means no limit. */
    int timeout() {
        return isLimited ? (int) Math.max(1, TimeUnit.NANOSECONDS.toMillis(end - System.nanoTime() + 999_999)) : 0;
    }

    void acquire(Lock lock) throws SocketTimeoutException {
        try {
            if (!lock.tryLock(isLimited ? end - System.nanoTime() : Long.MAX_VALUE, TimeUnit.NANOSECONDS)) {
                throw new SocketTimeoutException();
            }
        } catch (InterruptedException interrupted) {
            throw new Stopped();
        }
    }
}
