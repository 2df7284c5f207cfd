//! The IR as text, for `ted emit ir` and for snapshots.

use super::*;
use std::fmt::{self, Display, Formatter};

fn listed<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

impl Types {
    pub fn describe(&self, ty: TypeId) -> String {
        match &self[ty] {
            Type::Void => "void".into(),
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Double => "double".into(),
            Type::Str => "str".into(),
            Type::Bytes => "Bytes".into(),
            Type::OpenFile => "OpenFile".into(),
            Type::List(inner) => format!("List<{}>", self.describe(*inner)),
            Type::Array(inner) => format!("Array<{}>", self.describe(*inner)),
            Type::Table(key, value) => format!("Table<{}, {}>", self.describe(*key), self.describe(*value)),
            Type::HostTerm => "HostTerm".into(),
            Type::Cell(inner) => format!("Cell<{}>", self.describe(*inner)),
            Type::Mailbox(inner) => format!("Mailbox<{}>", self.describe(*inner)),
            Type::Function { parameters, result } => {
                format!("fun({}) {}", listed(parameters, |&ty| self.describe(ty)), self.describe(*result))
            }
            Type::Data(data) => format!("{}#{}", self[*data].name, data.index()),
        }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let types = &self.types;
        for (id, data) in types.data.iter_enumerated() {
            let variants = data.variants.iter().map(|&variant| {
                let Variant { name, parent, fields, .. } = &types[variant];
                let parent = parent.map_or_else(String::new, |parent| format!(" extends {}", types[parent].name));
                format!("{name}({}){parent}", listed(fields, |&ty| types.describe(ty)))
            });
            writeln!(out, "data {}#{} = {}", data.name, id.index(), variants.collect::<Vec<_>>().join(" | "))?;
        }
        for (id, global) in self.globals.iter_enumerated() {
            let (ty, initializer) = (types.describe(global.ty), self.function_name(global.initializer));
            writeln!(out, "global {}${}: {ty} = {initializer}()", global.name, id.index())?;
        }
        writeln!(out, "entry {}", self.function_name(self.entry))?;
        for (id, function) in self.functions.iter_enumerated() {
            let printer = Printer { program: self, function };
            let (parameters, result) = (printer.typed(&function.parameters), types.describe(function.result));
            writeln!(out, "\nfun {}({parameters}) {result}:", self.function_name(id))?;
            printer.block(out, &function.body, 1)?;
        }
        Ok(())
    }
}

impl Program {
    fn function_name(&self, id: FunctionId) -> String {
        format!("{}@{}", self.functions[id].name, id.index())
    }
}

struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Printer<'_> {
    fn block(&self, out: &mut Formatter, block: &Block, depth: usize) -> fmt::Result {
        let indent = "    ".repeat(depth);
        for statement in &block.statements {
            match statement {
                Statement::Let { target, value } => {
                    writeln!(out, "{indent}{} = {}", self.typed(&[*target]), self.expression(value))?;
                }
                Statement::If { condition, when, then } => {
                    writeln!(out, "{indent}{} {}:", if *when { "if" } else { "unless" }, self.operand(condition))?;
                    self.block(out, then, depth + 1)?;
                }
                Statement::Join { label, results, body } => {
                    writeln!(out, "{indent}join L{}({}):", label.index(), self.typed(results))?;
                    self.block(out, body, depth + 1)?;
                }
            }
        }
        write!(out, "{indent}")?;
        match &block.end {
            Terminator::Return(value) => writeln!(out, "return {}", self.operand(value)),
            Terminator::TailCall(call) => writeln!(out, "tail {}", self.call(call)),
            Terminator::Jump { label, arguments } => {
                writeln!(out, "jump L{}({})", label.index(), self.operands(arguments))
            }
            Terminator::Loop { label, parameters, initial, body } => {
                writeln!(
                    out,
                    "loop L{}({}) from ({}):",
                    label.index(),
                    self.typed(parameters),
                    self.operands(initial)
                )?;
                self.block(out, body, depth + 1)
            }
            Terminator::Switch { value, arms, default } => {
                writeln!(out, "switch {}:", self.operand(value))?;
                let arms = arms.iter().map(|(variant, arm)| (self.program.types[*variant].name.as_str(), arm));
                arms.chain(default.iter().map(|default| ("_", &**default))).try_for_each(|(name, arm)| {
                    writeln!(out, "{indent}    case {name}:")?;
                    self.block(out, arm, depth + 2)
                })
            }
            Terminator::Fail { message, site } => {
                writeln!(out, "fail({}, {})", self.operand(message), self.operand(site))
            }
            Terminator::Unreachable => writeln!(out, "unreachable"),
        }
    }

    fn expression(&self, value: &Expression) -> String {
        let variant_name = |variant: &VariantId| &self.program.types[*variant].name;
        match value {
            Expression::Primitive { primitive, arguments } => {
                format!("{}({})", primitive.name(), self.operands(arguments))
            }
            Expression::Call(call) => self.call(call),
            Expression::Closure { function, captures, .. } => {
                format!("closure {}[{}]", self.program.function_name(*function), self.operands(captures))
            }
            Expression::Construct { variant, fields } => {
                format!("new {}({})", variant_name(variant), self.operands(fields))
            }
            Expression::Field { value, variant, index } => {
                format!("{}.{}.{index}", self.operand(value), variant_name(variant))
            }
            Expression::WithField { value, variant, index, field } => {
                format!("{} with {}.{index} = {}", self.operand(value), variant_name(variant), self.operand(field))
            }
            Expression::Global(id) => format!("{}${}", self.program.globals[*id].name, id.index()),
        }
    }

    fn call(&self, call: &Call) -> String {
        let callee = match &call.callee {
            Callee::Direct(function) => self.program.function_name(*function),
            Callee::Closure(closure) => self.operand(closure),
        };
        format!("call {callee}({})", self.operands(&call.arguments))
    }

    fn var(&self, var: Var) -> String {
        format!("{}%{}", self.function.variables[var].name.as_deref().unwrap_or(""), var.index())
    }

    fn typed(&self, variables: &[Var]) -> String {
        let types = &self.program.types;
        listed(variables, |&var| format!("{}: {}", self.var(var), types.describe(self.function.variables[var].ty)))
    }

    fn operands(&self, operands: &[Operand]) -> String {
        listed(operands, |operand| self.operand(operand))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Var(var) => self.var(*var),
            Operand::Constant(Constant::Void) => "NULL".into(),
            Operand::Constant(Constant::Bool(value)) => if *value { "TRUE" } else { "FALSE" }.into(),
            Operand::Constant(Constant::Int(value)) => value.to_string(),
            Operand::Constant(Constant::Double(value)) => format!("{value:?}"),
            Operand::Constant(Constant::Str(text)) => format!("{text:?}"),
            Operand::Constant(Constant::EmptyList(_)) => "[]".into(),
            Operand::Constant(Constant::Site(site)) => format!("<{}>", self.program.site_text(*site)),
        }
    }
}
