//! Takes a type apart for a format such as JSON. `stdlib/internal/Structure.ted` says what a format provides.
//!
//! The analysis asks here whether a type can be derived, and lowering asks how.

use super::ast::*;
use super::checked::Checked;
use super::library::{Kind, LibraryType};
use super::names::{Definition, Names, Role};
use super::types::{Head, Type};
use super::typing::Declarations;

/// A module of the library that reads values, or one that writes them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Format {
    pub module: ScopeId,
    pub reads: bool,
}

/// The public functions that derive for their first type parameter, each with its format.
const ENTRIES: [(&str, &str, &str); 4] = [
    ("Json", "read", "JsonReader"),
    ("Json", "write", "JsonWriter"),
    ("Csv", "read", "CsvReader"),
    ("Csv", "write", "CsvWriter"),
];

pub enum Structure {
    /// The format has a function for it, with these type arguments.
    Known(FunctionId, Vec<Type>),
    /// It implements `Encoded`, as `holder`, and is read by `decode` if that is there.
    Encoded {
        form: Type,
        holder: Type,
        decode: Option<FunctionId>,
    },
    Record(RecordKind, Vec<Case>),
    Opaque,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecordKind {
    Tuple,
    Enum,
    Object,
    Family,
}

/// A variant, or a class with its type arguments.
pub struct Case {
    pub name: Option<Name>,
    pub ty: Type,
    pub fields: Vec<(Option<FieldId>, Type)>,
}

impl Format {
    pub fn of_entry(program: &Checked, function: FunctionId) -> Option<Self> {
        let (ast, function) =
            (&program.ast, Some(&program.ast[function]).filter(|_| program.is_library(function.unit))?);
        let (_, name, format) =
            ENTRIES.iter().find(|it| *it.1 == *function.name.text && *it.0 == *ast[function.scope].name.text)?;
        Some(Self { module: program.library_scope(format)?, reads: *name == "read" })
    }

    /// Whether a function has to know of a subclass in its type arguments, since it leads to a derived reader.
    pub fn passes_types_on(program: &Checked, function: FunctionId) -> bool {
        let module = &*program.ast[program.ast[function].scope].name.text;
        program.is_library(function.unit)
            && (module == "Structure" || ENTRIES.iter().any(|it| it.1 == "read" && (it.0 == module || it.2 == module)))
    }

    pub fn function(self, program: &Checked, name: &str) -> Option<FunctionId> {
        match Names::new(program).in_scope(self.module, Role::Value, name)? {
            Definition::Function(function) => Some(function),
            _ => None,
        }
    }

    /// The first of the format's `read_…` or `write_…` functions that fits.
    fn known(self, program: &Checked, ty: Type) -> Option<Structure> {
        let prefix = if self.reads { "read_" } else { "write_" };
        let parts = program
            .library_parts(self.module.unit)
            .iter()
            .filter(|part| part.0 == Kind::Function && part.1.starts_with(prefix));
        parts.map(|part| part.2.first::<FunctionId>()).find_map(|function| {
            let general = if self.reads {
                program.types.arguments(program.result_type(function))[0]
            } else {
                program.parameter_types(function)[2]
            };
            Some(Structure::Known(function, program.types.instance_of(general, &program.ast[function].generics, ty)?))
        })
    }

    pub fn structure(self, program: &Checked, ty: Type) -> Structure {
        let (ast, types) = (&program.ast, &program.types);
        if let Some(known) = self.known(program, ty) {
            return known;
        }
        let data = match types.head(ty) {
            Head::Data(data) if matches!(ast[data].kind, DataKind::Enum | DataKind::Class) => Some(data),
            Head::Tuple => {
                let fields = types.arguments(ty).iter().map(|&part| (None, part)).collect();
                return Structure::Record(RecordKind::Tuple, vec![Case { name: None, ty, fields }]);
            }
            _ => None,
        };
        if let Some(found) = program.conformance(ty, program.library_type(LibraryType::Encoded))
            && let Some(holder) = found.holder
        {
            let decode = decoder(program, ast[holder].scope, found.ty, types.arguments(found.interface)[0]);
            return Structure::Encoded { form: types.arguments(found.interface)[0], holder: found.ty, decode };
        }
        let Some(data) = data else { return Structure::Opaque };
        let case = |name: &Name, ty, fields: &[FieldId]| {
            let typed = |&field: &FieldId| {
                let (owner, general) = (ast[field].data, program.field_type(field));
                (
                    Some(field),
                    types.substitute(
                        general,
                        &ast[owner].generics,
                        &types.arguments(program.lift(ty, owner).unwrap_or(ty)),
                    ),
                )
            };
            Case { name: Some(name.clone()), ty, fields: fields.iter().map(typed).collect() }
        };
        if !ast[data].is_class() {
            return Structure::Record(
                RecordKind::Enum,
                ast[data].variants.iter().map(|&it| case(&ast[it].name, ty, &ast[it].fields)).collect(),
            );
        }
        let is_alone = program
            .own_data()
            .all(|other| ast[other].parent.is_none() || program.root_class(other) != program.root_class(data));
        let subclasses = program.own_data().filter(|&other| other != data).filter_map(|other| {
            let general = program.lift(program.own_type(other), data)?;
            Some((other, types.make(Head::Data(other), types.instance_of(general, &ast[other].generics, ty)?)))
        });
        let cases = std::iter::once((data, ty))
            .chain(subclasses)
            .map(|(class, ty)| case(&ast[class].name, ty, &program.all_fields(class)));
        Structure::Record(if is_alone { RecordKind::Object } else { RecordKind::Family }, cases.collect())
    }

    /// The types that are derived for the parts of a value.
    pub fn parts(self, program: &Checked, ty: Type) -> Vec<Type> {
        match self.structure(program, ty) {
            Structure::Known(_, arguments) => arguments,
            Structure::Encoded { form, .. } => vec![form],
            Structure::Record(_, cases) => cases.iter().flat_map(|case| &case.fields).map(|field| field.1).collect(),
            Structure::Opaque => Vec::new(),
        }
    }
}

/// `decode(value: As) Result<Self, str>`. A file with several such types puts each into a `Mod` of its own.
fn decoder(program: &Checked, scope: ScopeId, ty: Type, form: Type) -> Option<FunctionId> {
    let Definition::Function(decode) = Names::new(program).in_scope(scope, Role::Value, "decode")? else { return None };
    program
        .types
        .instance_of(
            program.types.function(&program.parameter_types(decode), program.result_type(decode)),
            &program.ast[decode].generics,
            decoder_type(program, ty, form),
        )
        .map(|_| decode)
}

pub fn decoder_type(program: &Checked, ty: Type, form: Type) -> Type {
    program
        .types
        .function(&[form], program.types.make(Head::Data(program.library_type(LibraryType::Result)), [ty, Type::STR]))
}
