//! Writes the entry of a program that runs one of a file's tests.

use super::*;
use crate::frontend::ted::TEST_RETURNED;

impl Lowerer<'_> {
    pub(super) fn test_runner(&mut self, tests: &[FunctionId]) -> ir::Function {
        let texts = self.output.types.intern(ir::Type::List(TypeId::STR));
        let (mut body, _) = Body::generated(self, "tests".into(), &[], Type::VOID);
        let arguments = body.code.primitive(texts, Primitive::Arguments, []);
        let chosen = body.code.primitive(TypeId::STR, Primitive::ListHead, [arguments]);
        for (position, &test) in tests.iter().enumerate() {
            let is_chosen = body.equal(chosen.clone(), Operand::str(&position.to_string()), Type::STR, None);
            body.branch(is_chosen, true, |body| {
                let outcome = body.lowerer.outcome_of(test, &mut Instance::default());
                let value = body.invoke(
                    Job::Function(test, vec![Type::VOID; body.program.ast[test].generics.len()]),
                    Vec::new(),
                    outcome,
                    None,
                );
                let at = Some(body.lowerer.line(body.program.ast[test].name.span));
                body.require_success(value, outcome, at);
                body.code.primitive(TypeId::VOID, Primitive::WriteErrorLine, [Operand::str(TEST_RETURNED)]);
                body.hand_over(Operand::VOID, Destination::Return);
            });
        }
        body.give(Operand::VOID)
    }
}

impl Body<'_, '_> {
    /// A test that gives `FALSE`, `Err` or `None` has failed, also if that is inside `Ok` or `Some`.
    fn require_success(&mut self, value: Operand, ty: Type, at: Option<ir::Location>) {
        let arguments = self.lowerer.types.arguments(ty);
        let check = match ty {
            Type::BOOL => LibraryFunction::TestTrue,
            _ if self.lowerer.is_library_type(ty, LibraryType::Option) => LibraryFunction::TestSome,
            _ if self.lowerer.is_library_type(ty, LibraryType::Result) => LibraryFunction::TestOk,
            _ => return,
        };
        let inner = self.call_library(check, &arguments, vec![value], at);
        arguments.first().into_iter().for_each(|&ty| self.require_success(inner.clone(), ty, at));
    }
}
