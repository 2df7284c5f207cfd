//! Hash tables. The empty one is zero. One with a single owner is flat, and is changed in place.
//!
//! A change to a shared table makes an *overlay*: a record of the flat table, a tree of patches and the size. Each
//! patch earns the flat table credit, and enough credit pays for a flat copy. So a change is at worst logarithmic,
//! amortised over all versions. Once the older versions are gone, the patches move into the flat table.

use super::flat_table::Table;
use super::{Heap, Object};
use crate::backend::vm::machine::value::{RECORD, Stop, Value};

/// About how many entries can be copied in the time of one patch.
const PATCH_COST: usize = 32;
/// The position of any key of an overlay. A place in its flat table would not last.
const PATCHED: i64 = 1 << 40;
const ABSENT: i64 = -1;

/// The fields of an overlay.
const FLAT: usize = 0;
const PATCHES: usize = 1;
const SIZE: usize = 2;

/// The fields of a patch, which is a node of a digital search tree: each two bits of a hash choose a branch.
const KEY: usize = 0;
const VALUE: usize = 1;
const IS_PRESENT: usize = 2;
const BRANCHES: usize = 3;
const PATCH_LENGTH: usize = BRANCHES + 4;

impl Heap {
    #[inline(always)]
    fn flat(&self, table: Value) -> Result<&Table, Stop> {
        if let Object::Table(flat) = self.object(table) { Ok(flat) } else { Err(Stop::Damaged) }
    }

    #[inline(always)]
    fn flat_mut(&mut self, table: Value) -> Result<&mut Table, Stop> {
        self.flat(table)?;
        if let Object::Table(flat) = &mut self.objects[table.slot()] { Ok(flat) } else { Err(Stop::Damaged) }
    }

    /// The value at a position, if the table is flat and has one owner.
    #[inline(always)]
    fn own_value(&mut self, table: Value, position: Value) -> Option<&mut Value> {
        if self.flat(table).is_err() || !self.is_unique(table) {
            return None;
        }
        self.flat_mut(table).ok()?.value_mut(position.bits as usize)
    }

    pub fn table_size(&self, table: Value) -> Result<Value, Stop> {
        match self.flat(table) {
            Ok(flat) => Ok(Value::int(flat.keys().len() as i64)),
            Err(_) if table.is_zero() => Ok(table),
            Err(_) => Ok(Value::int(self.field(table, SIZE)?.as_number()?)),
        }
    }

    #[inline(always)]
    fn find_flat(&self, flat: &Table, key: Value) -> i64 {
        flat.find(key, self).map_or(ABSENT, |at| at as i64)
    }

    #[inline(never)]
    pub fn find_key(&self, table: Value, key: Value) -> Result<i64, Stop> {
        match self.flat(table) {
            Ok(flat) => Ok(self.find_flat(flat, key)),
            Err(_) if table.is_zero() => Ok(ABSENT),
            Err(_) => self.find_in_overlay(table, key),
        }
    }

    #[inline(never)]
    fn find_in_overlay(&self, overlay: Value, key: Value) -> Result<i64, Stop> {
        Ok(match self.patch_of(overlay, key)? {
            Some(patch) if self.field(patch, IS_PRESENT)?.is_zero() => ABSENT,
            Some(_) => PATCHED,
            None if self.flat(self.field(overlay, FLAT)?)?.find(key, self).is_none() => ABSENT,
            None => PATCHED,
        })
    }

    /// The branches that lead to a key's patch. They end only for damaged code, which has made a ring.
    fn way_to(&self, overlay: Value, key: Value) -> Result<impl Iterator<Item = usize> + use<>, Stop> {
        let hash = self.hash_key(key, self.flat(self.field(overlay, FLAT)?)?.seed);
        Ok((0..self.cells.len() as u32).map(move |depth| BRANCHES + (hash.rotate_right(depth % 32 * 2) % 4) as usize))
    }

    fn patch_of(&self, overlay: Value, key: Value) -> Result<Option<Value>, Stop> {
        let mut patch = self.field(overlay, PATCHES)?;
        for branch in self.way_to(overlay, key)? {
            if patch.is_zero() || self.is_same_key(key, self.field(patch, KEY)?) {
                break;
            }
            patch = self.field(patch, branch)?;
        }
        Ok((!patch.is_zero()).then_some(patch))
    }

    /// The value still belongs to the table.
    #[inline(always)]
    pub fn table_value(&self, table: Value, key: Value, position: Value) -> Result<Value, Stop> {
        match self.flat(table) {
            Ok(flat) => flat.value(position.bits as usize).ok_or(Stop::Damaged),
            Err(_) => self.value_in_overlay(table, key),
        }
    }

