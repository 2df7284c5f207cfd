//! One entry of the REPL. What earlier entries did and later ones will do is not seen, so the facts start at their widest.

use super::facts::{Habit, Usage};
use super::*;
use crate::frontend::conversation::idle_entry;

/// The program, the entry's function, and the globals that hold the variables.
pub fn turn(input: &Input) -> (ir::Program, ir::FunctionId, Vec<ir::GlobalId>) {
    let every_class = input.needs.classes.iter().copied().chain(input.ast.classes.indices().map(Class::User));
    let mut facts = Facts::new(input.variables.len(), every_class);
    let usage = Usage { is_changed: true, has_changed_parts: true, is_changed_inside: true, is_shared: true };
    input.variables.indices().filter(|&id| input.variables[id].is_global).for_each(|id| facts.widen_usage(id, usage));
    [Habit::LendsParts, Habit::FunctionalChangesArgument].into_iter().for_each(|habit| facts.note(habit));
    let (mut walk, function) = settle(input, facts, false, Walk::entry);
    let (lasting, entry) = (walk.slots.values().copied().collect(), idle_entry(walk.linker.program()));
    (walk.linker.finish(entry), function, lasting)
}

impl<'a> Walk<'a> {
    fn entry(&mut self) -> ir::FunctionId {
        let modules = &self.input.ast.modules[self.input.ast.first_to_run..];
        let write = |body: &mut Body<'_, 'a>| {
            let mut statements: Vec<&Statement> = modules.iter().flat_map(|module| &module.statements).collect();
            let is_shown = |last: &mut &Statement| matches!(last, Statement::Expression(it) if !matches!(it.kind, Kind::Assign(..) | Kind::AssignEach(_)));
            let shown = statements.pop_if(is_shown);
            statements.into_iter().for_each(|statement| body.block(std::slice::from_ref(statement)));
            if let (Some(Statement::Expression(expression)), true) = (shown, body.code.is_live()) {
                body.announce(expression);
            }
            body.give(Value::VOID);
        };
        self.instance(
            Job::Main,
            "main",
            modules.last().map(|module| Span::new(module.file, 0, 0)),
            Some(Class::Void),
            &write,
        )
        .id
    }
}

impl<'a> Body<'_, 'a> {
    fn announce(&mut self, expression: &'a Expression) -> Option<()> {
        let value = self.outcome(expression).map(|outcome| outcome.value).filter(|value| value.class != Class::Void)?;
        let (boxed, done) = (self.boxed(&value), self.code.open_join());
        self.when(&boxed, &[Class::Void], |this| this.code.jump(done, []));
        let arguments = self.convert(value, Class::String).map(|text| [text.operand, boxed]);
        arguments.map(|arguments| self.library("Ulan", "announce", arguments));
        self.code.jump(done, []);
        self.code.close_join(done, &[]);
        Some(())
    }
}
