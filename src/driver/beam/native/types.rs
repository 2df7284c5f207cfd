//! Spells the types of specs, as Dialyzer and Elixir's `t` read them.

use super::*;
use crate::driver::conventions::first_free;
use crate::ir::{Access, Standard};

/// Erlang's own types, which a module cannot define.
const BUILT_IN: &str = "any arity atom binary bitstring bool boolean byte char dynamic float fun function identifier \
    integer iodata iolist list map maybe_improper_list mfa module neg_integer nil no_return node non_neg_integer none \
    nonempty_binary nonempty_bitstring nonempty_improper_list nonempty_list nonempty_maybe_improper_list \
    nonempty_string number pid port pos_integer record reference string term timeout tuple";

/// Which way a value goes. An argument may leave things out that a result never does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    In,
    Out,
}

impl Generator<'_> {
    /// The module that defines a type, and its name there.
    pub(super) fn type_name(&self, ty: &HostType, way: Way) -> (String, String) {
        let is_argument = way == Way::In && self.is_lenient(ty, &mut Vec::new());
        match self.language {
            Language::Elixir => (self.module(ty), if is_argument { "argument" } else { "t" }.into()),
            // No name in snake case has two `_` in a row.
            Language::Erlang if is_argument => (self.library.into(), self.short_name(ty) + "__argument"),
            Language::Erlang => (
                self.library.into(),
                first_free(self.short_name(ty), |name| BUILT_IN.split_whitespace().any(|it| it == name)),
            ),
        }
    }

    /// Whether more is accepted for a type than is ever given.
    fn is_lenient(&self, ty: &HostType, seen: &mut Vec<HostTypeId>) -> bool {
        let declaration = self.declarations().find(|it| Some(it.ty) == ty.declaration);
        let may_leave_out = |it: &Declaration| {
            let mut fields = self.native.cases(it.instance).iter().flat_map(|case| &case.fields);
            self.is_elixir() || self.class_tag(ty).is_some() || fields.any(|field| field.default.is_some())
        };
        let general = declaration.map_or(ty, |it| self.ty(it.ty));
        let parts = general.parts.iter().map(|part| part.ty).chain(general.arguments.iter().copied());
        let mut parts = parts.filter(|_| !matches!(ty.kind, HostKind::Handle | HostKind::Interface));
        (ty.kind == HostKind::Class && declaration.is_some_and(may_leave_out))
            || parts.any(|part| !seen.contains(&part) && (seen.push(part), self.is_lenient(self.ty(part), seen)).1)
    }

    /// `-type invoice() :: …`, and the type of an argument if that differs. Each comes with its name and arity.
    pub(super) fn definitions(&self, declaration: &Declaration, home: &str) -> Vec<(String, usize, String)> {
        let (ty, mut definitions) = (self.ty(declaration.ty), Vec::new());
        for way in [Way::Out, Way::In] {
            let (name, forms) = (self.type_name(ty, way).1, self.forms(declaration, way, home));
            let parameters = commas(ty.arguments.iter().map(|&it| self.spec(it, way, home)));
            let text = format!("-type {}({parameters}) ::\n    {}.\n", atom(&name), forms.join("\n    | "));
            definitions.push((name, ty.arguments.len(), text));
        }
        definitions.dedup_by(|a, b| a.0 == b.0);
        definitions
    }

    fn forms(&self, declaration: &Declaration, way: Way, home: &str) -> Vec<String> {
        let (ty, cases) = (self.ty(declaration.ty), self.native.cases(declaration.instance));
        let heirs = self.declarations().map(|it| self.ty(it.ty));
        let heirs = heirs.filter(|it| it.parent.is_some_and(|parent| self.ty(parent).declaration == ty.declaration));
        let any =
            |heir: &HostType| self.named(heir, &commas(heir.arguments.iter().map(|_| "term()".into())), way, home);
        let own = match (&self.native.access[&declaration.instance], ty.kind) {
            (Access::Interface(_), _) => vec!["map() | tuple() | atom()".into()],
            (Access::Handle(_), _) => vec![self.handle_form(ty, "integer()", "fun(() -> term())", ":=")],
            (_, HostKind::Class) => {
                let field = |(part, access): (&crate::ir::Part, &crate::ir::FieldAccess)| {
                    let is_optional = way == Way::In && access.default.is_some();
                    let unset = if is_optional && self.is_left_unset(part.ty, access) { " | nil" } else { "" };
                    format!(
                        "{} {} {}{unset}",
                        atom(&part.label),
                        if is_optional { "=>" } else { ":=" },
                        self.spec(part.ty, way, home)
                    )
                };
                let fields = self.ty(ty.parts[0].ty).parts.iter().zip(&cases[0].fields).map(field);
                let arrow = if way == Way::In { "=>" } else { ":=" };
                let tag = self.class_tag(ty).map(|(key, value)| format!("{key} {arrow} {value}"));
                vec![format!("#{{{}}}", commas(tag.into_iter().chain(fields)))]
            }
            _ => self.variants(ty, way, home),
        };
        own.into_iter().chain(heirs.map(any)).collect()
    }

    fn variants(&self, ty: &HostType, way: Way, home: &str) -> Vec<String> {
        let variant = |case: &HostType| {
            self.variant_form(ty, case, case.parts.iter().map(|it| self.spec(it.ty, way, home)).collect())
        };
        ty.parts.iter().map(|case| variant(self.ty(case.ty))).collect()
    }

    fn named(&self, ty: &HostType, arguments: &str, way: Way, home: &str) -> String {
        let (module, name) = self.type_name(ty, way);
        format!("{}{}({arguments})", if module == home { String::new() } else { atom(&module) + ":" }, atom(&name))
    }

    /// `(A, B) -> C`
    pub(super) fn arrow(&self, function: &HostType, way: Way, home: &str) -> String {
        let back = if way == Way::In { Way::Out } else { Way::In };
        let parameters = commas(function.parameters().iter().map(|part| self.spec(part.ty, back, home)));
        format!("({parameters}) -> {}", self.spec(function.result().ty, way, home))
    }

    pub(super) fn spec(&self, id: HostTypeId, way: Way, home: &str) -> String {
        let (ty, elixir) = (self.ty(id), self.is_elixir());
        let arguments = Vec::from_iter(ty.arguments.iter().map(|&it| self.spec(it, way, home)));
        let all = arguments.join(", ");
        match (ty.kind, ty.standard) {
            (_, Some(Standard::Decimal)) if elixir => {
                "#{'__struct__' := 'Elixir.Decimal', sign := 1 | -1, coef := non_neg_integer(), exp := integer()}"
                    .into()
            }
            (_, Some(Standard::Decimal)) => "{Units :: integer(), Scale :: integer()}".into(),
            (_, Some(Standard::Date)) => if elixir { "'Elixir.Date':t()" } else { "calendar:date()" }.into(),
            (_, Some(Standard::Instant)) => if elixir { "'Elixir.DateTime':t()" } else { "integer()" }.into(),
            (_, Some(Standard::Result)) => format!("{{ok, {}}} | {{error, {}}}", arguments[0], arguments[1]),
            (HostKind::Str, _) | (_, Some(Standard::Uuid)) => {
                if elixir { "'Elixir.String':t()" } else { "unicode:unicode_binary()" }.into()
            }
            (HostKind::Void, _) => "nil".into(),
            (HostKind::Bool, _) => "boolean()".into(),
            (HostKind::Int, _) => "integer()".into(),
            (HostKind::Double, _) => "float()".into(),
            (HostKind::Bytes, _) => "binary()".into(),
            (HostKind::Atom, _) => "atom()".into(),
            (HostKind::Set, _) if elixir => format!("'Elixir.MapSet':t({all})"),
            (HostKind::List | HostKind::Set, _) => format!("[{all}]"),
            (HostKind::Dict, _) => format!("#{{{} => {}}}", arguments[0], arguments[1]),
            (HostKind::Tuple, _) => format!("{{{all}}}"),
            (HostKind::Function, _) => format!("fun({})", self.arrow(ty, way, home)),
            (HostKind::Option, _) if self.is_tagged(ty) => format!("{{some, {all}}} | {}", self.language.nothing()),
            (HostKind::Option, _) => format!("{all} | {}", self.language.nothing()),
            (HostKind::Enum | HostKind::Class | HostKind::Case | HostKind::Handle | HostKind::Interface, _) => {
                self.named(ty, &all, way, home)
            }
            (HostKind::Foreign, _) => "term()".into(),
            // Without the `_`, erlc refuses a variable that stands only once. A variable is short, and Latin-1.
            (HostKind::Parameter, _) if ty.name.is_ascii() && ty.name.len() < 100 => format!("_{}", ty.name),
            (HostKind::Parameter, _) => format!("_{}", id.index()),
        }
    }
}
