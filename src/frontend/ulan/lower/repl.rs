//! One entry of the REPL. What earlier entries did and later ones will do is not seen, so the facts start at their widest.

use super::facts::{Feature, Usage};
use super::*;
use crate::frontend::repl::{CompiledEntry, Probe};

pub fn repl_entry(input: &Input) -> CompiledEntry {
    entry_that(input, |body| {
        if let Some(value) = body.entry().filter(|value| value.class != Class::Void) {
            let value = body.boxed(&value);
            body.library("UlanText", "announce", [value]);
        }
    })
}

/// The class of the entry's last expression, given those of the variables' present values.
pub fn class_of_entry(input: &Input, probe: Probe) -> Option<String> {
    statements(input.ast).1?;
    let infer = |present| {
        let mut facts = widest(input);
        facts.present = present;
        let write = |body: &mut Body| body.entry().into_iter().for_each(|value| body.give(value));
        settle(input, facts, false, |walk| walk.top_level(None, &write).result)
    };
    let (mut walk, _) = infer(FxHashMap::default());
    let start = Span::new(input.ast.modules.last()?.file, 0, 0);
    let globals = &walk.linker.program().globals;
    let mentioned: Vec<_> =
        walk.slots.iter().map(|(&id, &slot)| Mention { id, ..Mention::new(&globals[slot].name, start) }).collect();
    let names = probe(entry_that(input, |body| {
        for variable in &mentioned {
            let slot = body.slot(variable);
            body.library("UlanText", "announce_class", [slot]);
        }
    }));
    let classes = mentioned.iter().zip(names).filter_map(|(it, name)| Some((it.id, input.ast.class_named(&name)?)));
    // A variable that the entry itself makes has no value yet.
    let (_, class) = infer(classes.filter(|(_, class)| *class != Class::Void).collect());
    Some(if class == Class::Never { "none: it cannot give a value" } else { input.ast.class_name(class) }.into())
}

fn entry_that<'a>(input: &'a Input<'a>, run: impl Fn(&mut Body<'_, 'a>)) -> CompiledEntry {
    let write = |body: &mut Body<'_, 'a>| {
        run(body);
        body.give(Value::VOID);
    };
    let (walk, function) = settle(input, widest(input), false, |walk| walk.top_level(Some(Class::Void), &write).id);
    CompiledEntry {
        persistent: walk.slots.values().copied().collect(),
        ..CompiledEntry::new(walk.linker.finish(function))
    }
}

fn widest(input: &Input) -> Facts {
    let mut facts = Facts::new(input.variables.len(), input.every_class());
    let usage = Usage { is_changed: true, has_changed_parts: true, is_changed_inside: true, is_shared: true };
    input.variables.indices().filter(|&id| input.variables[id].is_global).for_each(|id| facts.widen_usage(id, usage));
    [Feature::LendsParts, Feature::FunctionalChangesArgument].into_iter().for_each(|feature| facts.note(feature));
    facts
}

/// The entry's statements, and apart from them a last one that is an expression with a value to show.
fn statements(ast: &Ast) -> (Vec<&Statement>, Option<&Expression>) {
    let mut all: Vec<_> = ast.modules[ast.first_to_run..].iter().flat_map(|module| &module.statements).collect();
    match all.last() {
        Some(Statement::Expression(last)) if !matches!(last.kind, Kind::Assign(..) | Kind::AssignEach(_)) => {
            all.pop();
            (all, Some(last))
        }
        _ => (all, None),
    }
}

impl Body<'_, '_> {
    /// Gives the value to show.
    fn entry(&mut self) -> Option<Value> {
        let (statements, shown) = statements(self.input.ast);
        statements.into_iter().for_each(|statement| self.block(std::slice::from_ref(statement)));
        self.outcome(shown?).map(|outcome| outcome.value)
    }
}
