//! TedLang in the REPL. Each entry is a scope inside the one before it, so a new definition hides an old one.

use super::ast::*;
use super::library::LibraryType;
use super::types::{Head, Type};
use super::typing::{Declarations, Implementation};
use super::{Checked, Workspace, analyse, lower};
use crate::frontend::repl::{Compiled, CompiledEntry, Entries, Language, Probe, ends_too_soon};
use crate::source::{Diagnostic, Sources};
use std::collections::{BTreeMap, BTreeSet};

pub const REPL: Language = Language {
    extension: "ted",
    compile,
    type_of,
    completions: &[("", ""), ("", "\nin")],
    syntax_faults: |file, sources| super::editor::format(file, sources).err().unwrap_or_default(),
    goes_on: |text, faults| {
        ends_too_soon(text, faults) || faults.iter().any(|fault| fault.message.contains("has no `else`"))
    },
};

/// The scope of each entry.
fn scopes(checked: &Checked) -> Vec<ScopeId> {
    checked.ast.tree(checked.files[0]).scopes.iter().filter(|(_, scope)| scope.is_entry).map(|(id, _)| id).collect()
}

fn type_of(entries: &Entries, sources: &mut Sources, _: Probe) -> Compiled<Option<String>> {
    let mut workspace = Workspace::default();
    let mut diagnostics = workspace.check_entries(entries.files, entries.request, sources);
    let (checked, scopes) = (&workspace.program, scopes(&workspace.program));
    analyse::analyse(checked, &mut diagnostics);
    diagnostics.retain(Diagnostic::is_error);
    match checked.ast.top_level_steps(scopes[scopes.len() - 1]).last() {
        _ if !diagnostics.is_empty() => Err(diagnostics),
        Some(Step::Run(expr)) => Ok(Some(checked.types.show(checked.type_of(*expr), &checked.ast))),
        _ => Ok(None),
    }
}

fn compile(entries: &Entries, sources: &mut Sources) -> Compiled<CompiledEntry> {
    let mut workspace = Workspace::default();
    let mut diagnostics = workspace.check_entries(entries.files, entries.request, sources);
    let (checked, scopes) = (&workspace.program, scopes(&workspace.program));
    let changes = analyse::analyse(checked, &mut diagnostics);
    let (earlier, last) = (&scopes[..scopes.len() - 1], scopes[scopes.len() - 1]);
    let after = checked.ast.variables_left_by(Some(last));
    diagnostics.retain(|diagnostic| {
        diagnostic.is_error() || diagnostic.span().is_some_and(|span| span.file == entries.newest())
    });
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(after.iter().filter_map(|&variable| cannot_be_kept(checked, variable)));
        diagnostics.extend(checked.own_data().filter_map(|class| cannot_be_numbered(checked, class)));
    }
    let mut history = lower::History { classes: classes_by_age(checked), outdated: &[] };
    // The types that an interface holds are numbered as they are met, so they have to be met in the same order.
    if checked.files.iter().any(|&unit| {
        checked.typing(unit).widened.values().any(|&ty| checked.types.interface_of(ty, &checked.ast).is_some())
    }) {
        history.outdated = earlier;
    }
    let has_subclasses = checked.own_data().any(|class| checked.ast[class].parent.is_some());
    let reordered = newly_ordered(checked, last);
    if !earlier.is_empty() && (has_subclasses || !reordered.is_empty()) {
        let mut past = Workspace::default();
        past.check_entries(&entries.files[..earlier.len()], entries.request, sources);
        if has_subclasses && past.program.own_data().count() < history.classes.len() {
            history.outdated = earlier;
            diagnostics.extend(cannot_start_changing(checked, &changes, &past.program));
        }
        diagnostics.extend(reordered.into_iter().filter_map(|it| cannot_be_reordered(checked, it, &past.program)));
    }
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    Ok(CompiledEntry { warnings: diagnostics, ..lower::repl_entry(checked, &changes, sources, history, last) })
}

/// Objects outlive their entry, so a class keeps its number when later entries add more.
fn classes_by_age(checked: &Checked) -> Vec<DataId> {
    let (ast, entries, mut ages) = (&checked.ast, checked.files[0], BTreeMap::new());
    for import in &ast[entries.first::<ScopeId>()].imports {
        let mut pending = Vec::from_iter(checked.imports(entries)[&import.name.text]);
        while let Some(ScopeId { unit, .. }) = pending.pop() {
            ages.entry(unit).or_insert_with(|| {
                pending.extend(checked.imports(unit).values().flatten());
                import.path.name.span.file
            });
        }
    }
    let mut classes: Vec<DataId> = checked.own_data().collect();
    classes.sort_by_key(|&class| {
        (ages.get(&class.unit).copied().unwrap_or(ast[class].name.span.file), class.unit == entries)
    });
    classes
}

/// The heads of all the types that a value of this type may have inside it.
fn held_heads(checked: &Checked, ty: Type) -> Vec<Head> {
    let (mut pending, mut seen, mut heads) = (vec![ty], BTreeSet::new(), Vec::new());
    while let Some(ty) = pending.pop() {
        for head in checked.types.all_heads(ty) {
            heads.push(head);
            let Head::Data(data) = head else { continue };
            let family = checked.own_data().filter(|&it| checked.root_class(it) == checked.root_class(data));
            for member in family.filter(|&it| seen.insert(it)) {
                let fields = checked.ast.tree(member.unit).fields.iter().filter(|(_, field)| field.data == member);
                pending.extend(fields.map(|(field, _)| checked.field_type(field)));
            }
            if checked.ast[data].is_interface() {
                let implementers = implementations(checked).filter(|it| checked.types.head(it.interface) == head);
                pending.extend(implementers.map(|it| it.ty).filter(|&it| !heads.contains(&checked.types.head(it))));
            }
        }
    }
    heads
}

