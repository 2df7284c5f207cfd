package ted.runtime;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.Comparator;

/** Lists the keys of a {@link Table}. The table keeps the sorted list until it gains or loses a key. */
public final class TableKeys {
    private TableKeys() {}

    public static IntList intKeys(Table table, boolean sorted) {
        if (table.sortedKeys instanceof IntList known) {
            return known;
        }
        Table source = table.patch == null ? table : TableVersions.flatCopy(table);
        IntList list = null;
        if (source.keyRefs != null) {
            RefList whole = list(source, wholeKeys(source), sorted);
            for (RefList rest = RefList.reverse(whole); rest != null; rest = rest.tail) {
                long word = Ints.result((BigInteger) rest.head);
                list = IntList.cons(word, Ints.big(word), list);
            }
        } else {
            long[] keys = new long[source.size];
            for (int slot = 0, count = 0; count < keys.length; slot++) {
                keys[count] = Table.word(source.keyWords, slot);
                count += source.hashes[slot] & 1;
            }
            if (sorted) {
                Arrays.sort(keys);
            }
            for (int i = keys.length - 1; i >= 0; i--) {
                list = IntList.cons(keys[i], null, list);
            }
        }
        return remember(table, list, sorted);
    }

    private static Object[] wholeKeys(Table table) {
        Object[] keys = table.keyRefs.clone();
        for (int slot = 0; slot < keys.length; slot++) {
            keys[slot] = keys[slot] == null ? BigInteger.valueOf(Table.word(table.keyWords, slot)) : keys[slot];
        }
        return keys;
    }

    public static RefList refKeys(Table table, boolean sorted) {
        if (table.sortedKeys instanceof RefList known) {
            return known;
        }
        Table source = table.patch == null ? table : TableVersions.flatCopy(table);
        return remember(table, list(source, source.keyRefs, sorted), sorted);
    }

    /** What this array has in the slots that are taken. */
    private static RefList list(Table table, Object[] slots, boolean sorted) {
        Object[] keys = new Object[table.size];
        for (int slot = 0, count = 0; count < keys.length; slot++) {
            if (table.hashes[slot] != 0) {
                keys[count++] = Table.ref(slots, slot);
            }
        }
        if (sorted) {
            Arrays.sort(keys, new KeyOrder());
        }
        RefList list = null;
        for (int i = keys.length - 1; i >= 0; i--) {
            list = RefList.cons(keys[i], list);
        }
        return list;
    }

    private static <T extends Value> T remember(Table table, T keys, boolean sorted) {
        if (sorted && keys != null) {
            keys.shared = true;
            table.sortedKeys = keys;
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
