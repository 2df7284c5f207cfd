//! Writes a bridge's two functions for each type: `in4(Value, Step, Outer)` checks a value of the host and gives the
//! program's, and `out4(Value)` goes back. The value's path, as `ted_native` describes it, is `[Step | Outer]`. It
//! comes in two, so that no cell is built for a value without parts.

use super::bridge::{entry, in_order};
use super::*;
use crate::ir::{Access, CaseAccess, EntryId, HandleAccess, InterfaceAccess, Part, Requirement, Standard};

/// The clauses of the first function, the body of the second, and any further functions.
#[derive(Default)]
struct Conversion {
    /// Each is a pattern for `V`, a guard that may be empty, and a body.
    clauses: Vec<[String; 3]>,
    /// What a value that fits no clause should have been. Without it, the last clause takes any value.
    expected: Option<String>,
    outgoing: String,
    functions: String,
}

/// The path of `V`.
const HERE: (&str, &str) = ("Step", "Outer");

fn clause(pattern: &str, guard: &str, body: String) -> [String; 3] {
    [pattern.into(), guard.into(), body]
}

fn call(id: EntryId, argument: &str) -> String {
    entry(id, &[argument.into()])
}

fn one_of(position: Option<EntryId>, mut arms: Vec<String>) -> String {
    let last = arms.pop().unwrap_or_default();
    let Some(position) = position else { return last };
    let arms: String = arms.iter().enumerate().map(|(number, arm)| format!("        {number} -> {arm};\n")).collect();
    format!("case {} of\n{arms}        _ -> {last}\n    end", call(position, "V"))
}

fn string(text: &str) -> String {
    format!("\"{text}\"")
}

