//! Writes a language's bridge: the one module between its public modules and the program's entries.
//!
//! ```erlang
//! call12(P0, P1) ->
//!     try A0 = in4(P0, invoice, []), A1 = in9(P1, days, []), out7(e3(A0, A1))
//!     catch Class:Reason:Stack -> ted_native:raise(erlang, Class, Reason, Stack) end.
//! ```

use super::*;
use crate::ir::{EntryId, FieldAccess, Invocation, MAX_ENTRY_PARAMETERS, Part};

pub fn entry(id: EntryId, arguments: &[String]) -> String {
    let (open, close) = if arguments.len() > MAX_ENTRY_PARAMETERS { ("[", "]") } else { ("", "") };
    format!("e{}({open}{}{close})", id.index(), arguments.join(", "))
}

/// `A0 = …, A1 = …, `: Erlang promises no order among the arguments of a call.
pub fn in_order(values: &[String]) -> (String, Vec<String>) {
    let names = variables('A', values.len());
    (names.iter().zip(values).map(|(name, value)| format!("{name} = {value},\n    ")).collect(), names)
}

impl Generator<'_> {
    pub(super) fn bridge(&self, entries: &str) -> String {
        let (mut exports, mut functions) = (Vec::new(), Vec::new());
        for export in self.native.exports() {
            let (number, arity) = (export.heading.index(), self.ty(export.heading).parameters().len());
            exports.push(format!("call{number}/{arity}"));
            functions.push(format!(
                "call{number}({}) ->\n{}.\n",
                commas(variables('P', arity)),
                self.guarded(&self.call(export))
            ));
        }
        for declaration in self.declarations().filter(|it| self.is_elixir() && self.ty(it.ty).kind == HostKind::Class) {
            let parts = &self.ty(self.ty(declaration.instance).parts[0].ty).parts;
            for (position, (field, part)) in
                self.native.cases(declaration.instance)[0].fields.iter().zip(parts).enumerate()
            {
                let Some(default) = field.default else { continue };
                let name = format!("default{}_{position}", declaration.ty.index());
                functions
                    .push(format!("{name}() ->\n{}.\n", self.guarded(&self.outgoing(part.ty, &entry(default, &[])))));
                exports.push(name + "/0");
            }
        }
        functions.extend(self.conversions());
        format!(
            "%% Written by ted.\n-module({}).\n\n-export([{}]).\n-compile([nowarn_unused_function, nowarn_unused_vars, nowarn_nomatch]).\n\
             -dialyzer([no_fail_call, no_match, no_return, no_unused]).\n{entries}\n{}",
            atom(&self.bridge_name()),
            exports.join(", "),
            functions.join("\n")
        )
    }

    pub(super) fn guarded(&self, body: &str) -> String {
        let raise = format!("ted_native:raise({}, Class, Reason, Stack)", self.language.name());
        format!("    try\n    {body}\n    catch Class:Reason:Stack -> {raise}\n    end")
    }

    fn call(&self, export: &Export) -> String {
        let invoke = |call: &Invocation| self.calling(self.ty(call.signature), None, call.entry);
        let Some(position) = export.selector else { return invoke(&export.calls[0]) };
        // Each is a function of its own, as the branches of a `case` share their variables.
        let choice = |call: &Invocation| {
            let test = format!("fits{}(P{position})", self.ty(call.signature).parts[position].ty.index());
            format!("case {test} of true -> (fun() -> {} end)(); false ->\n    ", invoke(call))
        };
        let Part { ty, label, .. } = &self.ty(export.heading).parts[position];
        let refusal = self.wrong_handle(self.ty(*ty), &format!("P{position}"), &format!("[{}]", self.root(label, *ty)));
        export.calls.iter().map(choice).chain([refusal, " end".repeat(export.calls.len())]).collect()
    }

    /// The first step of a path. An object has the name of its type, as in the docs.
    fn root(&self, label: &str, ty: HostTypeId) -> String {
        atom(&if label == "this" { self.ty(ty).name.to_snake_case() } else { label.into() })
    }

    /// Converts `P0`, `P1` and so on, calls an entry, and converts what it gives. `first` comes before them as it is.
    pub(super) fn calling(&self, signature: &HostType, first: Option<&str>, id: EntryId) -> String {
        let argument = |(position, part): (usize, &Part)| {
            let label =
                if signature.name.is_empty() { format!("argument {}", position + 1) } else { part.label.clone() };
            self.incoming(part.ty, &format!("P{position}"), (&self.root(&label, part.ty), "[]"))
        };
        let (steps, names) = in_order(&Vec::from_iter(signature.parameters().iter().enumerate().map(argument)));
        let arguments = Vec::from_iter(first.map(String::from).into_iter().chain(names));
        steps + &self.outgoing(signature.result().ty, &entry(id, &arguments))
    }

    /// Elixir writes the defaults of a struct into its caller's code. One that varies, or holds a function, cannot go
    /// there. So the struct has `nil`, which stands for the default.
    pub(super) fn is_left_unset(&self, ty: HostTypeId, field: &FieldAccess) -> bool {
        let is_opaque = |it: &HostType| {
            matches!(it.kind, HostKind::Function | HostKind::Handle | HostKind::Interface | HostKind::Foreign)
        };
        let is_single =
            !matches!(self.ty(ty).kind, HostKind::Option | HostKind::Void | HostKind::Atom | HostKind::Parameter);
        self.is_elixir() && is_single && (field.default_varies || self.boundary.within(vec![ty]).any(is_opaque))
    }
}
