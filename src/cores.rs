//! Shares work that is the same for many items among the cores. The result is that of doing them in order.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

const MAX_THREADS: usize = 4;
/// Enough for the deepest nesting that a front end accepts. Only the pages in use cost memory.
pub const STACK: usize = 512 << 20;
/// Each thread takes this many turns, so that none is left waiting for long.
const TURNS: usize = 16;

/// `worthwhile` is the least number of items that repays the start of a thread.
pub fn map<Item: Sync, Done: Send>(
    items: &[Item],
    worthwhile: usize,
    work: impl Fn(&Item) -> Done + Sync,
) -> Vec<Done> {
    if items.len() < worthwhile {
        return items.iter().map(work).collect();
    }
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    let (shares, next) = (Vec::from_iter(items.chunks(items.len().div_ceil(threads * TURNS))), AtomicUsize::new(0));
    let take_turns = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let done = numbers.map_while(|number| Some((number, Vec::from_iter(shares.get(number)?.iter().map(&work)))));
        done.collect::<Vec<_>>()
    };
    let mut done = thread::scope(|scope| {
        // If the system has no thread to give, this one does the work.
        let start = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, take_turns).ok();
        let helpers: Vec<_> = (1..threads).filter_map(start).collect();
        let mut done = take_turns();
        done.extend(helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))));
        done
    });
    done.sort_by_key(|(number, _)| *number);
    done.into_iter().flat_map(|(_, share)| share).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_results_keep_the_order_of_the_items() {
        let items: Vec<usize> = (0..1001).collect();
        assert_eq!(super::map(&items, 2, |item| item * 2), Vec::from_iter((0..2002).step_by(2)));
    }
}