impl Generator<'_> {
    /// `value` is a variable. A scalar is tested in place, so that its path is built only for an error.
    pub(super) fn incoming(&self, id: HostTypeId, value: &str, (step, outer): (&str, &str)) -> String {
        let (test, expected, result) = match self.ty(id).kind {
            HostKind::Void => return "nil".into(),
            HostKind::Parameter => return value.into(),
            HostKind::Str => return format!("ted_native:text({value}, {step}, {outer})"),
            HostKind::Bool => ("is_boolean", "a boolean", value.into()),
            HostKind::Int => ("is_integer", "an integer", value.into()),
            HostKind::Double => ("is_float", "a float", value.into()),
            HostKind::Bytes => ("is_binary", "a binary", value.into()),
            HostKind::Atom => ("is_atom", "an atom", format!("atom_to_binary({value})")),
            _ => return format!("in{}({value}, {step}, {outer})", id.index()),
        };
        format!(
            "if {test}({value}) -> {result}; true -> ted_native:wrong(\"{expected}\", {value}, [{step} | {outer}]) end"
        )
    }

    pub(super) fn outgoing(&self, id: HostTypeId, value: &str) -> String {
        match self.ty(id).kind {
            _ if self.is_unchanged(id) => value.into(),
            HostKind::Atom => format!("binary_to_atom({value})"),
            _ => format!("out{}({value})", id.index()),
        }
    }

    fn is_unchanged(&self, id: HostTypeId) -> bool {
        match self.native.access.get(&id) {
            Some(Access::List) => self.is_unchanged(self.ty(id).arguments[0]),
            access => access.is_none() && self.ty(id).kind != HostKind::Atom,
        }
    }

    pub(super) fn conversions(&self) -> Vec<String> {
        let conversion = |(&id, access): (&HostTypeId, &Access)| {
            let (ty, number) = (self.ty(id), id.index());
            let Conversion { mut clauses, expected, outgoing, functions } = match access {
                Access::List => self.list(id),
                &Access::Listed { list, from_list, to_list } => self.listed(ty, list, from_list, to_list),
                Access::Cases { position, cases } => match (ty.kind, ty.standard) {
                    (_, Some(standard)) if standard != Standard::Result => self.standard(standard, &cases[0]),
                    (HostKind::Option, _) => self.option(ty, *position, cases),
                    (HostKind::Class, _) => self.class(id, *position, cases),
                    (HostKind::Foreign, _) => Conversion {
                        clauses: vec![clause("_", "", call(cases[0].make, "V"))],
                        outgoing: call(cases[0].fields[0].get, "V"),
                        ..Conversion::default()
                    },
                    _ => self.variants_of(ty, *position, cases),
                },
                Access::Handle(handle) => self.handle(id, handle),
                &Access::Function { wrap, apply } => self.function(ty, wrap, apply),
                Access::Interface(interface) => self.interface(id, interface),
            };
            clauses.extend(expected.map(|it| clause("_", "", format!("ted_native:wrong({}, V, Path)", string(&it)))));
            let clauses = clauses.iter().map(|[pattern, guard, body]| {
                let guard = if guard.is_empty() { String::new() } else { format!(" when {guard}") };
                let path = if body.contains("Path") { "Path = [Step | Outer],\n    " } else { "" };
                format!("in{number}({pattern} = V, Step, Outer){guard} ->\n    {path}{body}")
            });
            format!("{}.\n\nout{number}(V) ->\n    {outgoing}.\n{functions}", Vec::from_iter(clauses).join(";\n"))
        };
        self.native.access.iter().map(conversion).collect()
    }

    fn list(&self, id: HostTypeId) -> Conversion {
        let (item, number) = (self.ty(id).arguments[0], id.index());
        let functions = format!(
            "\nitems{number}([Item | Items], Position, Path) ->\n    First = {},\n    [First | items{number}(Items, Position + 1, Path)];\n\
             items{number}([], _, _) ->\n    [];\nitems{number}(Other, _, Path) ->\n    ted_native:wrong(\"a list\", Other, Path).\n",
            self.incoming(item, "Item", ("Position", "Path"))
        );
        let outgoing = format!("[{} || Item <- V]", self.outgoing(item, "Item"));
        Conversion {
            clauses: vec![clause("_", "", format!("items{number}(V, 0, Path)"))],
            expected: None,
            outgoing,
            functions,
        }
    }

    fn listed(&self, ty: &HostType, list: HostTypeId, from_list: EntryId, to_list: EntryId) -> Conversion {
        let (language, listed) = (self.language.name(), call(to_list, "V"));
        let (guard, items, outgoing) = match ty.kind {
            HostKind::Dict => {
                let (pair, path) = (&self.native.cases(self.ty(list).arguments[0])[0], ("{key, Key}", "Path"));
                let made = entry(
                    pair.make,
                    &[self.incoming(ty.arguments[0], "Key", path), self.incoming(ty.arguments[1], "Item", path)],
                );
                let [key, value] = [0, 1].map(|at| self.outgoing(ty.arguments[at], &call(pair.fields[at].get, "Pair")));
                let outgoing = format!("maps:from_list([{{{key}, {value}}} || Pair <- {listed}])");
                ("is_map(V)", format!("[{made} || {{Key, Item}} <- maps:to_list(V)]"), outgoing)
            }
            HostKind::Set => {
                let items = self.incoming(list, &format!("ted_native:elements({language}, V, Path)"), HERE);
                ("", items, format!("ted_native:to_set({language}, {})", self.outgoing(list, &listed)))
            }
            _ => ("", self.incoming(list, "V", HERE), self.outgoing(list, &listed)),
        };
        let expected = (ty.kind == HostKind::Dict).then(|| "a map".into());
        Conversion {
            clauses: vec![clause("_", guard, call(from_list, &items))],
            expected,
            outgoing,
            functions: String::new(),
        }
    }

    /// Making one may break a rule of its type. The usual decimal cannot, and is matched in place.
    fn standard(&self, standard: Standard, case: &CaseAccess) -> Conversion {
        let (name, fields) = (format!("{standard:?}").to_lowercase(), variables('F', case.fields.len()));
        let language = if standard == Standard::Uuid { String::new() } else { format!("{}, ", self.language.name()) };
        let mut values = Vec::from_iter(case.fields.iter().map(|field| call(field.get, "V")));
        let mut outgoing = format!("ted_native:to_{name}({language}{})", values.join(", "));
        let mut clauses = Vec::new();
        if standard == Standard::Decimal && self.is_elixir() {
            let pattern = "#{'__struct__' := 'Elixir.Decimal', sign := 1, coef := Units, exp := Exponent}";
            let made = entry(case.make, &["Units".into(), "-Exponent".into()]);
            clauses.push(clause(pattern, "is_integer(Units), is_integer(Exponent), Exponent =< 0", made));
        } else if standard == Standard::Decimal {
            clauses.push(clause("{F0, F1}", "is_integer(F0), is_integer(F1), F1 >= 0", entry(case.make, &fields)));
            outgoing = format!("{{{}}}", commas(values.drain(..)));
        }
        let body = format!(
            "{{{}}} = ted_native:{name}({language}V, Path),\n    try {} catch error:{{ted_error, Why, _}} -> ted_native:broken(Why, Path) end",
            fields.join(", "),
            entry(case.make, &fields)
        );
        clauses.push(clause("_", "", body));
        Conversion { clauses, outgoing, ..Conversion::default() }
    }

    fn option(&self, ty: &HostType, position: Option<EntryId>, cases: &[CaseAccess]) -> Conversion {
        let (payload, nothing, is_tagged) = (ty.arguments[0], self.language.nothing(), self.is_tagged(ty));
        let form = |value: &str| if is_tagged { format!("{{some, {value}}}") } else { value.into() };
        let some = clause(&form("Inner"), "", call(cases[0].make, &self.incoming(payload, "Inner", HERE)));
        let arms = vec![form(&self.outgoing(payload, &call(cases[0].fields[0].get, "V"))), nothing.into()];
        Conversion {
            clauses: vec![clause(nothing, "", entry(cases[1].make, &[])), some],
            expected: is_tagged
                .then(|| format!("{} or {nothing}", if self.is_elixir() { "{:some, value}" } else { "{some, Value}" })),
            outgoing: one_of(position, arms),
            functions: String::new(),
        }
    }

    pub(super) fn variant_form(&self, owner: &HostType, case: &HostType, fields: Vec<String>) -> String {
        let name = atom(&Erlang.case(owner, case));
        if fields.is_empty() { name } else { format!("{{{name}, {}}}", fields.join(", ")) }
    }

    /// Builds a case from `F0`, `F1` and so on.
    fn making(&self, case: &CaseAccess, convert: impl Fn(usize, &str) -> String) -> String {
        let values =
            variables('F', case.fields.len()).into_iter().enumerate().map(|(position, name)| convert(position, &name));
        let (steps, names) = in_order(&Vec::from_iter(values));
        steps + &entry(case.make, &names)
    }

    fn values(&self, case: &CaseAccess, parts: &[Part]) -> Vec<String> {
        parts.iter().zip(&case.fields).map(|(part, field)| self.outgoing(part.ty, &call(field.get, "V"))).collect()
    }

    /// An enum, or a tuple.
    fn variants_of(&self, ty: &HostType, position: Option<EntryId>, cases: &[CaseAccess]) -> Conversion {
        let (mut clauses, mut arms, mut names) = (Vec::new(), Vec::new(), Vec::new());
        for (number, case) in cases.iter().enumerate() {
            let variant = (ty.kind != HostKind::Tuple).then(|| self.ty(ty.parts[number].ty));
            let parts = &variant.unwrap_or(ty).parts;
            let form = |fields: Vec<String>| match variant {
                Some(variant) => self.variant_form(ty, variant, fields),
                None => format!("{{{}}}", fields.join(", ")),
            };
            let step = |at: usize| if variant.is_some() { atom(&parts[at].label) } else { at.to_string() };
            let made = self.making(case, |at, name| self.incoming(parts[at].ty, name, (&step(at), "Path")));
            clauses.push(clause(&form(variables('F', parts.len())), "", made));
            arms.push(form(self.values(case, parts)));
            let spelled = form(parts.iter().map(|_| "_".into()).collect());
            names.push(spelled.replacen('\'', if self.is_elixir() { ":" } else { "" }, 1).replace('\'', ""));
        }
        const MOST_NAMED: usize = 8;
        let more = if names.len() > MOST_NAMED { " or another" } else { "" };
        names.truncate(MOST_NAMED);
        Conversion {
            clauses,
            expected: Some(names.join(" or ") + more),
            outgoing: one_of(position, arms),
            functions: String::new(),
        }
    }

    /// A map without a tag is of the class itself. One that has every key is matched in place.
    fn class(&self, id: HostTypeId, position: Option<EntryId>, cases: &[CaseAccess]) -> Conversion {
        let (ty, mut clauses, mut arms, mut functions) = (self.ty(id), Vec::new(), Vec::new(), String::new());
        for (number, case) in cases.iter().enumerate() {
            let (parts, tag) = (&self.ty(ty.parts[number].ty).parts, self.class_tag(self.ty(case.owner)));
            let (name, keys) =
                (format!("object{}_{number}", id.index()), Vec::from_iter(parts.iter().map(|it| atom(&it.label))));
            let map = |arrow: &str, values: Vec<String>| {
                commas(keys.iter().zip(values).map(|(key, value)| format!("{key} {arrow} {value}")))
            };
            let field = |at: usize, value: &str| {
                let converted = self.incoming(parts[at].ty, value, (&keys[at], "Path"));
                match case.fields[at].default.filter(|_| self.is_left_unset(parts[at].ty, &case.fields[at])) {
                    Some(default) => format!("case {value} of nil -> {}; _ -> {converted} end", entry(default, &[])),
                    None => converted,
                }
            };
            let looked_up = |at: usize, value: &str| match case.fields[at].default {
                Some(default) => format!(
                    "case V of #{{{} := {value}}} -> {}; #{{}} -> {} end",
                    keys[at],
                    field(at, value),
                    entry(default, &[])
                ),
                None => format!("begin {value} = ted_native:field({}, V, Path), {} end", keys[at], field(at, value)),
            };
            functions += &format!(
                "\n{name}(#{{{}}}, Path) ->\n    {};\n{name}(V, Path) ->\n    Made = begin {} end,\n    ted_native:no_strays(V, [{}], Path),\n    Made.\n",
                map(":=", variables('F', keys.len())),
                self.making(case, field),
                self.making(case, looked_up),
                keys.join(", ")
            );
            let tagged = |arrow: &str| tag.as_ref().map(|(key, value)| format!("{key} {arrow} {value}"));
            clauses.extend(tagged(":=").map(|tag| clause(&format!("#{{{tag}}}"), "", format!("{name}(V, Path)"))));
            let fields = Some(map("=>", self.values(case, parts))).filter(|it| !it.is_empty());
            arms.push(format!("#{{{}}}", commas(tagged("=>").into_iter().chain(fields))));
        }
        let untagged = self.class_tag(ty).map_or(String::new(), |(key, _)| format!("not is_map_key({key}, V)"));
        clauses.push(clause("#{}", &untagged, format!("object{}_0(V, Path)", id.index())));
        let expected = match self.language {
            Language::Elixir => format!("a {} or a plain map", self.title(ty)),
            Language::Erlang => format!("a map of {}", self.title(ty)),
        };
        Conversion { clauses, expected: Some(expected), outgoing: one_of(position, arms), functions }
    }

    fn title(&self, ty: &HostType) -> String {
        match self.language {
            Language::Elixir => format!("%{}{{}}", self.module(ty).trim_start_matches("Elixir.")),
            Language::Erlang => format!("{}:{}()", self.library, self.short_name(ty)),
        }
    }

    /// A fun holds the value, so that a log or `inspect` does not print it.
    pub(super) fn handle_form(&self, ty: &HostType, stamp: &str, function: &str, arrow: &str) -> String {
        match self.language {
            Language::Erlang => format!("{{{}, {stamp}, {function}}}", atom(&self.module(ty))),
            Language::Elixir => {
                format!("#{{'__struct__' {arrow} {}, handle {arrow} {{{stamp}, {function}}}}}", atom(&self.module(ty)))
            }
        }
    }

    /// The clause that takes a handle, and the expression that gives one.
    fn holding(&self, ty: &HostType, instance: usize) -> ([String; 3], String) {
        let stamp = (u64::from(self.stamp) << 20 | instance as u64).to_string();
        let taking = clause(&self.handle_form(ty, &stamp, "Open", ":="), "is_function(Open, 0)", "Open()".into());
        (taking, self.handle_form(ty, &stamp, "ted_native:hold(V)", "=>"))
    }

    pub(super) fn wrong_handle(&self, ty: &HostType, value: &str, path: &str) -> String {
        let arguments = if ty.arguments.is_empty() { "" } else { ", at type arguments that the call can take" };
        format!(
            "ted_native:wrong(\"a {} that this build of the library made{arguments}\", {value}, {path})",
            self.title(ty)
        )
    }

    fn handle(&self, id: HostTypeId, handle: &HandleAccess) -> Conversion {
        let (mut clauses, arms): (Vec<_>, Vec<_>) =
            handle.classes.iter().map(|&class| self.holding(self.ty(class), handle.instance.index())).unzip();
        let tests: String =
            clauses.iter().map(|[pattern, ..]| format!("fits{}({pattern}) -> true;\n", id.index())).collect();
        clauses.push(clause("_", "", self.wrong_handle(self.ty(id), "V", "Path")));
        let functions = format!("\n{tests}fits{}(_) -> false.\n", id.index());
        Conversion { clauses, expected: None, outgoing: one_of(handle.position, arms), functions }
    }

    fn function(&self, ty: &HostType, wrap: EntryId, apply: EntryId) -> Conversion {
        let (arity, result) = (ty.parameters().len(), self.incoming(ty.result().ty, "Result", ("result", "[]")));
        let names = variables('P', arity);
        let arguments = commas(ty.parameters().iter().zip(&names).map(|(part, name)| self.outgoing(part.ty, name)));
        let callback = format!(
            "{{<<\"a function of the host\">>, V, fun([{}]) -> Result = V({arguments}), {result} end}}",
            names.join(", ")
        );
        Conversion {
            clauses: vec![clause("_", &format!("is_function(V, {arity})"), call(wrap, &callback))],
            expected: Some(format!("a function of arity {arity}")),
            outgoing: format!(
                "fun({}) ->\n{}\n    end",
                names.join(", "),
                self.guarded(&self.calling(ty, Some("V"), apply))
            ),
            functions: String::new(),
        }
    }

    /// What the library's own values of a type match.
    fn patterns(&self, id: HostTypeId) -> Vec<String> {
        let ty = self.ty(id);
        match &self.native.access[&id] {
            Access::Handle(handle) => {
                handle.classes.iter().map(|&it| self.handle_form(self.ty(it), "_", "_", ":=")).collect()
            }
            Access::Cases { cases, .. } if ty.kind == HostKind::Class => {
                let tags = cases.iter().filter_map(|case| self.class_tag(self.ty(case.owner)));
                tags.map(|(key, value)| format!("#{{{key} := {value}}}")).collect()
            }
            _ => {
                let pattern =
                    |case: &HostType| self.variant_form(ty, case, case.parts.iter().map(|_| "_".into()).collect());
                ty.parts.iter().map(|case| pattern(self.ty(case.ty))).collect()
            }
        }
    }

    /// A value whose type the host cannot name goes out as a handle.
    fn interface(&self, id: HostTypeId, access: &InterfaceAccess) -> Conversion {
        let (ty, number) = (self.ty(id), id.index());
        let (taking, hidden) = self.holding(ty, 0);
        let (mut clauses, mut arms) = (vec![taking], Vec::new());
        for &(implementer, wrapper) in &access.implementers {
            let wrapped = call(wrapper.wrap, &self.incoming(implementer, "V", HERE));
            clauses.extend(self.patterns(implementer).iter().map(|pattern| clause(pattern, "", wrapped.clone())));
            arms.push(self.outgoing(implementer, &call(wrapper.unwrap, "V")));
        }
        arms.extend([format!("element(2, {})", call(access.of_host.unwrap, "V")), hidden]);
        let (mut required, mut answers) = (Vec::new(), Vec::new());
        for requirement in &access.requirements {
            let signature = self.ty(requirement.signature);
            required.extend(
                requirement
                    .default
                    .is_none()
                    .then(|| format!("{{{}, {}}}", atom(&signature.name), signature.parameters().len())),
            );
            answers.push(self.answer(number, requirement));
        }
        answers.push(format!("answer{number}(_, _, _, Other) ->\n    error({{badarg, Other}})"));
        let callback = format!(
            "{{<<\"the host's {}\"/utf8>>, V, fun(Given) -> answer{number}(V, Module, State, Given) end}}",
            ty.name
        );
        let behaviour = string(self.module(ty).trim_start_matches("Elixir."));
        let found =
            format!("{{Module, State}} = ted_native:implementation(V, {behaviour}, [{}], Path)", required.join(", "));
        clauses.push(clause("_", "", format!("{found},\n    {}", call(access.of_host.wrap, &callback))));
        Conversion {
            clauses,
            expected: None,
            outgoing: one_of(Some(access.position), arms),
            functions: format!("\n{}.\n", answers.join(";\n")),
        }
    }

    /// Calls one method of the host's own implementation. One that changes its object gives a new state.
    fn answer(&self, interface: usize, requirement: &Requirement) -> String {
        let (signature, result) = (self.ty(requirement.signature), self.ty(requirement.signature).result().ty);
        let (name, names) = (atom(&signature.name), variables('P', signature.parameters().len()));
        let others = signature.parameters().iter().zip(&names).skip(1).map(|(part, name)| self.outgoing(part.ty, name));
        let mut answer = format!("Module:{name}({})", commas(["State".into()].into_iter().chain(others)));
        if requirement.changes_this {
            answer = format!("ted_native:changed(V, {}, {answer})", self.ty(result).kind == HostKind::Tuple);
        }
        let mut body = format!("Result = {answer},\n    {}", self.incoming(result, "Result", ("result", "[]")));
        if let Some(default) = requirement.default {
            let test = format!("erlang:function_exported(Module, {name}, {})", names.len());
            body = format!("case {test} of\n    true -> {body};\n    false -> {}\n    end", entry(default, &names));
        }
        format!("answer{interface}(V, Module, State, [{}, {}]) ->\n    {body}", requirement.number, names.join(", "))
    }
}
