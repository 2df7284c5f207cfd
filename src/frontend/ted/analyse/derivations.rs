//! Refuses, at the call, a type that `Json.read` and its like cannot take. A type parameter that reaches one of them
//! passes the question on to the calls that fix it.

use super::*;
use crate::frontend::ted::library::LibraryType;
use crate::frontend::ted::structure::{Case, Format, RecordKind, Structure};
use heck::ToLowerCamelCase;

/// A type that a call asks a format to derive.
#[derive(Clone, Copy)]
pub struct Request {
    format: Format,
    ty: Type,
    at: Span,
    /// Whether the type got here as an argument of a class or a method, which does not tell subclasses apart.
    is_erased: bool,
}

pub fn requests(program: &Checked, unit: UnitId) -> Vec<Request> {
    let calls = program.ast.tree(unit).exprs.iter().filter_map(|(id, expr)| Some((program.use_at(id)?, expr.span)));
    let request = |(used, at): (&Use, Span)| {
        let Callee::Function(function) = used.callee else { return None };
        Some(Request {
            ty: *used.type_arguments.first()?,
            format: Format::of_entry(program, function)?,
            at,
            is_erased: false,
        })
    };
    calls.filter_map(request).collect()
}

/// Every request of the program, and the type parameters that pass one on.
pub fn all_requests(program: &Checked) -> (Vec<Request>, FxHashSet<(GenericId, Format)>) {
    let mut all: Vec<Request> =
        program.files.iter().flat_map(|&unit| &program.summary(unit).derivations).copied().collect();
    let (mut next, mut passing) = (0, FxHashSet::default());
    while let Some(&Request { format, ty, is_erased, .. }) = all.get(next) {
        next += 1;
        for generic in program.types.generics_in(ty).filter(|&generic| passing.insert((generic, format))) {
            for (id, expr) in program.trees().flat_map(|tree| tree.exprs.iter()) {
                let Some(used) = program.use_at(id) else { continue };
                let is_plain = matches!(used.callee, Callee::Function(it) if program.ast[it].owner == Owner::Scope);
                let position = program.generics_of(used.callee).iter().position(|&other| other == generic);
                all.extend(position.map(|it| Request {
                    format,
                    ty: used.type_arguments[it],
                    at: expr.span,
                    is_erased: is_erased || !is_plain,
                }));
            }
        }
    }
    (all, passing)
}

pub fn check(program: &Checked, diagnostics: &mut Vec<Diagnostic>) {
    for request in all_requests(program).0 {
        let (mut pending, mut seen) = (vec![(request.ty, true)], FxHashSet::default());
        let mut parts = std::iter::from_fn(|| {
            let (ty, is_whole) = pending.pop()?;
            pending.extend(
                request
                    .format
                    .parts(program, ty)
                    .into_iter()
                    .filter(|&part| seen.insert(part))
                    .map(|part| (part, false)),
            );
            Some((ty, is_whole))
        });
        if let Some((why, help)) = parts.find_map(|(ty, is_whole)| request.obstacle(program, ty, is_whole)) {
            let (shown, verb) =
                (program.types.show(request.ty, &program.ast), if request.format.reads { "read" } else { "written" });
            diagnostics.push(Diagnostic::error(format!("`{shown}` cannot be {verb}: {why}")).at(request.at).help(help));
        }
    }
}

const ENCODED: &str = "a type chooses its form by `implements Encoded<As>`, with `fun encode() As`, and beside it `fun decode(value: As) Result<Self, str>`";

