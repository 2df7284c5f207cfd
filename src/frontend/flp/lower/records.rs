//! Structs. A value carries the number of its declaration, from which the place of a field follows.

use super::*;

/// A function from the number of a struct to the place of this field in it, or to -1.
pub(super) fn position_table(ast: &Ast, field: &str) -> ir::Function {
    let mut code = FunctionBuilder::new(format!("position of {field}"), None, TypeId::INT);
    let given = code.parameter(TypeId::INT);
    for (layout, structure) in ast.structs.iter().enumerate() {
        if let Some(position) = structure.fields.iter().position(|&name| &*ast.names[name].text == field) {
            let is_it = code.primitive(TypeId::BOOL, ir::Primitive::IntEqual, [given.clone(), Operand::int(layout)]);
            code.end_if(is_it, true, Terminator::Return(Operand::int(position)));
        }
    }
    code.end(Terminator::Return(Operand::int(-1)));
    code.finish()
}

impl Body<'_, '_, '_> {
    pub(super) fn record(&mut self, name: NameId, values: &[ExprId]) -> Operand {
        let values = self.values(values);
        let layout = match &self.resolution.layouts[&name] {
            Ok(layout) => *layout,
            Err(message) => return self.fail(message),
        };
        let names = &self.ast.names;
        let fields: Vec<&str> = self.ast.structs[layout].fields.iter().map(|&field| &*names[field].text).collect();
        let heading = format!("{} ({})", names[name].text, fields.join(" "));
        let values = self.list(values);
        self.library("record", [Operand::int(layout), Operand::str(&heading), values])
    }

    /// Calls the library with the operands, of which the first is the struct, and with the field's place and name.
    pub(super) fn access(&mut self, function: &str, operands: &[ExprId], field: NameId) -> Operand {
        let (mut operands, field) = (self.values(operands), &self.ast.names[field].text);
        let (layout, table) =
            (self.library("layout", &operands[..1]), self.lowerer.request(Job::Position(field.clone())));
        operands.extend([self.invoke(table, vec![layout], TypeId::INT, Position::Inner), Operand::str(field)]);
        self.library(function, operands)
    }
}
