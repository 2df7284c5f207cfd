package ted.runtime;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * A persistent hash table, with linear probing. One that is not shared is changed in place. The slots of a shared one
 * never change again: a later version reads them under its own {@link Patch}. Each patch earns the slots credit, and
 * enough credit pays for a copy. So a change is at worst logarithmic, amortised over all versions.
 *
 * <p>A key or a value is a word, a reference, or both for a big int. An array that would hold only zeros is null.
 *
 * <p>A position is a slot; or {@link #PATCHED} plus the key's hash; or, for a missing key, the complement of its hash.
 */
public final class Table extends Value {
    private static final long PATCHED = 1L << 32;
    /** About how many slots can be copied in the time of one patch. */
    private static final int PATCH_COST = 32;
    private static final int SMALLEST = 4;
    private static final int LARGEST = 1 << 30;
    private static final Table EMPTY = new Table();

    /** Threads may race for it, as any odd number will do. */
    private static int lastMultiplier = 1;

    /** 0 in a free slot. */
    private int[] hashes;
    private long[] keyWords;
    private Object[] keyRefs;
    private long[] words;
    private Object[] refs;
    /** Each table has its own, or keys that are added in the order of another table would pile up. */
    private int multiplier;
    private int size;
    private Patch patch;
    /** The table that has the same slots and no patch, if this is not it. */
    private Table flat;
    /** Several threads may count at once; a lost count only delays a copy. */
    private int credit;
    private volatile Value sortedKeys;

    static {
        EMPTY.allocate(SMALLEST);
        EMPTY.shared = true;
    }

    private Table() {}

    private Table(Table original) {
        hashes = original.hashes;
        keyWords = original.keyWords;
        keyRefs = original.keyRefs;
        words = original.words;
        refs = original.refs;
        multiplier = original.multiplier;
        size = original.size;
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
            return table.find(big == null ? Keys.hash(key) : Keys.hash(big), key, big);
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
            return table.find(hash, 0, key);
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

    private long find(int hash, long keyWord, Object keyRef) {
        Patch.Entry entry = Patch.find(patch, hash, keyWord, keyRef);
        if (entry != null) {
            return entry.isPresent() ? PATCHED + hash : ~hash;
        }
        for (int slot = home(hash); hashes[slot] != 0; slot = slot + 1 & hashes.length - 1) {
            if (hashes[slot] == hash && word(keyWords, slot) == keyWord && Keys.equal(keyRef, ref(keyRefs, slot))) {
                return slot;
            }
        }
        return ~hash;
    }

    private static long word(long[] array, int slot) {
        return array == null ? 0 : array[slot];
    }

    private static Object ref(Object[] array, int slot) {
        return array == null ? null : array[slot];
    }

    private long wordAt(long keyWord, Object keyRef, long at) {
        return at < PATCHED ? word(words, (int) at) : Patch.find(patch, (int) at, keyWord, keyRef).word();
    }

    public static Object refValue(Table table, long keyWord, Object keyRef, long at) {
        return at < PATCHED ? ref(table.refs, (int) at) : Patch.find(table.patch, (int) at, keyWord, keyRef).ref();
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

    public static Table put(Table table, long keyWord, Object keyRef, long at, long word, Object ref) {
        if (table.shared) {
            return table.changeShared(at, new Patch.Entry(table.hashAt(at), keyWord, keyRef, true, word, ref));
        }
        if (at < 0) {
            table.add((int) ~at, keyWord, keyRef, word, ref);
        } else {
            table.setValue((int) at, word, ref);
        }
        return table;
    }

    public static Table remove(Table table, long keyWord, Object keyRef, long at) {
        if (at >= 0 && table.shared) {
            return table.changeShared(at, new Patch.Entry(table.hashAt(at), keyWord, keyRef, false, 0, null));
        }
        if (at >= 0) {
            table.delete((int) at);
        }
        return table;
    }

    private int hashAt(long at) {
        return at < 0 ? (int) ~at : at < PATCHED ? hashes[(int) at] : (int) at;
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
    private void delete(int slot) {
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

    private Table changeShared(long at, Patch.Entry entry) {
        Table account = patch == null ? this : flat;
        if (hashes.length <= PATCH_COST || (account.credit += PATCH_COST) >= hashes.length) {
            if (account.credit != 0) {
                account.credit = 0;
            }
            Table copy = flatCopy();
            copy.apply(entry);
            return copy;
        }
        Table next = new Table(this);
        next.shared = true;
        next.flat = account;
        next.patch = Patch.with(patch, entry);
        next.size += (entry.isPresent() ? 1 : 0) - (at >= 0 ? 1 : 0);
        return next;
    }

    /** The same entries, with no patch and one owner. The values now have two. */
    private Table flatCopy() {
        Table copy = new Table(patch == null ? this : flat);
        copy.hashes = hashes.clone();
        copy.keyWords = keyWords == null ? null : keyWords.clone();
        copy.keyRefs = keyRefs == null ? null : keyRefs.clone();
        copy.words = words == null ? null : words.clone();
        copy.refs = refs == null ? null : refs.clone();
        if (patch != null) {
            List<Patch.Entry> entries = new ArrayList<>();
            Patch.collect(patch, entries);
            for (Patch.Entry entry : entries) {
                copy.apply(entry);
            }
        }
        for (int slot = 0; copy.refs != null && slot < copy.refs.length; slot++) {
            shareAny(copy.refs[slot]);
        }
        return copy;
    }

    private void apply(Patch.Entry entry) {
        long at = find(entry.hash(), entry.keyWord(), entry.keyRef());
        if (entry.isPresent()) {
            put(this, entry.keyWord(), entry.keyRef(), at, entry.word(), entry.ref());
        } else {
            remove(this, entry.keyWord(), entry.keyRef(), at);
        }
    }

    public static IntList intKeys(Table table, boolean sorted) {
        if (table.sortedKeys instanceof IntList known) {
            return known;
        }
        Table source = table.patch == null ? table : table.flatCopy();
        IntList list = null;
        if (source.keyRefs != null) {
            for (RefList rest = RefList.reverse(source.list(source.wholeKeys(), sorted)); rest != null; rest = rest.tail) {
                long word = Ints.result((BigInteger) rest.head);
                list = IntList.cons(word, Ints.big(word), list);
            }
        } else {
            long[] keys = new long[source.size];
            for (int slot = 0, count = 0; count < keys.length; slot++) {
                keys[count] = word(source.keyWords, slot);
                count += source.hashes[slot] & 1;
            }
            if (sorted) {
                Arrays.sort(keys);
            }
            for (int i = keys.length - 1; i >= 0; i--) {
                list = IntList.cons(keys[i], null, list);
            }
        }
        return table.remember(list, sorted);
    }

    private Object[] wholeKeys() {
        Object[] keys = keyRefs.clone();
        for (int slot = 0; slot < keys.length; slot++) {
            keys[slot] = keys[slot] == null ? BigInteger.valueOf(word(keyWords, slot)) : keys[slot];
        }
        return keys;
    }

    public static RefList refKeys(Table table, boolean sorted) {
        if (table.sortedKeys instanceof RefList known) {
            return known;
        }
        Table source = table.patch == null ? table : table.flatCopy();
        return table.remember(source.list(source.keyRefs, sorted), sorted);
    }

    /** What this array has in the slots that are taken. */
    private RefList list(Object[] slots, boolean sorted) {
        Object[] keys = new Object[size];
        for (int slot = 0, count = 0; count < size; slot++) {
            if (hashes[slot] != 0) {
                keys[count++] = ref(slots, slot);
            }
        }
        if (sorted) {
            Arrays.sort(keys, new KeyOrder());
        }
        RefList list = null;
        for (int i = size - 1; i >= 0; i--) {
            list = RefList.cons(keys[i], list);
        }
        return list;
    }

    private <T extends Value> T remember(T keys, boolean sorted) {
        if (sorted && keys != null) {
            keys.shared = true;
            sortedKeys = keys;
        }
        return keys;
    }

    /** A lambda would cost a program's start some 20 ms. */
    private static final class KeyOrder implements Comparator<Object> {
        @Override
        public int compare(Object a, Object b) {
            return a instanceof Text text ? (int) Text.compare(text, (Text) b) : ((BigInteger) a).compareTo((BigInteger) b);
        }
    }
}
