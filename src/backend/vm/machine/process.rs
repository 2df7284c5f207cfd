//! A process: its heap, its calls, and where it stands.

use super::heap::{Heap, Identity, Mailbox};
use super::image::{Entry, Image};
use super::stack::{Saved, Stack, WORDS};
use super::value::{Stop, Value};
use super::wait::Wait;
use std::sync::Arc;

/// Where a call returns to.
#[derive(Clone, Copy)]
pub struct Caller {
    pub next: u32,
    pub base: u32,
}

#[derive(Default)]
pub struct Error {
    pub message: String,
    pub site: String,
}

/// An `Attempt` whose closure is running.
struct Attempt {
    /// How many callers there are, up to the one that made it.
    depth: usize,
    /// Where the closure's registers start.
    base: usize,
}

pub struct Process {
    pub heap: Heap,
    /// The position of the next instruction.
    pub next: usize,
    /// Where the running function's registers start.
    pub base: usize,
    pub callers: Vec<Caller>,
    pub globals: Vec<Option<Value>>,
    attempts: Vec<Attempt>,
    pub error: Option<Error>,
    pub saved: Option<Saved>,
    pub wait: Wait,
    pub identity: Arc<Identity>,
    /// Whether an error that ends it is written to standard error.
    pub reports: bool,
}

impl Process {
    pub fn top_level(image: &Image, identity: Arc<Identity>) -> Self {
        Self::new(Heap::new(image.statics.clone()), image.entries[image.module.entry as usize], &[], identity, true)
    }

    /// A process that calls a closure of another's heap with its mailbox.
    pub fn spawned(
        image: &Image,
        from: &Heap,
        closure: Value,
        mailbox: &Arc<Mailbox>,
        reports: bool,
    ) -> Result<Self, Stop> {
        let entry = image.closure_entry(closure, 1)?;
        let mut heap = Heap::new(image.statics.clone());
        let closure = heap.import(from, closure);
        let captures = (0..closure.field_count()).map(|index| heap.take_field(closure, index));
        let mut arguments = captures.collect::<Result<Vec<_>, _>>()?;
        heap.release(closure);
        arguments.push(heap.new_mailbox(mailbox.clone()));
        Ok(Self::new(heap, entry, &arguments, mailbox.owner.clone(), reports))
    }

    pub fn new(heap: Heap, entry: Entry, arguments: &[Value], identity: Arc<Identity>, reports: bool) -> Self {
        Self {
            heap,
            next: entry.start as usize,
            base: WORDS,
            // The first instruction of every image is `Halt`.
            callers: vec![Caller { next: 0, base: 0 }],
            globals: Vec::new(),
            attempts: Vec::new(),
            error: None,
            saved: Some(Saved::first_frame(entry.size as usize, arguments)),
            wait: Wait::Nothing,
            identity,
            reports,
        }
    }

    #[cold]
    pub fn raise(&mut self, message: &str, site: Value) -> Stop {
        self.error = Some(Error { message: message.into(), site: self.heap.string(site).unwrap_or_default() });
        Stop::Raised
    }

    #[cold]
    pub fn raise_text(&mut self, message: Value, site: Value) -> Stop {
        self.heap.string(message).map_or_else(|stop| stop, |message| self.raise(&message, site))
    }

    #[inline(never)]
    pub fn begin_attempt(&mut self) {
        self.attempts.push(Attempt { depth: self.callers.len(), base: self.base });
    }

    /// The message of the error that ended the attempt, in a list.
    #[inline(never)]
    pub fn end_attempt(&mut self) -> Result<Value, Stop> {
        self.attempts.pop();
        let message = self.error.take().map(|error| self.heap.new_text(error.message)).transpose()?;
        Ok(self.heap.list(message))
    }

    /// Returns from the innermost attempt, if there is one.
    pub fn catch(&mut self, stack: &mut Stack, image: &Image) -> bool {
        let Some(attempt) = self.attempts.last().filter(|attempt| attempt.depth <= self.callers.len()) else {
            return false;
        };
        let caller = self.callers[attempt.depth - 1];
        self.callers.truncate(attempt.depth - 1);
        stack.clear(attempt.base, attempt.base + image.largest_frame, &mut self.heap);
        (self.next, self.base) = (caller.next as usize, caller.base as usize);
        true
    }

    /// Between two instructions, every value is in a register or a global.
    pub fn collect_if_due(&mut self, stack: &mut Stack) -> Result<(), Stop> {
        if self.heap.wants_collection() {
            self.heap.collect(|copy| {
                stack.replace_each(copy);
                self.globals.iter_mut().flatten().for_each(|global| *global = copy(*global));
            });
        }
        self.heap.make_room(0)
    }

    #[cold]
    pub fn set_global(&mut self, global: usize, value: Value, image: &Image) -> Result<(), Stop> {
        // Each global has a function that sets it.
        if global >= image.entries.len() {
            return Err(Stop::Damaged);
        }
        self.globals.resize(self.globals.len().max(global + 1), None);
        self.globals[global] = Some(value);
        Ok(())
    }
}
