package ted.runtime;

import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The elements behind the versions of a {@link Vector}. A flat store holds the newest version, and a log of the
 * elements that were overwritten. A patched store has no elements of its own, only a tree of changes to a flat one.
 *
 * <p>Only the thread that made a store writes to it. It logs, then counts the version, then overwrites; a reader
 * takes those in the opposite order, and so always finds an overwritten element in the log.
 */
final class Store {
    static final int FLAGS = 0;
    static final int WORDS = 1;
    static final int REFS = 2;
    /** About how many elements can be copied in the time of one change to a tree. */
    static final int PATCH_COST = 64;

    private static final int READ_COST = 8;
    private static final int SHORT_LOG = 8;
    private static final byte[] NO_FLAGS = {};
    private static final int[] NO_INDEXES = {};
    private static final long[] NO_WORDS = {};
    private static final Object[] NO_REFS = {};

    record Element(long word, Object ref) {}

    /** A digital search tree: the bits of the index, lowest first, choose the way down. */
    private record Patch(int index, Element element, Patch zero, Patch one) {}

    private record Overlay(Store under, int version, int length, Patch patch) {}

    final byte[] flags;
    final long[] words;
    /** A store of words gets these with its first big int. */
    Object[] refs;
    int version;

    private final int kind;
    private final int capacity;
    private final Overlay overlay;
    private Thread owner;
    private int used;
    /** How many of the elements came by a copy that no work on this store has paid for. */
    private int borrowed;
    /** Several threads may count at once; a lost count only delays a copy. */
    private int credit;

    private int firstVersion;
    private int[] loggedIndexes = NO_INDEXES;
    private long[] loggedWords = NO_WORDS;
    private Object[] loggedRefs = NO_REFS;
    /** For each index its positions in the log, as far as a reader has needed them. Guarded by this store. */
    private Map<Integer, List<Integer>> positions;
    private int indexed;

    Store(int kind, int used, int capacity, int version) {
        this(kind, capacity, null);
        this.used = used;
        this.version = version;
        firstVersion = version;
        owner = Thread.currentThread();
    }

    private Store(int kind, int capacity, Overlay overlay) {
        this.kind = kind;
        this.capacity = capacity;
        this.overlay = overlay;
        version = -1;
        flags = kind == FLAGS ? new byte[capacity] : NO_FLAGS;
        words = kind == WORDS ? new long[capacity] : NO_WORDS;
        refs = kind == REFS ? new Object[capacity] : NO_REFS;
    }

    void fill(long word, Object ref) {
        Arrays.fill(flags, (byte) word);
        Arrays.fill(words, word);
        if (ref != null) {
            Arrays.fill(refs(), ref);
        }
    }

    private Object[] refs() {
        if (refs == NO_REFS) {
            Object[] fresh = new Object[capacity];
            VarHandle.releaseFence();
            refs = fresh;
        }
        return refs;
    }

    /** Writes without a log: for a place that no version can see yet, or one that is logged already. */
    void put(int index, long word, Object ref) {
        if (kind == FLAGS) {
            flags[index] = (byte) word;
        } else if (kind == WORDS) {
            words[index] = word;
        }
        if (ref != null || refs != NO_REFS) {
            refs()[index] = ref;
        }
    }

    private long word(int index) {
        return kind == FLAGS ? flags[index] : kind == WORDS ? words[index] : 0;
    }

    /** Whether the newest version has the elements of this one, or now has them again, and this thread may write. */
    boolean makeWritable(int at) {
        return owner == Thread.currentThread() && (version == at || version - at <= SHORT_LOG && undoTo(at));
    }

    /** After a change that was only tried. Undoing is logged as any change is, so that every version stays readable. */
    private boolean undoTo(int at) {
        for (int position = version - firstVersion - 1; position >= at - firstVersion; position--) {
            Element old = logged(position);
            if (!overwrite(loggedIndexes[position], old.word, old.ref)) {
                return false;
            }
        }
        return true;
    }

    boolean append(int index, long word, Object ref) {
        if (index != used || index == capacity) {
            return false;
        }
        put(used++, word, ref);
        return true;
    }

    void removeLast() {
        put(--used, 0, null);
    }

    /** Makes the next version, unless there is no such element, or the log is as long as a copy is worth. */
    boolean overwrite(int index, long word, Object ref) {
        int position = version - firstVersion;
        if (index >= used || position == loggedIndexes.length && !growLog()) {
            return false;
        }
        loggedIndexes[position] = index;
        if (kind != REFS) {
            loggedWords[position] = word(index);
        }
        if (refs != NO_REFS) {
            if (position >= loggedRefs.length) {
                loggedRefs = published(Arrays.copyOf(loggedRefs, loggedIndexes.length));
            }
            loggedRefs[position] = refs[index];
        }
        VarHandle.releaseFence();
        version++;
        VarHandle.releaseFence();
        put(index, word, ref);
        return true;
    }

