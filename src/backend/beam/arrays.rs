//! An array is a tree of tuples (see `ted_array`), unless the program never changes one of its type. Then it is one
//! tuple, which the generated code reads by itself.

use super::function::Emitter;
use super::syntax::{call, erlang};
use crate::ir::{Expression, Operand, Primitive, Program, Shape, TypeId};
use rustc_hash::FxHashSet;

/// The types of the arrays that some primitive needs as trees.
pub fn tree_types(program: &Program) -> FxHashSet<TypeId> {
    let mut types = FxHashSet::default();
    for function in &program.functions {
        function.body.each_expression(&mut |value| {
            if let Expression::Primitive { primitive, arguments } = value
                && !matches!(primitive, Primitive::ArrayGet | Primitive::ArrayLength)
            {
                let typed = arguments.iter().zip(primitive.signature().parameters);
                types.extend(
                    typed.filter(|(_, shape)| matches!(shape, Shape::Array(_))).map(|it| function.type_of(it.0)),
                );
            }
        });
    }
    types
}

impl Emitter<'_> {
    pub fn is_fixed(&self, array: TypeId) -> bool {
        !self.context.tree_types.contains(&array)
    }

    /// `case A of {_, 0, Root} -> element(I + 1, Root); _ -> ted_array:get(A, I) end`
    pub fn read_fixed(&mut self, arguments: &[Operand]) -> String {
        let (values, [length, root, other]) = (self.values(arguments), [(); 3].map(|()| self.temporary()));
        let flat = erlang("element", [&erlang("+", [&values[1], "1"]), &root]);
        let (array, tree) = (&values[0], call("ted_array", "get", &values));
        format!("case {array} of <{{{length}, 0, {root}}}> when 'true' -> {flat} <{other}> when 'true' -> {tree} end")
    }
}
