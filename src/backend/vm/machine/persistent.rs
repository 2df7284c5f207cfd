//! A machine whose values, processes and sockets last from one run to the next.

use super::heap::{Heap, Identity};
use super::image::Image;
use super::process::Process;
use super::run::{Environment, Resources, Run, TOP_LEVEL};
use super::workers::{self, Completion, Others, Returned};
use std::sync::Arc;
use std::time::Duration;

/// How long the other processes may go on after the top level has ended.
const GRACE: Duration = Duration::from_millis(250);

/// Each image must extend the one before it, so that old closures and paused processes still find their code.
pub struct PersistentMachine {
    /// A run works on a copy, so one that fails has changed nothing.
    state: Option<Box<Returned>>,
    resources: Resources,
    /// The top level is one process in all runs, so that its inboxes stay its own.
    identity: Arc<Identity>,
}

#[derive(PartialEq, Eq)]
pub enum Ended {
    Well,
    Failed,
    Exited(u8),
}

impl Default for PersistentMachine {
    fn default() -> Self {
        Self { state: None, resources: Resources::default(), identity: Identity::new(TOP_LEVEL) }
    }
}

impl PersistentMachine {
    /// `function` takes the fields of the tuple that the last run returned, and returns the next tuple.
    pub fn run(&mut self, image: Image, function: usize, environment: Environment) -> Result<Ended, String> {
        Ok(match self.call(image, function, environment, self.resources.clone())? {
            Some(Completion::Returned(state)) => {
                self.state = Some(state);
                Ended::Well
            }
            Some(Completion::Exited(status)) => Ended::Exited(status),
            None => Ended::Failed,
        })
    }

    /// As `run`, but without the other processes, and nothing is kept.
    pub fn run_isolated(&self, image: Image, function: usize, environment: Environment) -> Result<(), String> {
        self.call(image, function, environment, Resources::default()).map(drop)
    }

    /// An interrupt ends the processes that are busy.
    fn call(
        &self,
        image: Image,
        function: usize,
        environment: Environment,
        resources: Resources,
    ) -> Result<Option<Completion>, String> {
        let top_level = self.top_level(&image, function)?;
        let run = Run::new(Arc::new(image), environment, resources, top_level);
        let completion = workers::drive(&run, Others::PauseWithin(GRACE));
        run.scheduler.remove(TOP_LEVEL);
        if run.check_interrupt().is_err() {
            run.scheduler.take_ready().iter().for_each(|process| run.end_process(&process.identity, None));
        }
        run.console.close(0, None);
        Ok(completion)
    }

    fn top_level(&self, image: &Image, function: usize) -> Result<Process, String> {
        let (mut heap, mut arguments, mut globals) = (Heap::new(image.statics.clone()), Vec::new(), Vec::new());
        if let Some(state) = &self.state {
            let mut tuple = state.value;
            globals.clone_from(&state.globals);
            heap.import_all(&state.heap, globals.iter_mut().flatten().chain([&mut tuple]));
            let fields = (0..tuple.field_count()).map(|index| heap.take_field(tuple, index));
            arguments = fields.collect::<Result<_, _>>().or(Err("the kept values are damaged"))?;
            heap.release(tuple);
        }
        let mut top_level = Process::new(heap, image.entries[function], &arguments, self.identity.clone(), true);
        top_level.globals = globals;
        Ok(top_level)
    }
}
