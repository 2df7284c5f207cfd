package ted.runtime;

import java.math.BigInteger;

/**
 * A persistent hash table, with linear probing. One that is not shared is changed in place; {@link TableVersions}
 * changes the others.
 *
 * <p>A key or a value is a word, a reference, or both for a big int. An array that would hold only zeros is null.
 *
 * <p>The position of a missing key is the complement of its hash. That of any other is its slot, which counts only for
 * as long as the table has no patch.
 */
public final class Table extends Value {
    private static final int SMALLEST = 4;
    private static final int LARGEST = 1 << 30;
    private static final Table EMPTY = new Table();

    /** Threads may race for it, as any odd number will do. */
    private static int lastMultiplier = 1;

    /** 0 in a free slot. */
    int[] hashes;
    long[] keyWords;
    Object[] keyRefs;
    long[] words;
    Object[] refs;
    /** Each table has its own, or keys that are added in the order of another table would pile up. */
    private int multiplier;
    int size;
    /** How this version differs from its slots, or from the newer one. */
    Patch patch;
    /** With a patch, the table that has the same slots and none; or the newer version, if this one has no slots. */
    Table base;
    /** Whether other versions read its slots under their patches. */
    boolean isFrozen;
    /** The work that may pay for a copy, in slots. Several threads may count at once; a lost count only delays it. */
    int credit;
    volatile Value sortedKeys;

    static {
        EMPTY.allocate(SMALLEST);
        EMPTY.shared = true;
    }

    private Table() {}

    /** It has the very same slots. */
    Table(Table original) {
        useSlotsOf(original);
        size = original.size;
    }

    void useSlotsOf(Table original) {
        hashes = original.hashes;
        keyWords = original.keyWords;
        keyRefs = original.keyRefs;
        words = original.words;
        refs = original.refs;
        multiplier = original.multiplier;
    }

    public static Table empty() {
        return EMPTY;
    }

    public static long size(Table table) {
        return table.size;
    }

    private int home(int hash) {
        return hash * multiplier >>> Integer.numberOfLeadingZeros(hashes.length) + 1;
    }

    public static long findInt(Table table, long key, BigInteger big) {
        if (big != null || table.patch != null) {
            return TableVersions.find(table, key, big);
        }
        int hash = Keys.hash(key);
        int[] hashes = table.hashes;
        for (int slot = table.home(hash); ; slot = slot + 1 & hashes.length - 1) {
            if (hashes[slot] == hash && word(table.keyWords, slot) == key) {
                return slot;
            }
            if (hashes[slot] == 0) {
                return ~hash;
            }
        }
    }

    public static long findRef(Table table, Object key) {
        int hash = Keys.hash(key);
        if (table.patch != null) {
            return TableVersions.find(table, 0, key);
        }
        int[] hashes = table.hashes;
        for (int slot = table.home(hash); ; slot = slot + 1 & hashes.length - 1) {
            if (hashes[slot] == hash && Keys.equal(key, ref(table.keyRefs, slot))) {
                return slot;
            }
            if (hashes[slot] == 0) {
                return ~hash;
            }
        }
    }

    /** Pays no heed to the patch. */
    int findSlot(int hash, long keyWord, Object keyRef) {
        for (int slot = home(hash); hashes[slot] != 0; slot = slot + 1 & hashes.length - 1) {
            if (hashes[slot] == hash && word(keyWords, slot) == keyWord && Keys.equal(keyRef, ref(keyRefs, slot))) {
                return slot;
            }
        }
        return ~hash;
    }

    static long word(long[] array, int slot) {
        return array == null ? 0 : array[slot];
    }

    static Object ref(Object[] array, int slot) {
        return array == null ? null : array[slot];
    }

    private long wordAt(long keyWord, Object keyRef, long at) {
        return patch == null ? word(words, (int) at) : TableVersions.entry(this, keyWord, keyRef).word();
    }

    public static Object refValue(Table table, long keyWord, Object keyRef, long at) {
        return table.patch == null ? ref(table.refs, (int) at) : TableVersions.entry(table, keyWord, keyRef).ref();
    }

    public static long intValue(Table table, long keyWord, Object keyRef, long at) {
        long word = table.wordAt(keyWord, keyRef, at);
        return Ints.isSmall(word) ? word : Ints.result((BigInteger) refValue(table, keyWord, keyRef, at));
    }

