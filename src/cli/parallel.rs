//! Work on every core, reported in order.

use super::Failure;
use crate::driver;
use std::collections::BTreeMap;
use std::sync::{Mutex, mpsc};
use std::thread;

/// Each thread has a worker of its own, and a stack that is large enough to compile on.
pub fn in_parallel<Item: Send, Worker, Done: Send>(
    items: impl Iterator<Item = Item> + Send,
    new_worker: impl Fn() -> Worker + Sync,
    work: impl Fn(&mut Worker, &Item) -> Done + Sync,
    mut report: impl FnMut(&Item, Done) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let items = Mutex::new(items.enumerate());
    let next_item = || items.lock().ok()?.next();
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in vec![sender; thread::available_parallelism().map_or(1, usize::from)] {
            let (next_item, new_worker, work) = (&next_item, &new_worker, &work);
            scope.spawn(move || {
                let mut worker = new_worker();
                driver::on_big_stack(|| {
                    while let Some((index, item)) = next_item()
                        && sender.send((index, work(&mut worker, &item), item)).is_ok()
                    {}
                });
            });
        }
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (index, done, item) in results {
            early.insert(index, (item, done));
            while let Some((item, done)) = early.remove(&next) {
                report(&item, done)?;
                next += 1;
            }
        }
        Ok(())
    })
}
