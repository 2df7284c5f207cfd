//! Builds a file as a library that Java or Erlang code calls.

use super::{Artifact, Cache, Error, Target, beam, jvm};
use crate::ir::{Effect, HostLimits, Primitive, Program};
use crate::passes::Level;

#[derive(clap::Args)]
pub struct Naming {
    /// The Java package of a library, such as com.acme
    #[arg(long, value_name = "NAME", requires = "lib")]
    pub(super) package: Option<String>,
    /// The name of a library, if not that of the file
    #[arg(long, value_name = "NAME", requires = "lib")]
    module: Option<String>,
    /// The Java type of a library's whole numbers
    #[arg(long, value_name = "TYPE", default_value = "long", requires = "lib")]
    pub(super) java_int: JavaInt,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum JavaInt {
    Long,
    /// BigInteger
    Big,
}

/// The limits that decide which functions a library for this target can hold.
pub fn library_host(target: Target) -> Result<&'static dyn HostLimits, Error> {
    let host = target.conventions().map(|host| host as &dyn HostLimits);
    host.ok_or_else(|| Error::Other("a library needs a host: add `-t jvm` or `-t beam`".into()))
}

/// The files of a library, of which the first is the one to tell the user of. `stem` is that of the source file.
pub fn build_library(
    program: Program,
    stem: &str,
    (target, level): (Target, Level),
    naming: &Naming,
    cache: &Cache,
) -> Result<Vec<Artifact>, Error> {
    let name = naming.module.as_deref().unwrap_or(stem).replace('-', "_");
    if program.boundary.exports.is_empty() {
        return Err(Error::Other("a library needs a TedLang or M# file with a public function".into()));
    }
    if !is_plain_name(&name) || name.len() > 100 {
        return Err(Error::Other(format!(
            "`{name}` cannot be the name of a library\n  help: choose one with `--module`"
        )));
    }
    refuse_side_effects(&program)?;
    let boundary = program.boundary.clone();
    let units = super::emit(program, target, level)?;
    if target == Target::Jvm {
        jvm::library::package(&name, &boundary, &units, naming, cache)
    } else {
        beam::library::package(&name, &boundary, &units[0], cache)
    }
}

pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The streams, the threads and the life of the host are its own.
fn refuse_side_effects(program: &Program) -> Result<(), Error> {
    use Primitive::{HostApply, HostExport, HostFind, HostReject, RandomBytes, TimeNow};
    let is_barred = |primitive: &&Primitive| {
        primitive.signature().effect == Effect::World
            && !matches!(primitive, HostApply | HostExport | HostFind | HostReject | RandomBytes | TimeNow)
    };
    Primitive::ALL.iter().filter(is_barred).find_map(|&primitive| program.first_use_of(primitive)).map_or(
        Ok(()),
        |at| {
            let message =
                "a library cannot use input, output, processes or `exit`: they belong to the program that calls it";
            Err(Error::Refused { message: message.into(), site: program.site_text(Some(at)) })
        },
    )
}
