//! What processes share: mailboxes, and the identities of their owners.

use super::heap::{Heap, Parcel};
use super::lock;
use super::primitives::list_of_texts;
use super::run::Run;
use super::scheduler::Scheduler;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, Weak};

/// All that is left of a process once it has ended.
pub struct Identity {
    pub number: u64,
    /// It was woken while it was not parked. Used only under the scheduler's lock.
    pub is_woken: AtomicBool,
    life: Mutex<Life>,
}

enum Life {
    Alive { mailboxes: Roll, watchers: Roll },
    Ended { error: Option<String> },
}

/// Mailboxes that are forgotten once nobody else holds them.
#[derive(Default)]
struct Roll(Vec<Weak<Mailbox>>);

impl Roll {
    fn add(&mut self, mailbox: &Arc<Mailbox>) {
        if self.0.len() == self.0.capacity() {
            self.0.retain(|mailbox| mailbox.strong_count() > 0);
            self.0.reserve_exact(self.0.len() + 1);
        }
        self.0.push(Arc::downgrade(mailbox));
    }

    fn held(&self) -> impl Iterator<Item = Arc<Mailbox>> {
        self.0.iter().filter_map(Weak::upgrade)
    }
}

impl Identity {
    pub fn new(number: u64) -> Arc<Self> {
        let life = Life::Alive { mailboxes: Roll::default(), watchers: Roll::default() };
        Arc::new(Self { number, is_woken: AtomicBool::new(false), life: Mutex::new(life) })
    }

    pub fn watch(&self, watcher: &Arc<Mailbox>, run: &Run) {
        match &mut *lock(&self.life) {
            Life::Alive { watchers, .. } => watchers.add(watcher),
            Life::Ended { error } => tell(watcher, error.as_deref(), run),
        }
    }

    /// Drops the messages of an ended process, and tells its watchers.
    pub fn end(&self, error: Option<&str>, run: &Run) {
        let life = std::mem::replace(&mut *lock(&self.life), Life::Ended { error: error.map(String::from) });
        if let Life::Alive { mailboxes, watchers } = life {
            for mailbox in mailboxes.held() {
                let closed = Queue { parcels: VecDeque::new(), is_awaited: false, is_closed: true };
                let unread = std::mem::replace(&mut *lock(&mailbox.queue), closed);
                drop(unread);
            }
            watchers.held().for_each(|watcher| tell(&watcher, error, run));
        }
    }
}

fn tell(watcher: &Mailbox, error: Option<&str>, run: &Run) {
    let mut heap = Heap::new(run.image.statics.clone());
    let news = list_of_texts(&mut heap, error).unwrap_or_default();
    watcher.deliver(heap.wrap(news), &run.scheduler);
}

pub struct Mailbox {
    pub number: u64,
    pub owner: Arc<Identity>,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    parcels: VecDeque<Parcel>,
    /// The owner found it empty, and wants to be woken.
    is_awaited: bool,
    is_closed: bool,
}

impl Mailbox {
    pub fn new(owner: &Arc<Identity>, number: u64) -> Arc<Self> {
        let mailbox = Arc::new(Self { number, owner: owner.clone(), queue: Mutex::default() });
        if let Life::Alive { mailboxes, .. } = &mut *lock(&owner.life) {
            mailboxes.add(&mailbox);
        }
        mailbox
    }

    pub fn deliver(&self, parcel: Parcel, scheduler: &Scheduler) {
        let mut queue = lock(&self.queue);
        if !queue.is_closed {
            queue.parcels.push_back(parcel);
            if std::mem::take(&mut queue.is_awaited) {
                drop(queue);
                scheduler.wake(&self.owner);
            }
        }
    }

    /// The next message. If there is none, the next one to come wakes the owner.
    pub fn collect(&self) -> Option<Parcel> {
        let mut queue = lock(&self.queue);
        queue.is_awaited = queue.parcels.is_empty();
        queue.parcels.pop_front()
    }
}

/// An unread message may hold the last reference to another mailbox, and so on: only the outermost drop does the work.
impl Drop for Queue {
    fn drop(&mut self) {
        thread_local!(static UNREAD: RefCell<Option<Vec<Parcel>>> = const { RefCell::new(None) });
        if self.parcels.is_empty() {
            return;
        }
        let is_outermost = UNREAD.with_borrow_mut(|unread| {
            let is_outermost = unread.is_none();
            unread.get_or_insert_default().extend(self.parcels.drain(..));
            is_outermost
        });
        if is_outermost {
            while let Some(parcel) = UNREAD.with_borrow_mut(|unread| unread.as_mut()?.pop()) {
                drop(parcel);
            }
            UNREAD.set(None);
        }
    }
}
