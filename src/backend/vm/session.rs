//! Runs one program after another, each on the values that the one before it returned.
//!
//! Each program's code is added behind all the earlier code, so an old closure still finds its function.

use super::compile::Compiler;
use super::format;
use super::heap::Heap;
use super::image::Image;
use super::mailbox::Identity;
use super::process::Process;
use super::run::{self, Environment, TOP_LEVEL};
use super::value::Value;
use crate::backend::Refusal;
use crate::ir::{FunctionId, GlobalId, Program};
use std::sync::Arc;

#[derive(Default)]
pub struct Session {
    compiler: Compiler,
    /// A turn works on a copy, so one that fails has changed nothing.
    kept: Option<Box<Kept>>,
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
        let mut top_level = Process::new(heap, image.entries[start], &arguments, Identity::new(TOP_LEVEL), true);
        top_level.globals = globals;
        Ok(match run::run_from(top_level, Arc::new(image), environment).1 {
            Some(Farewell::Returned(kept)) => {
                self.kept = Some(kept);
                Ended::Well
            }
            Some(Farewell::Exited(status)) => Ended::Exited(status),
            None => Ended::Failed,
        })
    }
}
