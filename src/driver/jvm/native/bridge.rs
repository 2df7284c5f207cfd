//! Writes the bridge: the one class between the public types and the program's entries.
//!
//! ```java
//! public static <R> R call12(Object p0, long p1) {
//!     try {
//!         Object a0 = in4(p0, "invoice"); long a1 = Native.whole(p1, "days");
//!         return (R) (Object) out7(Entries.e3(a0, a1, Ints.big(a1)));
//!     } catch (RuntimeException | StackOverflowError fault) { throw failure(fault); }
//! }
//! ```
//!
//! Inside it an int is a `long` as the program's methods return it, and every reference is an `Object`.

use super::*;
use crate::driver::jvm::facade::function_lines;
use crate::ir::{Access, EntryId, Invocation, MAX_ENTRY_PARAMETERS, Part};

const HELPERS: &str = "\
private TedBridge() {}
public static byte[] copy(byte[] bytes) { return Library.copy(bytes); }
public static <T> java.util.List<T> copy(java.util.List<T> list) { return Native.copy(list); }
public static <T> java.util.Set<T> copy(java.util.Set<T> set) { return Library.copy(set); }
public static <K, V> java.util.Map<K, V> copy(java.util.Map<K, V> map) { return Library.copy(map); }
public static boolean equal(Object[] left, Object[] right) { return Library.equal(left, right); }
public static int hash(Object[] fields) { return Library.hash(fields); }
public static String text(String name, String labels, Object[] fields) { return Native.describe(name, labels, fields); }
public static <T> T given(T value, String name) { return Native.given(value, name); }
public static <T> T required(T value, String name) { return Native.required(value, name); }
";

/// A value of the program, as Java code that gives it.
pub struct Inner {
    pub ty: HostTypeId,
    pub code: String,
}

pub fn guarded(body: &str) -> String {
    format!("{}catch (RuntimeException | StackOverflowError fault) {{ throw failure(fault); }}\n", block("try", body))
}

pub fn entry(id: EntryId, arguments: &str) -> String {
    format!("Entries.e{}({arguments})", id.index())
}

