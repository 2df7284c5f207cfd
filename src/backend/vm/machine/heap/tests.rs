use super::*;

fn heap() -> Heap {
    Heap::new(Arc::new([]))
}

impl Heap {
    /// Whether every block is back on a free list.
    fn is_empty(&self) -> bool {
        let blocks = |first: u32| {
            let next = |address: &u32| Some(self.cells[*address as usize].bits as u32);
            std::iter::successors(Some(first), next).take_while(|address| *address != 0).count()
        };
        let free: usize = self.free.iter().enumerate().map(|(length, first)| blocks(*first) * (length + 1)).sum();
        free + 1 == self.cells.len() && self.vacant.len() == self.objects.len() && self.outside == 0
    }
}

#[test]
fn every_version_of_an_array_keeps_its_own_elements() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in [0, 15, 31, 250, 4090] {
        let mut heap = heap();
        let boxed = heap.record(0, &[Value::int(-1)]);
        let mut versions = vec![(heap.make_array(length, boxed).unwrap(), vec![-1; length])];
        heap.release(boxed);
        for step in 0..20_000 {
            // Old versions branch off early on; then the latest runs alone for long enough to become flat.
            let (array, mut model) = if step < 600 && random.bool() {
                let (array, model) = &versions[random.usize(..versions.len())];
                (heap.share(*array), model.clone())
            } else {
                versions.pop().unwrap()
            };
            let element = heap.record(0, &[Value::int(step)]);
            let array = if model.is_empty() || random.usize(..4) == 0 {
                model.push(step);
                heap.push(array, element)
            } else {
                let index = random.usize(..model.len());
                model[index] = step;
                heap.with_element(array, index, element)
            };
            versions.push((array.unwrap(), model));
        }
        assert!(matches!(heap.object(versions.last().unwrap().0), Object::Flat(_)));
        for (array, model) in versions {
            let element = |index| heap.field(heap.element(array, index).unwrap(), 0).unwrap().as_int().unwrap();
            assert_eq!((0..heap.array_length(array).unwrap()).map(element).collect::<Vec<_>>(), model);
            heap.release(array);
        }
        assert!(heap.is_empty());
    }
}

#[test]
fn changing_an_old_array_copies_only_a_path() {
    let mut heap = heap();
    let old = heap.make_array(1 << 16, Value::ZERO).unwrap();
    let mut change = |index| {
        heap.share(old);
        heap.with_element(old, index, Value::int(1)).unwrap();
        heap.cells.len() + heap.outside
    };
    let before = change(0);
    assert!(change(40_000) - before < 100);
}

#[test]
fn texts_join_and_order_as_strings_do() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut heap = heap();
    let mut texts =
        ["", "a", "\0", "é", "🧸", "fourteen bytes"].map(|it| (heap.new_text(it).unwrap(), it.to_owned())).to_vec();
    for _ in 0..3000 {
        let [(a, left), (b, right)] = [(); 2].map(|()| texts[random.usize(..texts.len())].clone());
        [a, a, b, b].into_iter().for_each(|value| _ = heap.share(value));
        assert_eq!(heap.compare_texts(a, b), Ok(left.cmp(&right)));
        let joined = heap.concatenate(a, b).unwrap();
        if left.len() + right.len() < 100 { texts.push((joined, left + &right)) } else { heap.release(joined) }
    }
    for (value, model) in texts {
        assert_eq!(heap.text_length(value), Ok(model.chars().count()));
        assert_eq!(heap.string(value), Ok(model));
        heap.release(value);
    }
    assert!(heap.is_empty());
}

#[test]
fn a_deep_value_is_copied_and_freed_without_recursion_and_stays_shared() {
    let (mut sender, mut receiver) = (heap(), heap());
    // As a tree, it has 2^200,000 leaves.
    let value = (0..200_000).fold(Value::ZERO, |inner, _| {
        let array = sender.new_array(vec![inner]);
        sender.share(array);
        sender.record(0, &[array, array])
    });
    let copy = receiver.read_message(sender.new_message(value));
    assert_eq!(receiver.cells.len(), sender.cells.len());
    sender.release(value);
    receiver.release(copy);
    assert!(sender.is_empty() && receiver.is_empty());
}

#[test]
fn big_integers_widen_to_the_nearest_even_double() {
    let mut heap = heap();
    let power = |exponent: u32| BigInt::from(1) << exponent;
    for (number, nearest) in [
        (power(128) + power(75), 2f64.powi(128)),
        (power(128) + power(75) + 1, 2f64.powi(128) + 2f64.powi(76)),
        (-power(63) - 1, -(2f64.powi(63))),
        (power(1024) - power(970) - 1, f64::MAX),
        (power(1024) - power(970), f64::INFINITY),
        (power(5000), f64::INFINITY),
    ] {
        let value = heap.new_integer(number);
        assert_eq!(heap.widen(value), Ok(nearest));
    }
    assert!(heap.is_empty());
}

#[test]
fn rings_of_cells_are_collected_and_live_ones_keep_their_identity() {
    let mut heap = heap();
    let ring = |heap: &mut Heap| {
        let cell = heap.record(0, &[Value::ZERO]);
        heap.share(cell);
        heap.set_cell(cell, cell).unwrap();
        cell
    };
    let mut kept = ring(&mut heap);
    while !heap.wants_collection() {
        let garbage = ring(&mut heap);
        heap.release(garbage);
    }
    heap.collect(|copy| kept = copy(kept));
    assert_eq!((heap.field(kept, 0), heap.cells.len()), (Ok(kept), 3));
}
