//! Writes the bridge's two methods for each type: `in4` checks a Java value and gives the program's, and `out4` goes
//! back. `at` is the step of the path that led to the value. A `WrongValue` gathers the outer steps as it leaves.

use super::bridge::{Inner, entry, guarded};
use super::*;
use crate::ir::{Access, CaseAccess, EntryId, HandleAccess, InterfaceAccess, Part, Requirement, Standard};

/// The bodies of the two methods, and any further members.
#[derive(Default)]
struct Conversion {
    incoming: String,
    outgoing: String,
    members: String,
}

fn within(body: &str, step: &str) -> String {
    format!("{}catch (WrongValue wrong) {{ throw wrong.within({step}); }}\n", block("try", body))
}

/// Runs one of the arms, each of which returns.
fn one_of(position: Option<EntryId>, mut arms: Vec<String>) -> String {
    let last = arms.pop().unwrap_or_default();
    let Some(position) = position else { return last };
    let arms = arms.iter().enumerate().map(|(number, arm)| block(&format!("case {number}:"), arm));
    block(
        &format!("switch ((int) {})", entry(position, "value")),
        &String::from_iter(arms.chain([block("default:", &last)])),
    )
}

impl Generator<'_> {
    pub(super) fn incoming(&self, id: HostTypeId, value: &str, at: &str) -> Inner {
        let method = match self.ty(id).kind {
            HostKind::Void => return Inner { ty: id, code: "null".into() },
            HostKind::Bool => "Native.truth",
            HostKind::Int if self.java.has_big_ints => "Native.big",
            HostKind::Int => "Native.whole",
            HostKind::Double => "Native.real",
            HostKind::Str | HostKind::Atom => "Native.text",
            HostKind::Bytes => "Native.bytes",
            HostKind::Parameter => "Native.any",
            _ => &format!("in{}", id.index()),
        };
        Inner { ty: id, code: format!("{method}({value}, {at})") }
    }

    pub(super) fn outgoing(&self, id: HostTypeId, value: &str) -> String {
        let method = match self.ty(id).kind {
            HostKind::Void => return "null".into(),
            HostKind::Bool | HostKind::Double => return value.into(),
            HostKind::Int if self.java.has_big_ints => "Native.toBig",
            HostKind::Int => "Native.toLong",
            HostKind::Str | HostKind::Atom => "Native.toText",
            HostKind::Bytes => "Native.toBytes",
            HostKind::Parameter => "Native.toAny",
            _ => &format!("out{}", id.index()),
        };
        format!("{method}({value})")
    }

    pub(super) fn conversions(&self) -> Vec<String> {
        let conversion = |id: HostTypeId| {
            let (ty, class) = (self.ty(id), self.erased(id, true));
            let Conversion { incoming, outgoing, members } = match &self.native.access[&id] {
                Access::List => self.list(ty.arguments[0]),
                &Access::Listed { list, from_list, to_list } => self.listed(ty, list, from_list, to_list),
                Access::Cases { cases, .. } if ty.kind == HostKind::Foreign => Conversion {
                    incoming: format!("return {};", entry(cases[0].make, "HostTerm.wrap(value)")),
                    outgoing: format!("return Native.toAny({});", entry(cases[0].fields[0].get, "value")),
                    members: String::new(),
                },
                Access::Cases { position, cases } => self.cases(id, *position, cases),
                Access::Handle(handle) => self.handle(id, handle),
                &Access::Function { wrap, apply } => self.function(id, wrap, apply),
                Access::Interface(interface) => self.interface(id, interface),
            };
            let check = format!("if (!(value instanceof {class})) throw WrongValue.of({class}.class, value, at);\n");
            let id = id.index();
            block(&format!("private static Object in{id}(Object value, String at)"), &(check + &incoming))
                + &block(&format!("private static <R> R out{id}(Object value)"), &format!("return (R) to{id}(value);"))
                + &block(&format!("private static Object to{id}(Object value)"), &outgoing)
                + &members
        };
        // A dict crosses as a list of pairs, which need no class.
        let widths = self.tuple_widths();
        let has_class =
            |id: &HostTypeId| self.ty(*id).kind != HostKind::Tuple || widths.contains(&self.ty(*id).parts.len());
        let is_needed = |id: &HostTypeId| {
            has_class(id) && (self.ty(*id).kind != HostKind::List || has_class(&self.ty(*id).arguments[0]))
        };
        self.native.access.keys().copied().filter(is_needed).map(conversion).collect()
    }

    fn list_class(&self, item: HostTypeId) -> &'static str {
        match self.ty(item).kind {
            HostKind::Int => "IntList",
            HostKind::Double => "DoubleList",
            _ => "RefList",
        }
    }

    /// Builds `first` from the items of `source`. `statements` lead to the program's value for each `item`.
    fn gathering(&self, source: &str, (statements, head): (String, Inner), step: &str) -> String {
        let class = self.list_class(head.ty);
        let (value, big) = match self.ty(head.ty).kind {
            HostKind::Void => ("(Object) null", ""),
            HostKind::Int => (&*head.code, "Ints.big(head), "),
            _ => (&*head.code, ""),
        };
        let each = format!(
            "{statements}var head = {value};\n{class} cell = {class}.cons(head, {big}null);\n\
             if (last == null) first = cell; else last.tail = cell;\nlast = cell;\nindex++;"
        );
        let body =
            within(&block(&format!("for (Object item : {source})"), &each), &format!("at + \"[\" + {step} + \"]\""));
        format!("{class} first = null, last = null;\nint index = 0;\nObject key = null;\n{body}")
    }

    /// Runs a statement for each `cell` of a list.
    fn walking(&self, item: HostTypeId, list: &str, statement: &str) -> String {
        let class = self.list_class(item);
        format!("for ({class} cell = ({class}) {list}; cell != null; cell = cell.tail) {statement};\n")
    }

    fn head(&self, item: HostTypeId) -> String {
        let head = match self.ty(item).kind {
            HostKind::Int => "Ints.result(cell.head, cell.headBig)".into(),
            HostKind::Double => "cell.head".into(),
            _ => self.unboxing(item, "cell.head"),
        };
        format!("(Object) {}", self.outgoing(item, &head))
    }

    fn items(&self, item: HostTypeId) -> String {
        self.gathering("(java.util.Collection) value", (String::new(), self.incoming(item, "item", "\"\"")), "index")
    }

    fn list(&self, item: HostTypeId) -> Conversion {
        let (count, fill) = (
            self.walking(item, "value", "size++"),
            self.walking(item, "value", &format!("items[index++] = {}", self.head(item))),
        );
        let outgoing = format!(
            "int size = 0, index = 0;\n{count}Object[] items = new Object[size];\n{fill}return Native.list(items);"
        );
        Conversion { incoming: self.items(item) + "return first;", outgoing, members: String::new() }
    }

    /// Listing a value may take it apart, unless it is marked as shared.
    fn listed(&self, ty: &HostType, list: HostTypeId, from_list: EntryId, to_list: EntryId) -> Conversion {
        let (item, listed) = (self.ty(list).arguments[0], entry(to_list, "Handles.shared(value)"));
        let (gathered, outgoing) = match ty.kind {
            HostKind::Dict => {
                let (pair, [key, value]) = (&self.native.cases(item)[0], [ty.arguments[0], ty.arguments[1]]);
                let parts = vec![
                    self.incoming(key, "key", "\"\""),
                    self.incoming(value, "((java.util.Map.Entry) item).getValue()", "\"\""),
                ];
                let (statements, code) = self.invoking(pair.make, parts);
                let each =
                    (format!("key = ((java.util.Map.Entry) item).getKey();\n{statements}"), Inner { ty: item, code });
                let [key, value] =
                    [(key, 0), (value, 1)].map(|(ty, at)| self.outgoing(ty, &entry(pair.fields[at].get, "cell.head")));
                let fill = self.walking(item, &listed, &format!("map.put({key}, {value})"));
                let outgoing = format!(
                    "var map = new java.util.LinkedHashMap();\n{fill}return java.util.Collections.unmodifiableMap(map);"
                );
                (self.gathering("((java.util.Map) value).entrySet()", each, "key"), outgoing)
            }
            HostKind::Set => {
                let fill = self.walking(item, &listed, &format!("set.add({})", self.head(item)));
                (
                    self.items(item),
                    format!(
                        "var set = new java.util.LinkedHashSet();\n{fill}return java.util.Collections.unmodifiableSet(set);"
                    ),
                )
            }
            _ => (self.items(item), format!("return to{}({listed});", list.index())),
        };
        Conversion {
            incoming: format!("{gathered}return {};", entry(from_list, "first")),
            outgoing,
            members: String::new(),
        }
    }

    fn making(&self, case: &CaseAccess, fields: Vec<Inner>) -> String {
        let (statements, call) = self.invoking(case.make, fields);
        format!("{statements}return {call};\n")
    }

    fn cases(&self, id: HostTypeId, position: Option<EntryId>, cases: &[CaseAccess]) -> Conversion {
        let (ty, class) = (self.ty(id), self.erased(id, true));
        let fields =
            |case: usize| if ty.kind == HostKind::Tuple { &ty.parts } else { &self.ty(ty.parts[case].ty).parts };
        let (mut incoming, mut arms, mut members) = (String::new(), Vec::new(), String::new());
        if let Some(standard) = ty.standard.filter(|&it| it != Standard::Result) {
            return self.standard(standard, &cases[0], fields(0));
        } else if ty.kind == HostKind::Option {
            let (payload, get) = (ty.arguments[0], entry(cases[0].fields[0].get, "value"));
            incoming = format!(
                "var it = (java.util.Optional) value;\nif (it.isEmpty()) return {};\n",
                entry(cases[1].make, "")
            );
            incoming += &self.making(&cases[0], vec![self.incoming(payload, "it.get()", "at")]);
            let some = format!("return java.util.Optional.of((Object) {});", self.outgoing(payload, &get));
            arms = vec![some, "return java.util.Optional.empty();".into()];
        } else if self.is_java_enum(ty) {
            let arm =
                |(number, case): (usize, &CaseAccess)| format!("case {number}: return {};\n", entry(case.make, ""));
            let each: String = cases.iter().enumerate().map(arm).collect();
            incoming = block(&format!("switch ((({class}) value).ordinal())"), &each)
                + "throw new IncompatibleClassChangeError();";
            members = format!("private static final Object[] ALL{} = {class}.values();\n", id.index());
            let outgoing =
                format!("return ALL{}[(int) {}];", id.index(), position.map_or("0".into(), |it| entry(it, "value")));
            return Conversion { incoming, outgoing, members };
        } else {
            for (number, case) in cases.iter().enumerate() {
                let record = match ty.kind {
                    HostKind::Class => self.concrete(self.ty(case.owner)),
                    HostKind::Enum => format!("{class}.{}", self.java.case(ty, self.ty(ty.parts[number].ty))),
                    _ => class.clone(),
                };
                let field = |(position, part): (usize, &Part)| {
                    let name = if ty.kind == HostKind::Tuple {
                        format!("item{}", position + 1)
                    } else {
                        self.java.member(&part.label)
                    };
                    self.incoming(part.ty, &format!("it.{name}()"), &format!("\".{name}\""))
                };
                let made = self.making(case, fields(number).iter().enumerate().map(field).collect());
                // A method of its own keeps that of an enum with many variants small enough to be compiled.
                let name = format!("{}_{number}", id.index());
                members +=
                    &block(&format!("private static Object in{name}({record} it, String at)"), &within(&made, "at"));
                incoming += &format!("if (value instanceof {record}) return in{name}(({record}) value, at);\n");
                let values = fields(number)
                    .iter()
                    .zip(&case.fields)
                    .map(|(part, it)| self.outgoing(part.ty, &entry(it.get, "value")));
                members += &block(
                    &format!("private static Object to{name}(Object value)"),
                    &format!("return new {record}({});", commas(values)),
                );
                arms.push(format!("return to{name}(value);"));
            }
            incoming += &format!("throw WrongValue.of({class}.class, value, at);");
        }
        Conversion { incoming, outgoing: one_of(position, arms), members }
    }

    /// The fields of these types are ints, apart from the bytes of a `Uuid`. Making one may break a rule of its type.
    fn standard(&self, standard: Standard, case: &CaseAccess, fields: &[Part]) -> Conversion {
        let (name, parts): (_, &[&str]) = match standard {
            Standard::Decimal => ("Decimal", &["units", "scale"]),
            Standard::Date => ("Date", &["year", "month", "day"]),
            Standard::Instant => ("Instant", &["microseconds"]),
            Standard::Uuid | Standard::Result => ("Uuid", &["bytes"]),
        };
        let inner = |(part, name): (&Part, &&str)| Inner { ty: part.ty, code: format!("Standards.{name}(value)") };
        let made = block("try", &self.making(case, fields.iter().zip(parts).map(inner).collect()));
        let incoming = made + "catch (TedError broken) { throw new WrongValue(broken.getMessage(), at); }";
        let outgoing =
            format!("return Standards.to{name}({});", commas(case.fields.iter().map(|it| entry(it.get, "value"))));
        Conversion { incoming, outgoing, members: String::new() }
    }

    fn handle(&self, id: HostTypeId, handle: &HandleAccess) -> Conversion {
        let (mut tests, mut incoming, mut arms, instance) =
            (Vec::new(), String::new(), Vec::new(), handle.instance.index());
        for &member in &handle.classes {
            let (class, number) = (self.concrete(self.ty(member)), self.declaration_of(member).ty.index());
            tests
                .push(format!("value instanceof {class} && (int) INSTANCE{number}.get(({class}) value) == {instance}"));
            incoming +=
                &format!("if ({}) return (Object) VALUE{number}.get(({class}) value);\n", tests[tests.len() - 1]);
            let made = format!("return (Object) NEW{number}.invokeExact(Handles.shared(value), {instance});");
            arms.push(block("try", &made) + "catch (Throwable fault) { throw Handles.unchecked(fault); }");
        }
        incoming += &format!("throw Native.wrongHandle(value, {}.class, at);", self.erased(id, true));
        let members = block(
            &format!("private static boolean fits{}(Object value)", id.index()),
            &format!("return {};", tests.join(" || ")),
        );
        Conversion { incoming, outgoing: one_of(handle.position, arms), members }
    }

    /// Calls a method of `target` with the boxed values in `given`, from the position `first` on, and returns its result.
    fn answering(&self, target: &str, method: &str, signature: &HostType, first: usize, gives_nothing: bool) -> String {
        let parameters = signature.parameters().iter().skip(usize::from(!signature.name.is_empty()));
        let arguments = parameters
            .zip(first..)
            .map(|(part, at)| self.outgoing(part.ty, &self.unboxing(part.ty, &format!("given[{at}]"))));
        let call = format!("(({target}) target).{method}({})", commas(arguments));
        if gives_nothing {
            return format!("{call};\nreturn null;");
        }
        format!(
            "var result = {call};\nreturn {};",
            self.boxing(&self.incoming(signature.result().ty, "result", "\"result\""))
        )
    }

    fn callback(&self, title: &str, body: &str) -> String {
        let call = block("protected Object call(Object[] given)", body);
        format!(
            "HostTerm.wrap({})",
            block(&format!("new Callback(value, \"{title}\", {}.class)", self.in_package("TedError")), &call)
                .trim_end()
        )
    }

    fn function(&self, id: HostTypeId, wrap: EntryId, apply: EntryId) -> Conversion {
        let (ty, number) = (self.ty(id), id.index());
        let ((interface, method, _), result) = (self.functional(ty), self.ty(ty.result().ty).kind);
        let callback = self
            .callback("a function of the host", &self.answering(&interface, method, ty, 0, result == HostKind::Void));
        let names = Vec::from_iter((0..ty.parameters().len()).map(|position| format!("p{position}")));
        let returned = match method {
            "run" | "accept" => "void",
            "test" => "boolean",
            _ => "Object",
        };
        let body = guarded(&self.calling(ty, Some(Inner { ty: id, code: "value".into() }), apply, returned));
        let parameters: String = names.iter().map(|name| format!(", Object {name}")).collect();
        let arguments = commas(["value".into()].into_iter().chain(names.clone()));
        Conversion {
            incoming: format!("return {};", entry(wrap, &callback)),
            outgoing: format!("return ({interface}) ({}) -> apply{number}({arguments});", commas(names)),
            members: block(&format!("private static {returned} apply{number}(Object value{parameters})"), &body),
        }
    }

    /// A value whose type the host cannot name goes out in a class of the bridge's own.
    fn interface(&self, id: HostTypeId, access: &InterfaceAccess) -> Conversion {
        let (class, hidden) = (self.erased(id, true), format!("Hidden{}", id.index()));
        let mut incoming = format!("if (value instanceof {hidden}) return (({hidden}) value).value;\n");
        let mut arms = Vec::new();
        for &(ty, wrapper) in &access.implementers {
            let wrapped = entry(wrapper.wrap, &self.incoming(ty, "value", "at").code);
            let test = if self.ty(ty).kind == HostKind::Handle {
                format!("fits{}(value)", ty.index())
            } else {
                format!("value instanceof {}", self.erased(ty, true))
            };
            incoming += &format!("if ({test}) return {wrapped};\n");
            arms.push(format!("return {};", self.outgoing(ty, &entry(wrapper.unwrap, "value"))));
        }
        arms.push(format!("return Callback.target({});", entry(access.of_host.unwrap, "value")));
        arms.push(format!("return new {hidden}(Handles.shared(value));"));
        let (mut answers, mut methods) =
            (String::new(), vec![format!("final Object value;\n{hidden}(Object value) {{ this.value = value; }}\n")]);
        for Requirement { number, heading, signature, dispatch, .. } in &access.requirements {
            let (heading, signature) = (self.ty(*heading), self.ty(*signature));
            let (name, result) = (self.java.member(&heading.name), heading.result());
            let gives_nothing = self.ty(signature.result().ty).kind == HostKind::Void;
            answers += &block(&format!("case {number}:"), &self.answering(&class, &name, signature, 2, gives_nothing));
            let is_void = self.ty(result.ty).kind == HostKind::Void && !result.is_generic;
            let result = if is_void { "void".into() } else { self.erased(result.ty, result.is_generic) };
            let parameters = heading.parameters().iter().enumerate().skip(1);
            let parameters = commas(
                parameters.map(|(position, part)| format!("{} p{position}", self.erased(part.ty, part.is_generic))),
            );
            let body = self.calling(signature, Some(Inner { ty: id, code: "value".into() }), *dispatch, &result);
            methods.push(block(&format!("public {result} {name}({parameters})"), &guarded(&body)));
        }
        let answer =
            block("switch ((int) (long) (Long) given[0])", &answers) + "throw new IncompatibleClassChangeError();";
        let title = format!("the host's {}", self.ty(id).name);
        incoming += &format!("return {};", entry(access.of_host.wrap, &self.callback(&title, &answer)));
        let members = braced(&format!("private static final class {hidden} implements {class}"), &methods);
        Conversion { incoming, outgoing: one_of(Some(access.position), arms), members }
    }
}
