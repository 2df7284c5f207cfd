//! The primitives that deal with other processes, or that may have to wait.
//!
//! One that waits notes what for and stops the process. It is run again when the process wakes, which may be early.

use super::deadline::Deadline;
use super::heap::{Heap, Identity, Mailbox};
use super::net::{self, Wanted};
use super::process::Process;
use super::run::Run;
use super::value::{Stop, Value};
use super::wait::{Answer, Reply, Wait};
use super::{files, lock};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub struct Blocking<'a> {
    pub process: &'a mut Process,
    pub run: &'a Run,
}

impl Blocking<'_> {
    pub fn new_mailbox(self) -> Value {
        self.process.heap.new_mailbox(Mailbox::new(&self.process.identity, self.run.next_number()))
    }

    pub fn spawn(self, closure: Value, reports: bool, site: Value) -> Result<Value, Stop> {
        let number = self.run.next_number();
        let mailbox = Mailbox::new(&Identity::new(number), number);
        let child = Process::spawned(&self.run.image, &self.process.heap, closure, &mailbox, reports)?;
        if !self.run.start(child) {
            return Err(self.process.raise("too many processes", site));
        }
        Ok(self.process.heap.new_mailbox(mailbox))
    }

    pub fn receive(mut self, mailbox: Value, site: Value) -> Result<Value, Stop> {
        self.next_message(mailbox, site)?.ok_or(Stop::Blocked)
    }

    pub fn receive_within(mut self, mailbox: Value, milliseconds: u32, site: Value) -> Result<Value, Stop> {
        let message = self.next_message(mailbox, site)?;
        if message.is_none() {
            return self.sleep(milliseconds);
        }
        self.process.wait = Wait::Nothing;
        Ok(self.process.heap.list(message))
    }

    fn next_message(&mut self, mailbox: Value, site: Value) -> Result<Option<Value>, Stop> {
        let mailbox = self.process.heap.mailbox(mailbox)?;
        if !Arc::ptr_eq(&mailbox.owner, &self.process.identity) {
            return Err(self.process.raise("only its owner may receive from an inbox", site));
        }
        Ok(mailbox.take().map(|message| self.process.heap.read_message(message)))
    }

    pub fn sleep(self, milliseconds: u32) -> Result<Value, Stop> {
        let now = Instant::now();
        let deadline = match self.process.wait {
            Wait::Until(deadline) => deadline,
            Wait::Nothing | Wait::Host(_) => now + Duration::from_millis(milliseconds.into()),
        };
        self.process.wait = if now < deadline { Wait::Until(deadline) } else { Wait::Nothing };
        if now < deadline { Err(Stop::Blocked) } else { Ok(Value::ZERO) }
    }

    pub fn watch(self, watched: Value) -> Result<Value, Stop> {
        let mailbox = Mailbox::new(&self.process.identity, self.run.next_number());
        if let Some(ended) = self.process.heap.mailbox(watched)?.owner.watch(&mailbox) {
            self.run.notify(&mailbox, ended.err().as_deref());
        }
        Ok(self.process.heap.new_mailbox(mailbox))
    }

    pub fn read_line(self) -> Result<Value, Stop> {
        if !matches!(self.process.wait, Wait::Host(_))
            && let Some(line) = self.run.console.buffered_line()
        {
            return self.answer(Ok(Reply::Line(Some(line))), Value::ZERO);
        }
        let run = self.run;
        self.on_host(run.is_alone(), Value::ZERO, |_| {
            let input = run.console.input();
            Ok(move || Ok(Reply::Line(input.read_line())))
        })
    }

    pub fn on_file<Work: FnOnce(&str) -> Answer + Send + 'static>(
        self,
        path: Value,
        site: Value,
        prepare: impl FnOnce(&Heap) -> Result<Work, Stop>,
    ) -> Result<Value, Stop> {
        let here = self.run.is_alone();
        self.on_host(here, site, |heap| {
            let (path, work) = (heap.string(path)?, prepare(heap)?);
            Ok(move || work(&path))
        })
    }

    pub fn read_next(self, file: Value, site: Value) -> Result<Value, Stop> {
        let here = self.run.is_alone();
        self.on_host(here, site, |heap| heap.file(file).map(|file| move || files::read_next(&file)))
    }

    pub fn listen(self, host: Value, port: u16, site: Value) -> Result<Value, Stop> {
        let sockets = self.run.sockets.clone();
        self.on_host(false, site, |heap| heap.string(host).map(|host| move || sockets.add(net::listen(&host, port)?)))
    }

    pub fn connect(self, host: Value, port: u16, deadline: Deadline, site: Value) -> Result<Value, Stop> {
        let sockets = self.run.sockets.clone();
        self.on_host(false, site, |heap| {
            heap.string(host).map(|host| move || sockets.add(net::connect(&host, port, deadline)?))
        })
    }

    pub fn accept(self, listener: Value, deadline: Deadline, site: Value) -> Result<Value, Stop> {
        let sockets = self.run.sockets.clone();
        self.on_host(false, site, |_| Ok(move || sockets.add(sockets.get(listener)?.accept(deadline)?)))
    }

    pub fn read_socket(self, socket: Value, wanted: Wanted, deadline: Deadline, site: Value) -> Result<Value, Stop> {
        let sockets = self.run.sockets.clone();
        if !matches!(self.process.wait, Wait::Host(_))
            && let Some(answer) = sockets.get(socket).ok().and_then(|socket| socket.read_at_once(wanted))
        {
            return self.answer(answer, site);
        }
        self.on_host(false, site, |_| Ok(move || sockets.get(socket)?.read(wanted, deadline)))
    }

    pub fn write_socket(
        self,
        socket: Value,
        site: Value,
        copy: impl FnOnce(&Heap) -> Result<Vec<u8>, Stop>,
    ) -> Result<Value, Stop> {
        let sockets = self.run.sockets.clone();
        self.on_host(false, site, |heap| copy(heap).map(|bytes| move || sockets.get(socket)?.write(&bytes)))
    }

    /// Does work that may take long: `here`, or on a thread of its own so that it stalls no other process.
    fn on_host<Work: FnOnce() -> Answer + Send + 'static>(
        self,
        here: bool,
        site: Value,
        prepare: impl FnOnce(&Heap) -> Result<Work, Stop>,
    ) -> Result<Value, Stop> {
        if let Wait::Host(place) = &self.process.wait {
            let answer = lock(place).take().ok_or(Stop::Blocked)?;
            self.process.wait = Wait::Nothing;
            return self.answer(answer, site);
        }
        // The work may read what was printed, or be the reason why nothing more is for a long time.
        self.run.console.flush()?;
        let work = prepare(&self.process.heap)?;
        if here {
            return self.answer(work(), site);
        }
        let place = Arc::new(Mutex::new(None));
        let (answer, scheduler, identity) =
            (place.clone(), Arc::downgrade(&self.run.scheduler), self.process.identity.clone());
        let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(move || {
            let outcome = work();
            *lock(&answer) = Some(outcome);
            scheduler.upgrade().inspect(|scheduler| scheduler.wake_from_host(&identity));
        });
        if thread.is_err() {
            return self.answer(Err("other"), site);
        }
        self.process.wait = Wait::Host(place);
        Err(Stop::Blocked)
    }

    pub fn answer(self, answer: Answer, site: Value) -> Result<Value, Stop> {
        let heap = &mut self.process.heap;
        match answer {
            Ok(Reply::Number(number)) => Ok(Value::int(number)),
            Ok(Reply::Text(text)) => heap.new_text(text),
            Ok(Reply::Line(line)) => heap.list_of_texts(line),
            Ok(Reply::Texts(texts)) => heap.list_of_texts(texts),
            Ok(Reply::File(file)) => Ok(heap.new_file(file)),
            Ok(Reply::Bytes(bytes)) => heap.new_bytes(bytes),
            Ok(Reply::ByteList(bytes)) => heap.list_of_numbers(bytes.into_iter().map(u32::from)),
            Err(word) => Err(self.process.raise(word, site)),
        }
    }
}
