//! `ted doctor`

use super::Outcome;
use super::output::say;
use crate::driver::{Cache, Found, Tool};

/// The status is 1 when some target cannot be used.
pub fn execute() -> Outcome {
    say(&format!("ted    version {}; the VM needs nothing else", env!("CARGO_PKG_VERSION")))?;
    let (mut status, mut erl) = (0, None::<Found>);
    for tool in Tool::ALL {
        let finding = tool.find_afresh().and_then(|found| {
            match (tool, &erl) {
                (Tool::Erl, _) => erl = Some(found.clone()),
                (Tool::Erlc, Some(erl)) => erl.require_loading(&found)?,
                _ => {}
            }
            Ok(format!("version {} at {}", found.version, found.path.display()))
        });
        status |= u8::from(finding.is_err());
        say(&format!("{:<6} {}", tool.name(), finding.unwrap_or_else(|error| error.to_string())))?;
    }
    let cache = Cache::open();
    say(&cache.root().map_or("cache  none: set TED_CACHE".into(), |root| format!("cache  {}", root.display())))?;
    Ok(status)
}