    #[inline(never)]
    fn value_in_overlay(&self, overlay: Value, key: Value) -> Result<Value, Stop> {
        let flat = self.flat(self.field(overlay, FLAT)?)?;
        match self.patch_of(overlay, key)? {
            Some(patch) => self.field(patch, VALUE),
            None => flat.find(key, self).and_then(|at| flat.value(at)).ok_or(Stop::Damaged),
        }
    }

    /// Lets go of a value that is about to be replaced, if nobody else can see the table.
    #[inline(always)]
    pub fn vacate_value(&mut self, table: Value, position: Value) {
        if let Some(entry) = self.own_value(table, position) {
            let old = std::mem::take(entry);
            self.release(old);
        }
    }

    /// Takes the table, the key and the value.
    #[inline(always)]
    pub fn with_value(&mut self, table: Value, key: Value, position: Value, value: Value) -> Result<Value, Stop> {
        let Some(entry) = self.own_value(table, position) else {
            return self.change_table(table, key, position, Some(value));
        };
        let old = std::mem::replace(entry, value);
        self.release(old);
        self.release(key);
        Ok(table)
    }

    /// Takes the table, the key and the value. Without a value, it removes the key.
    #[inline(never)]
    pub fn change_table(&mut self, table: Value, key: Value, at: Value, value: Option<Value>) -> Result<Value, Stop> {
        let position: i64 = at.as_number()?;
        if table.is_zero() {
            let flat = self.add(Object::Table(Table::new()));
            return self.change_flat(flat, key, ABSENT, value);
        }
        let flat = if table.kind() == RECORD { self.field(table, FLAT)? } else { table };
        self.flat(flat)?;
        let is_own = self.is_unique(table) && self.is_unique(flat);
        if is_own && flat == table {
            return self.change_flat(table, key, position, value);
        }
        // Adding to a set what it has, or removing what it lacks.
        let is_same = |new: Value| !new.is_counted() && self.table_value(table, key, at) == Ok(new);
        if value.map_or(position < 0, |new| position >= 0 && is_same(new)) {
            self.release(key);
            return Ok(table);
        }
        if !is_own && self.is_unique(flat) {
            let patches = self.field(table, PATCHES)?;
            self.initialise(table, PATCHES, Value::ZERO);
            self.apply_patches(flat, patches)?;
            return self.add_patch(table, key, position >= 0, value);
        }
        let account = self.flat_mut(flat)?;
        account.credit += PATCH_COST;
        if !is_own && account.credit < account.keys().len() {
            return self.add_patch(table, key, position >= 0, value);
        }
        account.credit = 0;
        let flat = self.flatten_table(table)?;
        self.change_flat(flat, key, self.find_key(flat, key)?, value)
    }

    /// As `change_table`, for a flat table with one owner.
    fn change_flat(&mut self, table: Value, key: Value, position: i64, value: Option<Value>) -> Result<Value, Stop> {
        self.flat(table)?;
        // Hashing reads the heap, so the table leaves it meanwhile.
        let Object::Table(mut flat) = std::mem::take(&mut self.objects[table.slot()]) else {
            return Err(Stop::Damaged);
        };
        let (size, at) = (flat.size(), Some(position as usize).filter(|&at| at < flat.keys().len()));
        let dropped = match (at, value) {
            (Some(at), Some(value)) => [key, flat.replace(at, value), Value::ZERO],
            (Some(at), None) => {
                let (own_key, old) = flat.remove(at, self);
                [key, own_key, old]
            }
            (None, Some(value)) => {
                flat.add(key, value, self);
                [Value::ZERO; 3]
            }
            (None, None) => [key, Value::ZERO, Value::ZERO],
        };
        let sorted_keys =
            if at.is_some() == value.is_some() { Value::ZERO } else { std::mem::take(&mut flat.sorted_keys) };
        self.outside = self.outside + flat.size() - size;
        self.objects[table.slot()] = Object::Table(flat);
        dropped.into_iter().chain([sorted_keys]).for_each(|value| self.release(value));
        Ok(table)
    }

    /// Takes a table that is not empty, and gives an equal flat one with no other owner.
    fn flatten_table(&mut self, table: Value) -> Result<Value, Stop> {
        let (mut flat, patches) = match table.kind() {
            RECORD => self.unpack(table, FLAT, PATCHES)?,
            _ => (table, Value::ZERO),
        };
        if !self.is_unique(flat) {
            let copy = Box::new(self.flat(flat)?.clone());
            self.make_room(copy.size())?;
            copy.parts().for_each(|part| _ = self.share(part));
            self.drop_owner(flat);
            flat = self.add(Object::Table(copy));
        }
        self.apply_patches(flat, patches).map(|()| flat)
    }