fn implementations(checked: &Checked) -> impl Iterator<Item = &Implementation> {
    checked.files.iter().flat_map(|&unit| &checked.signatures(unit).implementations)
}

/// The first variable that the past entries keep, among those whose values hold such types.
fn kept_variable(past: &Checked, holds: impl Fn(&[Head]) -> bool) -> Option<PatternId> {
    past.ast.variables_left_by(scopes(past).last().copied()).into_iter().find(|&it| match past.local_function(it) {
        Some(_) => holds(&[Head::Function]),
        None => holds(&held_heads(past, past.type_of_pattern(it))),
    })
}

/// The extensions by which an entry gives a type an order.
fn newly_ordered(checked: &Checked, entry: ScopeId) -> Vec<Implementation> {
    let is_new_order = |it: &Implementation| {
        let Data { kind, scope, .. } = checked.ast[it.holder];
        (kind == DataKind::Extension && checked.ast.enclosing(scope).any(|outer| outer == entry))
            && checked.is_library_type(checked.types.head(it.interface), LibraryType::Ordered)
    };
    implementations(checked).copied().filter(is_new_order).collect()
}

/// A set or a dict that was built in the old order would no longer find its keys.
fn cannot_be_reordered(checked: &Checked, order: Implementation, past: &Checked) -> Option<Diagnostic> {
    let (name, ordered) = (&checked.ast[order.holder].name, checked.types.head(order.ty));
    let is_sorted = |head| [LibraryType::Set, LibraryType::Dict].into_iter().any(|it| past.is_library_type(head, it));
    let holder = kept_variable(past, |heads| heads.contains(&ordered) && heads.iter().copied().any(is_sorted))?;
    let message = format!("`{}` cannot get a new order while `{}` is kept", name.text, past.ast.bound_name(holder)?);
    let help = "it has a set or a dict that was built in the old order; bind the name to something else first";
    Some(Diagnostic::error(message).at(name.span).help(help))
}

/// A function value was compiled for methods that give no object back, and cannot be compiled again.
fn cannot_start_changing(checked: &Checked, changes: &analyse::Changes, past: &Checked) -> Option<Diagnostic> {
    let holder = kept_variable(past, |heads| heads.contains(&Head::Function))?;
    let (before, old) = (analyse::Changes::of(past), past.own_data().collect::<BTreeSet<_>>());
    let (method, _) = checked.overrides().find(|&(_, parent)| {
        let is_old = matches!(checked.ast[parent].owner, Owner::Data(class) if old.contains(&class));
        is_old && changes.changes_this(checked, parent) && !before.changes_this(past, parent)
    })?;
    let message = format!(
        "`{}` cannot start to change `this` while `{}` holds a function",
        checked.ast[method].name.text,
        past.ast.bound_name(holder)?
    );
    let help = "that function was compiled for a method that changes nothing; bind the name to something else first";
    Some(Diagnostic::error(message).at(checked.ast[method].name.span).help(help))
}

/// A closure is compiled once, so its type cannot be left for a later entry to decide.
fn cannot_be_kept(checked: &Checked, variable: PatternId) -> Option<Diagnostic> {
    let ast = &checked.ast;
    fn is_open(checked: &Checked, ty: Type) -> bool {
        let types = &checked.types;
        types.all_heads(ty).any(|head| head == Head::Undecided)
            && (types.head(ty) == Head::Function || types.arguments(ty).iter().any(|&part| is_open(checked, part)))
    }
    let is_generic = checked
        .local_function(variable)
        .is_some_and(|function| !ast[function].generics.is_empty() || ast[function].defaults().any(|it| it.is_some()));
    (is_generic || is_open(checked, checked.type_of_pattern(variable))).then(|| {
        let refusal = Diagnostic::error("a variable that is kept needs one known type").at(ast[variable].span);
        refusal.help("give the parameters types, or define a function: `fun same<T>(x: T): x endfun`")
    })
}

/// Objects outlive their entry, so every entry has to number the classes of a family alike.
fn cannot_be_numbered(checked: &Checked, class: DataId) -> Option<Diagnostic> {
    let (ast, types) = (&checked.ast, &checked.types);
    let passed = types.arguments(checked.parent(class)?);
    let own = ast[class]
        .generics
        .iter()
        .find(|&&generic| passed.iter().all(|&argument| types.head(argument) != Head::Generic(generic)))?;
    Some(
        Diagnostic::error("in the REPL, a subclass has to pass each of its type parameters on to its parent")
            .at(ast[*own].name.span),
    )
}

impl Ast {
    /// The top-level variables that no later one hides.
    pub fn variables_left_by(&self, last: Option<ScopeId>) -> Vec<PatternId> {
        let entries: Vec<ScopeId> = last.into_iter().flat_map(|last| self.enclosing(last)).collect();
        let bound =
            entries.iter().rev().flat_map(|&entry| self.top_level_steps(entry)).flat_map(|step| self.bound_by(step));
        bound.map(|variable| (self.bound_name(variable), variable)).collect::<BTreeMap<_, _>>().into_values().collect()
    }
}
