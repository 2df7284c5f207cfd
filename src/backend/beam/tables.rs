//! Tables are maps. A map has no positions, so looking for a key gives 0 or -1, and binds the value beside that.

use super::function::Emitter;
use super::syntax::{call, erlang};
use crate::ir::{Expression, Function, Operand, Primitive, Var};
use rustc_hash::FxHashSet;

/// The positions that are looked for and then used. One that is only handed to a change costs no search.
pub fn needed_positions(function: &Function) -> FxHashSet<Var> {
    let (mut found, mut ignored) = (FxHashSet::default(), FxHashSet::default());
    function.body.each_definition(&mut |target, value| match value {
        Expression::Primitive { primitive: Primitive::TableFind, .. } => _ = found.insert(target),
        Expression::Primitive { primitive: Primitive::TablePut | Primitive::TableRemove, arguments } => {
            ignored.insert(std::ptr::from_ref(&arguments[2]));
        }
        _ => {}
    });
    let mut needed = FxHashSet::default();
    if !found.is_empty() {
        function.body.each_operand(&mut |operand| {
            let is_needed = |var: &Var| found.contains(var) && !ignored.contains(&std::ptr::from_ref(operand));
            needed.extend(operand.as_var().filter(is_needed));
        });
    }
    needed
}

fn value_at(position: Var) -> String {
    format!("Found{}", position.index())
}

impl Emitter<'_> {
    /// `case Map of #{Key := Value} -> <0, Value>; _ -> <-1, nil> end`
    pub fn table_find(&mut self, target: Var, arguments: &[Operand]) -> String {
        if !self.needed_positions.contains(&target) {
            return "0".into();
        }
        let (table, key) = (self.value(&arguments[0]), self.key(&arguments[1]));
        let [position, value, other] = [(); 3].map(|()| self.temporary());
        self.out.line(format!(
            "let <{position}, {}> = case {table} of <~{{{key} := {value}}}~> when 'true' -> <0, {value}> \
             <{other}> when 'true' -> <-1, 'nil'> end in",
            value_at(target)
        ));
        position
    }

    pub fn table_value(&mut self, arguments: &[Operand]) -> String {
        match arguments[2].as_var().filter(|position| self.needed_positions.contains(position)) {
            Some(position) => value_at(position),
            None => erlang("map_get", [self.value(&arguments[1]), self.value(&arguments[0])]),
        }
    }

    /// erlc wants to be shown that it is a map.
    pub fn table_put(&mut self, arguments: &[Operand]) -> String {
        let (table, key, value) = (self.value(&arguments[0]), self.key(&arguments[1]), self.value(&arguments[3]));
        let (is_map, refusal) = (erlang("is_map", [&table]), erlang("error", ["'unreachable'"]));
        format!("case <> of <> when {is_map} -> ~{{{key} => {value} | {table}}}~ <> when 'true' -> {refusal} end")
    }

    pub fn table_remove(&mut self, arguments: &[Operand]) -> String {
        call("maps", "remove", [self.value(&arguments[1]), self.value(&arguments[0])])
    }

    /// The syntax of maps takes no binary in place of a variable.
    fn key(&mut self, key: &Operand) -> String {
        let key = self.value(key);
        self.bind_temporary(key)
    }
}
