//! Lowers loops, and the ways of leaving early. The builder makes the variables that a loop assigns its parameters.

use super::*;

/// Where `break` and `continue` go.
#[derive(Clone, Copy)]
pub struct LoopLabels {
    pub exit: ir::Label,
    pub next: ir::Label,
}

impl Body<'_, '_> {
    /// `start` begins a round, or leaves through the label that it is given. `step` turns what that gives into the
    /// parameters of the next round.
    fn repeat<T>(
        &mut self,
        initial: Vec<Operand>,
        body: ExprId,
        start: impl FnOnce(&mut Self, Vec<Operand>, ir::Label) -> T,
        step: impl FnOnce(&mut Self, T) -> Vec<Operand>,
    ) {
        let exit = self.code.open_join();
        let (again, parameters) = self.code.open_loop(initial);
        let state = start(self, parameters, exit);
        let next = self.code.open_join();
        self.loops.push(LoopLabels { exit, next });
        self.value(body);
        self.loops.pop();
        self.code.jump(next, []);
        self.code.close_join(next, &[]);
        let following = step(self, state);
        self.code.jump(again, following);
        self.code.close_loop(again);
        self.code.close_join(exit, &[]);
    }

    pub fn while_loop(&mut self, condition: ExprId, body: ExprId) {
        self.repeat(Vec::new(), body, |this, _, exit| this.require(condition, true, exit), |_, ()| Vec::new());
    }

    pub fn for_loop(&mut self, pattern: PatternId, items: ExprId, body: ExprId) {
        if let ExprKind::Range { from, to } = self.program.ast[items].kind {
            let (from, to) = (self.value(from), self.value(to));
            return self.count(from, to, body, |this, number| this.destructure(pattern, number));
        }
        let (collection, ty, at) = (self.value(items), self.type_of(items), self.at_expr(items));
        let (element, arguments) = (self.variable_type(pattern), self.lowerer.types.arguments(ty));
        let list = match self.lowerer.types.head(ty) {
            head @ (Head::Array | Head::Bytes) => {
                let (measure, read) = match head {
                    Head::Array => (Primitive::ArrayLength, Primitive::ArrayGet),
                    _ => (Primitive::BytesLength, Primitive::BytesAt),
                };
                let length = self.code.primitive(TypeId::INT, measure, [collection.clone()]);
                return self.count(Operand::int(0), length, body, |this, index| {
                    let item = this.code.primitive(element, read, [collection, index]);
                    this.destructure(pattern, item);
                });
            }
            Head::List => collection,
            Head::Str => self.call_library(LibraryFunction::StrChars, &[], vec![collection], at),
            _ if self.lowerer.is_library_type(ty, LibraryType::Set) => {
                self.call_library(LibraryFunction::SetToList, &arguments, vec![collection], at)
            }
            _ => self.call_library(LibraryFunction::DictEntries, &arguments, vec![collection], at),
        };
        let start = |this: &mut Self, rest: Vec<Operand>, exit| {
            let is_empty = this.code.primitive(TypeId::BOOL, Primitive::ListIsEmpty, rest.clone());
            this.branch(is_empty, true, |this| this.code.jump(exit, []));
            let item = this.code.primitive(element, Primitive::ListHead, rest.clone());
            let tail = this.code.primitive(this.code.type_of(&rest[0]), Primitive::ListTail, rest);
            this.destructure(pattern, item);
            tail
        };
        self.repeat(vec![list], body, start, |_, tail| vec![tail]);
    }

    fn count(&mut self, from: Operand, to: Operand, body: ExprId, bind: impl FnOnce(&mut Self, Operand)) {
        let start = |this: &mut Self, mut number: Vec<Operand>, exit| {
            let number = number.remove(0);
            let is_inside = this.code.primitive(TypeId::BOOL, Primitive::IntLess, [number.clone(), to]);
            this.branch(is_inside, false, |this| this.code.jump(exit, []));
            bind(this, number.clone());
            number
        };
        self.repeat(vec![from], body, start, |this, number| {
            vec![this.code.primitive(TypeId::INT, Primitive::IntAdd, [number, Operand::int(1)])]
        });
    }

    /// `value?`
    pub fn propagate(&mut self, expr: ExprId, value: ExprId) -> Operand {
        let (outcome, ty, at) = (self.value(value), self.type_of(value), self.at_expr(value));
        let (is_option, arguments) =
            (self.lowerer.is_library_type(ty, LibraryType::Option), self.lowerer.types.arguments(ty));
        let Some(&function) = self.program.resolution(expr.unit).left_by.get(&expr) else {
            let unwrap = if is_option { LibraryFunction::OptionUnwrap } else { LibraryFunction::ResultOrFail };
            return self.call_library(unwrap, &arguments, vec![outcome], at);
        };
        // In both enums, the variant with the value comes first.
        let [present, absent] = [0, 1].map(|position| self.lowerer.variant_at(self.code.type_of(&outcome), position));
        let (result, inner, next) =
            (self.lower(self.program.result_type(function)), self.lowerer.lower(arguments[0]), self.code.open_join());
        let goes_on = self.block(|this| {
            let inner = this.field(&outcome, present, 0);
            this.code.jump(next, [inner]);
        });
        let leaves = self.block(|this| {
            let error = Vec::from_iter((!is_option).then(|| this.field(&outcome, absent, 0)));
            let passed = this.construct(this.lowerer.variant_at(result, 1), error);
            this.hand_over(passed, Destination::Return);
        });
        self.code.end(Terminator::Switch {
            value: outcome,
            arms: vec![(present, goes_on), (absent, leaves)],
            default: None,
        });
        self.code.close_join(next, &[inner]).remove(0)
    }
}
