package ted.runtime;

import java.util.ArrayList;
import java.util.List;

/**
 * Changes a {@link Table} that is shared, and reads the versions that result. There are three ways:
 *
 * <ul>
 * <li>Mostly the old version is never used again. So in a program with one thread the new one takes the slots over,
 *     and the old one keeps only the entry that was changed. If it is used after all, it is <i>restored</i>.
 * <li>Else the slots are frozen, and the new version reads them under a {@link Patch}.
 * <li>Both earn credit, and enough credit pays for a copy, which has one owner again.
 * </ul>
 *
 * <p>So a change is at worst logarithmic, amortised over all versions.
 */
final class TableVersions {
    /** About how many slots can be copied in the time of one patch, and of one handing over. */
    private static final int PATCH_COST = 32;
    private static final int HANDOVER_COST = 2;
    private static final int ALWAYS_COPIED = 4;

    private TableVersions() {}

    static long find(Table table, long keyWord, Object keyRef) {
        restore(table);
        int hash = Keys.hash(keyWord, keyRef);
        Patch.Entry entry = Patch.find(table.patch, hash, keyWord, keyRef);
        return entry == null ? table.findSlot(hash, keyWord, keyRef) : entry.isPresent() ? 0 : ~hash;
    }

    /** Needs a key that is there. */
    static Patch.Entry entry(Table table, long keyWord, Object keyRef) {
        restore(table);
        int hash = Keys.hash(keyWord, keyRef);
        Patch.Entry entry = Patch.find(table.patch, hash, keyWord, keyRef);
        return entry != null ? entry : inSlot(table, table.findSlot(hash, keyWord, keyRef), keyWord, keyRef);
    }

    private static Patch.Entry inSlot(Table table, int at, long keyWord, Object keyRef) {
        return at < 0
            ? new Patch.Entry(~at, keyWord, keyRef, false, 0, null)
            : new Patch.Entry(table.hashes[at], Table.word(table.keyWords, at), Table.ref(table.keyRefs, at), true,
                Table.word(table.words, at), Table.ref(table.refs, at));
    }

    static Table put(Table table, long keyWord, Object keyRef, long at, long word, Object ref, boolean isAlone) {
        if (table.patch != null) {
            return patch(table, at, new Patch.Entry(Keys.hash(keyWord, keyRef), keyWord, keyRef, true, word, ref));
        }
        int slot = (int) at;
        if (slot >= 0 && Table.word(table.words, slot) == word && Table.ref(table.refs, slot) == ref) {
            return table;
        }
        Table next = successor(table, slot, keyWord, keyRef, isAlone);
        if (next == null) {
            return patch(table, at, new Patch.Entry(Keys.hash(keyWord, keyRef), keyWord, keyRef, true, word, ref));
        }
        next.putAt(slot, keyWord, keyRef, word, ref);
        return next;
    }

    static Table remove(Table table, long keyWord, Object keyRef, long at, boolean isAlone) {
        Table next = table.patch == null ? successor(table, (int) at, keyWord, keyRef, isAlone) : null;
        if (next == null) {
            return patch(table, at, new Patch.Entry(Keys.hash(keyWord, keyRef), keyWord, keyRef, false, 0, null));
        }
        next.delete((int) at);
        return next;
    }

    /** A table with the same slots in which this key can be changed, or null if that takes a patch. */
    private static Table successor(Table table, int at, long keyWord, Object keyRef, boolean isAlone) {
        boolean canHandOver = isAlone && !table.isFrozen;
        if (table.hashes.length <= (canHandOver ? ALWAYS_COPIED : PATCH_COST) || takeCredit(table)) {
            return flatCopy(table);
        }
        if (!canHandOver) {
            return null;
        }
        Table next = new Table(table);
        next.shared = true;
        // The copy that this leads to ends the chain of versions, which an old one keeps alive.
        next.credit = table.credit + HANDOVER_COST;
        table.patch = Patch.with(null, inSlot(table, at, keyWord, keyRef));
        table.base = next;
        table.hashes = null;
        return next;
    }

    private static boolean takeCredit(Table flat) {
        boolean isEnough = flat.credit >= flat.hashes.length;
        if (isEnough) {
            flat.credit = 0;
        }
        return isEnough;
    }

    /** Gives a patch to this version, and to each between it and one that has slots, if it has handed its own over. */
    static void restore(Table table) {
        if (table.hashes != null) {
            return;
        }
        List<Table> chain = new ArrayList<>();
        Table newer = table;
        for (; newer.hashes == null; newer = newer.base) {
            chain.add(newer);
        }
        Table flat = newer.patch == null ? newer : newer.base;
        flat.isFrozen = true;
        for (int i = chain.size() - 1; i >= 0; i--) {
            Table older = chain.get(i);
            older.useSlotsOf(flat);
            older.patch = Patch.with(newer.patch, older.patch.entry());
            older.base = flat;
            newer = older;
        }
    }

    private static Table patch(Table table, long at, Patch.Entry entry) {
        restore(table);
        Table flat = table.patch == null ? table : table.base;
        flat.credit += PATCH_COST;
        if (takeCredit(flat)) {
            Table copy = flatCopy(table);
            apply(copy, entry);
            return copy;
        }
        flat.isFrozen = true;
        Table next = new Table(table);
        next.shared = true;
        next.base = flat;
        next.patch = Patch.with(table.patch, entry);
        next.size += (entry.isPresent() ? 1 : 0) - (at >= 0 ? 1 : 0);
        return next;
    }

    /** The same entries, with no patch and one owner. The values now have two. */
    static Table flatCopy(Table table) {
        restore(table);
        Table copy = new Table(table.patch == null ? table : table.base);
        copy.hashes = copy.hashes.clone();
        copy.keyWords = copy.keyWords == null ? null : copy.keyWords.clone();
        copy.keyRefs = copy.keyRefs == null ? null : copy.keyRefs.clone();
        copy.words = copy.words == null ? null : copy.words.clone();
        copy.refs = copy.refs == null ? null : copy.refs.clone();
        if (table.patch != null) {
            List<Patch.Entry> entries = new ArrayList<>();
            Patch.collect(table.patch, entries);
            for (Patch.Entry entry : entries) {
                apply(copy, entry);
            }
        }
        for (int slot = 0; copy.refs != null && slot < copy.refs.length; slot++) {
            Value.shareAny(copy.refs[slot]);
        }
        return copy;
    }

    private static void apply(Table table, Patch.Entry entry) {
        int at = table.findSlot(entry.hash(), entry.keyWord(), entry.keyRef());
        if (entry.isPresent()) {
            table.putAt(at, entry.keyWord(), entry.keyRef(), entry.word(), entry.ref());
        } else if (at >= 0) {
            table.delete(at);
        }
    }
}
