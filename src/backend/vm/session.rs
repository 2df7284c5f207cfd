//! Runs one program after another, each on the values that the one before it returned.
//!
//! Each program's code is added behind all the earlier code, so an old closure still finds its function. So does a
//! process, which rests between two turns and goes on in the next.

use super::compile::Compiler;
use super::console::Streams;
use super::format;
use super::heap::Heap;
use super::image::Image;
use super::mailbox::Identity;
use super::process::Process;
use super::run::{self, Environment, Surroundings, TOP_LEVEL};
use super::value::Value;
use crate::backend::Refusal;
use crate::ir::{FunctionId, GlobalId, Program};
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct Session {
    compiler: Compiler,
    /// A turn works on a copy, so one that fails has changed nothing.
    kept: Option<Box<Kept>>,
    surroundings: Surroundings,
    /// The top level is one process in all turns, so that its inboxes stay its own.
    identity: Option<Arc<Identity>>,
}

pub(super) struct Kept {
    pub heap: Heap,
    pub tuple: Value,
    pub globals: Vec<Option<Value>>,
}

/// How the top level of a run came to its end, unless by an error or an interrupt.
pub(super) enum Farewell {
    Returned(Box<Kept>),
    Exited(u8),
}

#[derive(PartialEq, Eq)]
pub enum Ended {
    Well,
    Failed,
    Exited(u8),
}

impl Session {
    /// `function` takes the fields of the tuple that the last turn returned, and returns the next tuple.
    pub fn turn(
        &mut self,
        program: &Program,
        function: FunctionId,
        lasting: &[GlobalId],
        environment: Environment,
    ) -> Result<Ended, Refusal> {
        let (top_level, image) = self.top_level(program, function, lasting)?;
        Ok(match run::run_turn(top_level, image, environment, self.surroundings.clone()) {
            Some(Farewell::Returned(kept)) => {
                self.kept = Some(kept);
                Ended::Well
            }
            Some(Farewell::Exited(status)) => Ended::Exited(status),
            None => Ended::Failed,
        })
    }

    /// What a turn prints. It runs alone, and nothing of it is kept.
    pub fn probe(&mut self, program: &Program, function: FunctionId, lasting: &[GlobalId]) -> String {
        let Ok((top_level, image)) = self.top_level(program, function, lasting) else { return String::new() };
        let printed = Printed::default();
        let (input, output, errors) = (Box::new(io::empty()), Box::new(printed.clone()), Box::new(io::sink()));
        let streams = Streams { input, output, errors, is_terminal: false };
        let environment = Environment { streams, arguments: Vec::new(), traces: false, interrupt: Arc::default() };
        run::run_turn(top_level, image, environment, Surroundings::default());
        String::from_utf8_lossy(&super::lock(&printed.0)).into_owned()
    }

    fn top_level(
        &mut self,
        program: &Program,
        function: FunctionId,
        lasting: &[GlobalId],
    ) -> Result<(Process, Arc<Image>), Refusal> {
        let damaged = |message: String| Refusal { message, at: None };
        let (module, start) = self.compiler.add_turn(program, function, lasting)?;
        let image = Image::load(&format::encode(&module)).map_err(damaged)?;
        let (mut heap, mut arguments, mut globals) = (Heap::new(image.statics.clone()), Vec::new(), Vec::new());
        if let Some(kept) = &self.kept {
            let mut tuple = kept.tuple;
            globals.clone_from(&kept.globals);
            heap.import_all(&kept.heap, globals.iter_mut().flatten().chain([&mut tuple]));
            let fields = (0..tuple.field_count()).map(|index| heap.take_field(tuple, index));
            arguments = fields.collect::<Result<_, _>>().map_err(|_| damaged("the kept values are damaged".into()))?;
            heap.release(tuple);
        }
        let identity = self.identity.get_or_insert_with(|| Identity::new(TOP_LEVEL)).clone();
        let mut top_level = Process::new(heap, image.entries[start], &arguments, identity, true);
        top_level.globals = globals;
        Ok((top_level, Arc::new(image)))
    }
}

#[derive(Clone, Default)]
struct Printed(Arc<Mutex<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        super::lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