    public static double doubleValue(Table table, long keyWord, Object keyRef, long at) {
        return Double.longBitsToDouble(table.wordAt(keyWord, keyRef, at));
    }

    public static boolean boolValue(Table table, long keyWord, Object keyRef, long at) {
        return table.wordAt(keyWord, keyRef, at) != 0;
    }

    /** {@code isAlone} says that the program has one thread. */
    public static Table put(Table table, long keyWord, Object keyRef, long at, long word, Object ref, boolean isAlone) {
        if (table.shared) {
            return TableVersions.put(table, keyWord, keyRef, at, word, ref, isAlone);
        }
        table.putAt((int) at, keyWord, keyRef, word, ref);
        return table;
    }

    void putAt(int at, long keyWord, Object keyRef, long word, Object ref) {
        if (at < 0) {
            add(~at, keyWord, keyRef, word, ref);
        } else {
            setValue(at, word, ref);
        }
    }

    public static Table remove(Table table, long keyWord, Object keyRef, long at, boolean isAlone) {
        if (at >= 0 && table.shared) {
            return TableVersions.remove(table, keyWord, keyRef, at, isAlone);
        }
        if (at >= 0) {
            table.delete((int) at);
        }
        return table;
    }

    /** A reference that stays the same is not written, as that would cost the collector's barrier. */
    private void setValue(int slot, long word, Object ref) {
        if (word != word(words, slot)) {
            words = words == null ? new long[hashes.length] : words;
            words[slot] = word;
        }
        if (ref != ref(refs, slot)) {
            if (refs == null) {
                refs = new Object[hashes.length];
            }
            refs[slot] = ref;
        }
    }

    private void setSlot(int slot, int hash, long keyWord, Object keyRef, long word, Object ref) {
        hashes[slot] = hash;
        if (keyWord != 0 && keyWords == null) {
            keyWords = new long[hashes.length];
        }
        if (keyWords != null) {
            keyWords[slot] = keyWord;
        }
        if (keyRef != null && keyRefs == null) {
            keyRefs = new Object[hashes.length];
        }
        if (keyRefs != null) {
            keyRefs[slot] = keyRef;
        }
        setValue(slot, word, ref);
    }

    private void copySlot(int slot, Table from, int old) {
        setSlot(slot, from.hashes[old], word(from.keyWords, old), ref(from.keyRefs, old), word(from.words, old),
            ref(from.refs, old));
    }

    private int freeSlot(int hash) {
        int slot = home(hash);
        while (hashes[slot] != 0) {
            slot = slot + 1 & hashes.length - 1;
        }
        return slot;
    }

    private void add(int hash, long keyWord, Object keyRef, long word, Object ref) {
        int capacity = hashes.length;
        if (size >= capacity - capacity / 4 - capacity / 8) {
            if (capacity == LARGEST) {
                throw new OutOfMemoryError();
            }
            resize(2 * capacity);
        }
        setSlot(freeSlot(hash), hash, keyWord, keyRef, word, ref);
        resized(1);
    }

    private void resized(int change) {
        size += change;
        if (sortedKeys != null) {
            sortedKeys = null;
        }
    }

    /** Moves back each later key that could not be found past the gap. */
    void delete(int slot) {
        int mask = hashes.length - 1;
        int gap = slot;
        for (int next = slot + 1 & mask; hashes[next] != 0; next = next + 1 & mask) {
            if ((next - home(hashes[next]) & mask) >= (next - gap & mask)) {
                copySlot(gap, this, next);
                gap = next;
            }
        }
        setSlot(gap, 0, 0, null, 0, null);
        resized(-1);
        if (size < hashes.length / 32) {
            resize(hashes.length / 4);
        }
    }

    private void allocate(int capacity) {
        hashes = new int[capacity];
        keyWords = null;
        keyRefs = null;
        words = null;
        refs = null;
        multiplier = Keys.hash(lastMultiplier += 2) * 2 + 1;
    }

    private void resize(int capacity) {
        Table old = new Table(this);
        allocate(capacity);
        for (int slot = 0; slot < old.hashes.length; slot++) {
            if (old.hashes[slot] != 0) {
                copySlot(freeSlot(old.hashes[slot]), old, slot);
            }
        }
        // This has cost as much as a copy, so it pays for one too.
        credit = capacity;
    }
}