impl Generator<'_> {
    pub(super) fn bridge(&self) -> String {
        let (error, table) = (self.in_package("TedError"), function_lines(self.boundary));
        let mut members = vec![
            HELPERS.into(),
            format!(
                "private static final Failures FAILURES = new Failures({}.class, {table});\n",
                self.in_package(self.class)
            ),
            format!(
                "private static RuntimeException failure(Throwable fault) {{ return FAILURES.of(fault, {error}::new); }}\n"
            ),
        ];
        members.extend(self.native.exports().filter(|it| it.role != Role::Requirement(None)).map(|it| self.call(it)));
        let mut defaults = BTreeSet::new();
        for declaration in &self.native.declarations {
            members.extend(self.handle_members(declaration));
            let Some(case) = self.native.cases(declaration.instance).first() else { continue };
            let parts = &self.ty(self.ty(declaration.instance).parts[0].ty).parts;
            for (position, (field, part)) in case.fields.iter().zip(parts).enumerate() {
                if let Some(id) = field.default.filter(|&id| defaults.insert((id, position))) {
                    let body = guarded(&self.returning(part.ty, &entry(id, ""), "R"));
                    members.push(block(&format!("public static <R> R default{}_{position}()", id.index()), &body));
                }
            }
        }
        members.extend(self.conversions());
        let imports = "import ted.program.Entries;\nimport ted.runtime.*;\n\n";
        braced(
            &format!("{imports}@SuppressWarnings({{\"unchecked\", \"rawtypes\"}})\npublic final class TedBridge"),
            &members,
        )
    }

    fn call(&self, export: &Export) -> String {
        let heading = self.ty(export.heading);
        let parameter = |(position, part): (usize, &Part)| {
            format!("{} p{position}", self.primitive(part.ty).filter(|_| !part.is_generic).unwrap_or("Object"))
        };
        let (generic, result) = match self.primitive(heading.result().ty) {
            _ if self.ty(heading.result().ty).kind == HostKind::Void => ("", "void"),
            Some(primitive) => ("", primitive),
            None => ("<R> ", "R"),
        };
        let invoke = |call: &Invocation| {
            let id = if let Role::Requirement(Some(default)) = export.role { default } else { call.entry };
            self.calling(self.ty(call.signature), None, id, result)
        };
        let body = match export.selector {
            None => invoke(&export.calls[0]),
            Some(position) => {
                let choice = |call: &Invocation| {
                    block(
                        &format!("if (fits{}(p{position}))", self.ty(call.signature).parts[position].ty.index()),
                        &invoke(call),
                    )
                };
                let Part { ty, label, .. } = &heading.parts[position];
                let refusal = format!(
                    "throw Native.wrongHandle(p{position}, {}.class, \"{}\");",
                    self.erased(*ty, true),
                    self.label(label)
                );
                export.calls.iter().map(choice).chain([refusal]).collect()
            }
        };
        let parameters = commas(heading.parameters().iter().enumerate().map(parameter));
        block(&format!("public static {generic}{result} call{}({parameters})", export.heading.index()), &guarded(&body))
    }

    pub(super) fn label(&self, name: &str) -> String {
        if name == "this" { name.into() } else { self.java.member(name) }
    }

    /// Converts `p0`, `p1` and so on, calls an entry, and returns what it gives as a `result`. `first` is the program's
    /// own value for the first argument.
    pub(super) fn calling(&self, signature: &HostType, first: Option<Inner>, id: EntryId, result: &str) -> String {
        let skipped = usize::from(first.is_some() && !signature.name.is_empty());
        let argument = |(position, part): (usize, &Part)| {
            let label =
                if signature.name.is_empty() { format!("argument {}", position + 1) } else { self.label(&part.label) };
            self.incoming(part.ty, &format!("p{position}"), &format!("\"{label}\""))
        };
        let arguments = first.into_iter().chain(signature.parameters().iter().enumerate().skip(skipped).map(argument));
        let (statements, call) = self.invoking(id, arguments.collect());
        statements + &self.returning(signature.result().ty, &call, result)
    }

    fn returning(&self, ty: HostTypeId, call: &str, result: &str) -> String {
        match (self.ty(ty).kind, result) {
            (HostKind::Void, "void") => format!("{call};\nreturn;\n"),
            (HostKind::Void, _) => format!("{call};\nreturn null;\n"),
            (_, "boolean" | "long" | "double") => format!("return {};\n", self.outgoing(ty, call)),
            _ => format!("return ({result}) (Object) {};\n", self.outgoing(ty, call)),
        }
    }

    /// The statements that work out the arguments of an entry, and its call.
    pub(super) fn invoking(&self, id: EntryId, arguments: Vec<Inner>) -> (String, String) {
        if arguments.len() > MAX_ENTRY_PARAMETERS {
            return (
                String::new(),
                entry(id, &format!("Native.terms({})", commas(arguments.iter().map(|it| self.boxing(it))))),
            );
        }
        let (mut statements, mut names) = (String::new(), Vec::new());
        for (position, Inner { ty, code }) in arguments.into_iter().enumerate() {
            let kind = self.ty(ty).kind;
            if kind != HostKind::Void {
                statements += &format!("var a{position} = {code};\n");
                names.push(format!("a{position}"));
            }
            if kind == HostKind::Int {
                statements += &format!("var big{position} = Ints.big(a{position});\n");
                names.push(format!("big{position}"));
            }
        }
        (statements, entry(id, &commas(names)))
    }

    pub(super) fn boxing(&self, value: &Inner) -> String {
        match self.ty(value.ty).kind {
            HostKind::Void => "null".into(),
            HostKind::Int => format!("Ints.boxResult({})", value.code),
            _ => value.code.clone(),
        }
    }

    pub(super) fn unboxing(&self, ty: HostTypeId, boxed: &str) -> String {
        match self.ty(ty).kind {
            HostKind::Int => format!("Ints.unbox({boxed})"),
            HostKind::Bool => format!("(boolean) (Boolean) {boxed}"),
            HostKind::Double => format!("(double) (Double) {boxed}"),
            _ => boxed.into(),
        }
    }

    /// The way to the private parts of a handle's class, which leaves its public face bare.
    fn handle_members(&self, declaration: &Declaration) -> Option<String> {
        let Access::Handle(access) = self.native.access.get(&declaration.instance)? else { return None };
        let (class, id, own) =
            (self.concrete(self.ty(declaration.ty)), declaration.ty.index(), declaration.instance.index());
        let mut text = format!(
            "private static final java.lang.invoke.MethodHandle NEW{id} = Handles.constructor({class}.class);\n\
             private static final java.lang.invoke.VarHandle VALUE{id} = Handles.field({class}.class, \"value\", Object.class);\n\
             private static final java.lang.invoke.VarHandle INSTANCE{id} = Handles.field({class}.class, \"instance\", int.class);\n"
        );
        if let Some(equal) = access.equal {
            let test =
                format!("return fits{own}(p1) && {};", entry(equal, &format!("in{own}(p0, \"\"), in{own}(p1, \"\")")));
            let hash = access
                .text
                .map_or("0".into(), |it| entry(it, &format!("in{own}(p0, \"\")")) + ".toString().hashCode()");
            text += &block(&format!("public static boolean equal{own}(Object p0, Object p1)"), &guarded(&test));
            text += &block(&format!("public static int hash{own}(Object p0)"), &guarded(&format!("return {hash};")));
        }
        Some(text)
    }
}