    /// Takes the patches. No key is in two of them, so their order does not matter.
    fn apply_patches(&mut self, flat: Value, patches: Value) -> Result<(), Stop> {
        for patch in self.all_patches(patches)? {
            let (key, value) = (self.share(self.field(patch, KEY)?), self.share(self.field(patch, VALUE)?));
            let is_present = !self.field(patch, IS_PRESENT)?.is_zero();
            self.change_flat(flat, key, self.find_key(flat, key)?, is_present.then_some(value))?;
        }
        self.release(patches);
        Ok(())
    }

    fn all_patches(&self, root: Value) -> Result<Vec<Value>, Stop> {
        let (mut patches, mut next) = (Vec::from_iter((!root.is_zero()).then_some(root)), 0);
        while let Some(&patch) = patches.get(next).filter(|_| next < self.cells.len()) {
            for branch in BRANCHES..PATCH_LENGTH {
                patches.extend(Some(self.field(patch, branch)?).filter(|below| !below.is_zero()));
            }
            next += 1;
        }
        Ok(patches)
    }

    fn add_patch(&mut self, table: Value, key: Value, was_present: bool, value: Option<Value>) -> Result<Value, Stop> {
        let size = self.table_size(table)?.as_number::<i64>()?;
        let size = Value::int(size.wrapping_add(i64::from(value.is_some()) - i64::from(was_present)));
        let overlay = match table.kind() {
            RECORD => self.with_field(table, SIZE, size)?,
            _ => self.record(0, &[table, Value::ZERO, size]),
        };
        let (mut above, mut field) = (overlay, PATCHES);
        for branch in self.way_to(overlay, key)? {
            let old = self.field(above, field)?;
            let is_new = old.is_zero();
            let is_found = is_new || self.is_same_key(key, self.field(old, KEY)?);
            let patch = if is_new { self.record(0, &[Value::ZERO; PATCH_LENGTH]) } else { self.make_unique(old) };
            self.initialise(above, field, patch);
            if is_found {
                self.set_field(patch, KEY, key)?;
                self.set_field(patch, VALUE, value.unwrap_or_default())?;
                self.set_field(patch, IS_PRESENT, Value::bool(value.is_some()))?;
                return Ok(overlay);
            }
            (above, field) = (patch, branch);
        }
        Err(Stop::Damaged)
    }

    /// The keys still belong to the table.
    fn keys(&self, table: Value) -> Result<Vec<Value>, Stop> {
        if table.is_zero() {
            return Ok(Vec::new());
        }
        if let Ok(flat) = self.flat(table) {
            return Ok(flat.keys().to_vec());
        }
        let mut keys = Vec::new();
        for &key in self.flat(self.field(table, FLAT)?)?.keys() {
            keys.extend(self.patch_of(table, key)?.is_none().then_some(key));
        }
        for patch in self.all_patches(self.field(table, PATCHES)?)? {
            keys.extend(Some(self.field(patch, KEY)?).filter(|_| self.field(patch, IS_PRESENT) != Ok(Value::ZERO)));
        }
        Ok(keys)
    }

    fn list_of_keys(&mut self, keys: Vec<Value>) -> Value {
        keys.iter().for_each(|&key| _ = self.share(key));
        self.list(keys)
    }

    pub fn table_keys(&mut self, table: Value) -> Result<Value, Stop> {
        Ok(self.list_of_keys(self.keys(table)?))
    }

    pub fn sorted_keys(&mut self, table: Value) -> Result<Value, Stop> {
        if let Ok(sorted_keys) = self.flat(table).map(|flat| flat.sorted_keys)
            && !sorted_keys.is_zero()
        {
            return Ok(self.share(sorted_keys));
        }
        let mut keys = self.keys(table)?;
        if keys.iter().all(|key| key.as_int().is_some()) {
            keys.sort_unstable_by_key(|key| key.bits.cast_signed());
        } else if keys.iter().all(|&key| self.compare_contents(key, keys[0]).is_some()) {
            keys.sort_unstable_by(|&left, &right| self.compare_keys(left, right));
        } else {
            return Err(Stop::Damaged);
        }
        let list = self.list_of_keys(keys);
        if let Ok(flat) = self.flat_mut(table) {
            flat.sorted_keys = list;
            self.share(list);
        }
        Ok(list)
    }
}