impl Request {
    fn obstacle(self, program: &Checked, ty: Type, is_whole: bool) -> Option<(String, &'static str)> {
        let (types, format, name) = (&program.types, self.format, program.types.show(ty, &program.ast));
        let is_table = format.function(program, "is_table").is_some();
        let structure = format.structure(program, ty);
        let is_row = matches!(structure, Structure::Record(RecordKind::Object, _));
        Some(match (types.head(ty), &structure) {
            (Head::Error | Head::Generic(_), _) => return None,
            (Head::Undecided, _) if format.reads => {
                ("its type is not known".into(), "write it after the function's name, as in `read<Order>(text)`")
            }
            (Head::Undecided, _) => return None,
            _ if is_table && is_whole && !is_row => (
                format!("`{name}` is not a class without relatives"),
                "each row is an object, and each of its fields a column",
            ),
            (Head::Function, _) => ("it holds a function".into(), ENCODED),
            (Head::Data(data), _) if program.library_scope("Process") == Some(program.ast[data].scope) => {
                ("it holds a process".into(), ENCODED)
            }
            (Head::Data(data), Structure::Opaque) if program.ast[data].kind == DataKind::Host => {
                (format!("`{name}` is a value of the host"), ENCODED)
            }
            (_, Structure::Opaque) if !is_table => {
                (format!("`{name}` may hold a value of any type"), "use an enum, which lists the possibilities")
            }
            (Head::Data(data), _) if format.reads && self.is_erased && program.parent(data).is_some() => (
                format!("a class or a method takes `{name}` for its parent"),
                "read the root of the family, or read in a function outside the class",
            ),
            (_, Structure::Known(..))
                if program.is_library_type(types.head(ty), LibraryType::Option)
                    && self.is_nullable(program, types.arguments(ty)[0]) =>
            {
                (format!("in `{name}`, `None` would look like a value"), "use an enum with a variant for each case")
            }
            (_, Structure::Encoded { decode: None, .. }) if format.reads => {
                (format!("there is no `decode` for `{name}`"), ENCODED)
            }
            (_, Structure::Encoded { holder, .. }) if format.reads && *holder != ty => {
                (format!("`decode` may give any relative of `{name}`"), "read the class that implements `Encoded`")
            }
            (_, Structure::Known(..) | Structure::Encoded { .. }) => return None,
            (_, Structure::Record(kind, cases))
                if !is_table
                    || is_whole
                    || (*kind == RecordKind::Enum && cases.iter().all(|it| it.fields.is_empty())) =>
            {
                return self.obstacle_of_record(program, &name, *kind, cases);
            }
            _ => (format!("`{name}` does not fit in one cell"), ENCODED),
        })
    }

    fn is_nullable(self, program: &Checked, ty: Type) -> bool {
        let form = |&ty: &Type| {
            if let Structure::Encoded { form, .. } = self.format.structure(program, ty) { Some(form) } else { None }
        };
        let mut forms = std::iter::successors(Some(ty), form).take(100);
        forms.any(|ty| ty == Type::VOID || program.is_library_type(program.types.head(ty), LibraryType::Option))
    }

    fn obstacle_of_record(
        self,
        program: &Checked,
        name: &str,
        kind: RecordKind,
        cases: &[Case],
    ) -> Option<(String, &'static str)> {
        let mut names = FxHashSet::default();
        for case in cases {
            let fields = case.fields.iter().filter_map(|field| Some(&program.ast[field.0?].name));
            let mut keys = FxHashSet::default();
            let is_hidden = |it: &Name| it.text.starts_with('_') && it.span.file != self.at.file;
            let is_private = fields.clone().chain(case.name.iter().filter(|_| kind == RecordKind::Enum)).any(is_hidden);
            if self.format.reads && is_private {
                return Some((format!("`{name}` has private parts, and only its own file knows their rules"), ENCODED));
            } else if kind != RecordKind::Object && fields.clone().any(|it| &*it.text == "type") {
                return Some((
                    format!("a field `type` of `{name}` would clash with the key that names its kind"),
                    "rename the field",
                ));
            } else if let Some(twin) =
                fields.clone().find(|it| !keys.insert((it.text.starts_with('_'), it.text.to_lower_camel_case())))
            {
                return Some((
                    format!("`{}` is spelt too much like another field of `{name}`", twin.text),
                    "rename the field",
                ));
            } else if let Some(twin) = case.name.as_ref().filter(|it| !names.insert(&it.text)) {
                return Some((
                    format!("two classes of the family of `{name}` are named `{}`", twin.text),
                    "rename one",
                ));
            }
        }
        None
    }
}
