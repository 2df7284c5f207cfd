//! Lets another language's front end build a program that calls the library, where its run-time support is written.

use super::*;
use crate::frontend::ted::Workspace;

/// Some modules of `stdlib/`. Each definition is parsed and checked when it is first used.
pub struct Library {
    checked: Checked,
    changes: Changes,
}

/// A program that is being built. Only the parts of the library that it asks for are lowered.
pub struct Linker<'a>(Lowerer<'a>);

/// A function of the library, as the IR knows it. Its errors are placed by the `at` of the call.
#[derive(Clone)]
pub struct Linked {
    pub id: ir::FunctionId,
    pub parameters: Vec<TypeId>,
    pub result: TypeId,
}

impl Library {
    pub fn load(names: &[&str], sources: &mut Sources) -> Self {
        let mut workspace = Workspace::default();
        workspace.add_library(names.iter().copied(), sources);
        Self { checked: workspace.program, changes: Changes::default() }
    }

    pub fn linker<'a>(&'a self, sources: &'a Sources) -> Linker<'a> {
        Linker(Lowerer::new(&self.checked, &self.changes, sources))
    }
}

impl Linker<'_> {
    /// For the front end's own types, globals and functions.
    pub fn program(&mut self) -> &mut ir::ProgramBuilder {
        &mut self.0.output
    }

    pub fn location(&mut self, span: Span) -> ir::Location {
        self.0.line(span)
    }

    /// A function without type parameters.
    pub fn function(&mut self, module: &str, name: &str) -> Linked {
        let lowerer = &mut self.0;
        let (program, function) = (lowerer.program, lowerer.named_function(module, name));
        let declared = program.parameter_types(function).into_iter();
        let mut lower = |ty| {
            let erased = lowerer.erase(ty, &mut Instance::default());
            lowerer.lower(erased)
        };
        let (parameters, result) = (declared.map(&mut lower).collect(), lower(program.result_type(function)));
        Linked { id: lowerer.request(Job::Function(function, Vec::new())), parameters, result }
    }

    /// Makes every call of a library function go to one that the front end defines. It comes before any such call.
    pub fn replace(&mut self, module: &str, name: &str) -> ir::FunctionId {
        let (id, function) = (self.0.output.declare(), self.0.named_function(module, name));
        self.0.functions.insert(Job::Function(function, Vec::new()), id);
        id
    }

    /// A variant of an enum without type parameters.
    pub fn variant(&mut self, module: &str, name: &str) -> ir::VariantId {
        let lowerer = &mut self.0;
        let Some(Definition::Variant(variant)) = lowerer.program.in_library(module, Role::Variant, name) else {
            unreachable!("the library defines `{module}.{name}`")
        };
        let variant = &lowerer.program.ast[variant];
        let erased = lowerer.types.make(Head::Data(variant.data), []);
        let ty = lowerer.lower(erased);
        lowerer.variant_at(ty, variant.position)
    }

    /// Writes the end of a library's entry, given the name, the place and the closure of each function of a double.
    pub fn export(&mut self, code: &mut ir::FunctionBuilder, functions: Vec<(String, Span, Operand)>) {
        let ty = self.0.types.function(&[Type::DOUBLE], Type::DOUBLE);
        let export =
            |(name, span, closure)| (host_types::Heading { name, span, parameters: vec!["x".into()], ty }, closure);
        self.0.export(code, functions.into_iter().map(export).collect());
    }

    pub fn finish(self, entry: ir::FunctionId) -> ir::Program {
        self.0.finish(entry)
    }
}

impl Lowerer<'_> {
    fn named_function(&self, module: &str, name: &str) -> FunctionId {
        match self.program.in_library(module, Role::Value, name) {
            Some(Definition::Function(function)) => function,
            _ => unreachable!("the library defines `{module}.{name}`"),
        }
    }
}
