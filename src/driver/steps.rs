//! What the driver is busy with, for whoever wants to show it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub struct Activity {
    pub description: String,
    /// Whether a tool may ask the user for something, so that nothing may draw over the last line.
    pub may_prompt: bool,
}

static UNDER_WAY: Mutex<Vec<Arc<Activity>>> = Mutex::new(Vec::new());

fn under_way() -> MutexGuard<'static, Vec<Arc<Activity>>> {
    UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A piece of work that may take long. It lasts until it is dropped.
pub struct Step(Arc<Activity>);

impl Step {
    pub fn new(description: impl Into<String>) -> Self {
        Self::begin(Activity { description: description.into(), may_prompt: false })
    }

    pub fn with_prompts(description: String) -> Self {
        Self::begin(Activity { description, may_prompt: true })
    }

    fn begin(activity: Activity) -> Self {
        let activity = Arc::new(activity);
        under_way().push(activity.clone());
        Self(activity)
    }

    /// Of those under way, the one that began last.
    pub fn latest() -> Option<Arc<Activity>> {
        under_way().last().cloned()
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        under_way().retain(|activity| !Arc::ptr_eq(activity, &self.0));
    }
}