    private boolean growLog() {
        int limit = Math.max(used / (kind == FLAGS ? 16 : 2), 4 * SHORT_LOG);
        if (loggedIndexes.length >= limit) {
            return false;
        }
        int size = (int) Math.min(Math.max(8L * loggedIndexes.length, SHORT_LOG / 2), limit);
        loggedIndexes = published(Arrays.copyOf(loggedIndexes, size));
        if (kind != REFS) {
            loggedWords = published(Arrays.copyOf(loggedWords, size));
        }
        return true;
    }

    private static <T> T published(T array) {
        VarHandle.releaseFence();
        return array;
    }

    /** Ends this thread's writing in place, and tells whether it wrote enough to pay for a copy of this length. */
    boolean freeze(int length) {
        boolean owned = owner == Thread.currentThread();
        if (owned) {
            owner = null;
        }
        return owned && used - borrowed + version - firstVersion >= length / 32;
    }

    /** Counts slow work, and tells whether there has been enough to pay for a copy of this length. */
    boolean isCopyAmortised(int cost, int length) {
        Store account = overlay == null ? this : overlay.under;
        account.credit += cost + READ_COST;
        if (account.credit < length) {
            return false;
        }
        account.credit = 0;
        return true;
    }

    /** Starts the versions of a fresh copy anew, so that they never overflow. */
    void resetVersions(int length, boolean isBorrowed) {
        borrowed = isBorrowed ? length : 0;
        version = 0;
        firstVersion = 0;
        used = length;
    }

    Element element(int at, int index) {
        if (overlay != null) {
            Patch patch = overlay.patch;
            for (int bits = index; patch != null && patch.index != index; bits >>= 1) {
                patch = (bits & 1) == 0 ? patch.zero : patch.one;
            }
            return patch != null ? patch.element : overlay.under.element(overlay.version, index);
        }
        Object[] current = refs;
        Element newest = new Element(word(index), index < current.length ? current[index] : null);
        int position = firstOverwrite(index, at - firstVersion, logLength());
        return position < 0 ? newest : logged(position);
    }

    private int logLength() {
        VarHandle.acquireFence();
        int length = version - firstVersion;
        VarHandle.acquireFence();
        return length;
    }

    private Element logged(int position) {
        Object[] old = loggedRefs;
        return new Element(kind == REFS ? 0 : loggedWords[position], position < old.length ? old[position] : null);
    }

    private int firstOverwrite(int index, int from, int to) {
        if (to - from > SHORT_LOG) {
            return searchLog(index, from, to);
        }
        for (int position = from; position < to; position++) {
            if (loggedIndexes[position] == index) {
                return position;
            }
        }
        return -1;
    }

    private synchronized int searchLog(int index, int from, int to) {
        if (positions == null) {
            positions = new HashMap<>();
        }
        for (; indexed < to; indexed++) {
            positions.putIfAbsent(loggedIndexes[indexed], new ArrayList<>(1));
            positions.get(loggedIndexes[indexed]).add(indexed);
        }
        List<Integer> own = positions.getOrDefault(index, List.of());
        int found = Collections.binarySearch(own, from);
        int next = found < 0 ? -found - 1 : found;
        return next < own.size() ? own.get(next) : -1;
    }

    Store patched(int at, int length, int index, Element element) {
        Overlay old = overlay != null ? overlay : new Overlay(this, at, length, null);
        Patch patch = insert(old.patch, index, index, element);
        return new Store(kind, 0, new Overlay(old.under, old.version, old.length, patch));
    }

    private static Patch insert(Patch patch, int index, int bits, Element element) {
        if (patch == null) {
            return new Patch(index, element, null, null);
        }
        if (patch.index == index) {
            return new Patch(index, element, patch.zero, patch.one);
        }
        return (bits & 1) == 0
            ? new Patch(patch.index, patch.element, insert(patch.zero, index, bits >> 1, element), patch.one)
            : new Patch(patch.index, patch.element, patch.zero, insert(patch.one, index, bits >> 1, element));
    }

    /** A flat store of the calling thread, with one version of this one under the same number. */
    Store copy(int at, int length, int newCapacity) {
        Store copy = new Store(kind, length, newCapacity, at);
        copy.borrowed = length;
        if (overlay == null) {
            copyTo(copy, at, length);
        } else {
            overlay.under.copyTo(copy, overlay.version, Math.min(overlay.length, length));
            copy.apply(overlay.patch);
        }
        return copy;
    }

    private void copyTo(Store copy, int at, int length) {
        System.arraycopy(flags, 0, copy.flags, 0, Math.min(length, flags.length));
        System.arraycopy(words, 0, copy.words, 0, Math.min(length, words.length));
        Object[] current = refs;
        if (current != NO_REFS) {
            System.arraycopy(current, 0, copy.refs(), 0, length);
        }
        for (int position = logLength() - 1; position >= at - firstVersion; position--) {
            if (loggedIndexes[position] < length) {
                Element old = logged(position);
                copy.put(loggedIndexes[position], old.word, old.ref);
            }
        }
    }

    private void apply(Patch patch) {
        if (patch != null) {
            // An element that was patched may have been popped since.
            if (patch.index < used) {
                put(patch.index, patch.element.word, patch.element.ref);
            }
            apply(patch.zero);
            apply(patch.one);
        }
    }
}
