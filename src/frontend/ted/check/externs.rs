//! Checks what `extern fun` and `extern type` name, and gives an `else` body its stand-ins.

use super::*;
use crate::frontend::ted::names::defined_twice;
use crate::ir::Platform;

impl Checker<'_> {
    pub(super) fn check_bindings(&mut self, bindings: &[HostBinding], fault: fn(&HostBinding) -> Option<Diagnostic>) {
        for (position, binding @ HostBinding { host, .. }) in bindings.iter().enumerate() {
            let platform = Platform::named(&host.text);
            let earlier = bindings[..position].iter().find(|it| Platform::named(&it.host.text) == platform);
            self.diagnostics.extend(match (platform, earlier) {
                (None, _) => {
                    let refusal = Diagnostic::error(format!("`{}` is not a host", host.text)).at(host.span);
                    Some(refusal.help("write `jvm` or `beam`; the body for any other target follows `else`"))
                }
                (_, Some(earlier)) if earlier.host.text == host.text => Some(defined_twice(host, earlier.host.span)),
                (_, Some(earlier)) => {
                    let message = format!("`{}` and `{}` both name the BEAM", earlier.host.text, host.text);
                    Some(Diagnostic::error(message).at(host.span).help("keep one"))
                }
                _ => fault(binding),
            });
        }
    }

    /// Gives the parameters the types that the `else` body sees, and then the result as it sees that.
    pub(super) fn see_stand_ins(&mut self, id: FunctionId, result: Type) -> Type {
        for parameter in &self.ast[id].parameters {
            let declared = self.typing.of_pattern(parameter.pattern);
            if self.with_stand_ins(declared) != declared {
                self.pattern(parameter.pattern, self.with_stand_ins(declared));
            }
        }
        self.with_stand_ins(result)
    }
}

fn is_name(part: &str) -> bool {
    !part.is_empty() && !part.contains(|c: char| c.is_whitespace() || c.is_control())
}

pub fn fault_of_function(HostBinding { host, target }: &HostBinding) -> Option<Diagnostic> {
    let (separators, example): (&[char], _) = match &*host.text {
        "jvm" => (&['.', '#'], "com.acme.Net.hostName"),
        "elixir" => (&['.'], "Acme.Net.host_name"),
        _ => (&[':'], "acme_net:host_name"),
    };
    let is_sound = target.text.rsplit_once(separators).is_some_and(|(owner, name)| is_name(owner) && is_name(name));
    let refusal = Diagnostic::error(format!("this does not name a function of `{}`", host.text)).at(target.span);
    (!is_sound).then(|| refusal.help(format!("write it like `'{example}'`")))
}

pub fn fault_of_type(HostBinding { host, target }: &HostBinding) -> Option<Diagnostic> {
    let is_part = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$');
    let (message, help) = match &*host.text {
        "jvm" if !target.text.split('.').all(is_part) => {
            ("this does not name a Java class", "write it like `jvm 'java.nio.file.Path'`")
        }
        word if word != "jvm" && !target.text.is_empty() => {
            ("a type of the BEAM has no name: it is any term", "write `beam` alone")
        }
        _ => return None,
    };
    Some(Diagnostic::error(message).at(target.span).help(help))
}
