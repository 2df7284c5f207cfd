//! Checks what backends and passes assume: types agree, variables are in scope and defined once,
//! and every jump has a target.

use super::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

type Verdict = Result<(), String>;

/// Says what is wrong with the program, if anything is. A fault is a bug in the compiler.
pub fn verify(program: &Program) -> Verdict {
    let roots = program.globals.iter().map(|global| (global.initializer, global.ty));
    for (id, result) in roots.chain([(program.entry, TypeId::VOID)]) {
        let function = &program.functions[id];
        require(function.parameters.is_empty() && function.result == result, || {
            format!("`{}` has the wrong type for an entry or an initializer", function.name)
        })?;
    }
    for variant in &program.types.variants {
        let parent = variant.parent.map(|parent| &program.types[parent]);
        let extends = |parent: &Variant| parent.data == variant.data && variant.fields.starts_with(&parent.fields);
        require(parent.is_none_or(extends), || format!("`{}` does not extend its parent", variant.name))?;
    }
    for (id, function) in program.functions.iter_enumerated() {
        Verifier::check(program, function).map_err(|fault| format!("in {}@{}: {fault}", function.name, id.index()))?;
    }
    Ok(())
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

#[derive(Clone, Copy, PartialEq)]
enum Life {
    Unborn,
    InScope,
    Ended,
}

struct Target<'a> {
    variables: &'a [Var],
    reached: bool,
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    lives: IndexVec<Var, Life>,
    scope: Vec<Var>,
    targets: FxHashMap<Label, Target<'a>>,
    seen_labels: FxHashSet<Label>,
}

impl<'a> Verifier<'a> {
    fn check(program: &'a Program, function: &'a Function) -> Verdict {
        let mut verifier = Self {
            program,
            function,
            lives: index_vec![Life::Unborn; function.variables.len()],
            scope: Vec::new(),
            targets: FxHashMap::default(),
            seen_labels: FxHashSet::default(),
        };
        verifier.define(&function.parameters)?;
        verifier.block(&function.body)
    }

    fn define(&mut self, variables: &[Var]) -> Verdict {
        for &var in variables {
            require(self.lives[var] == Life::Unborn, || format!("%{} is defined twice", var.index()))?;
            self.lives[var] = Life::InScope;
            self.scope.push(var);
        }
        Ok(())
    }

    fn type_of(&self, operand: &Operand) -> Result<TypeId, String> {
        match operand {
            Operand::Var(var) if self.lives[*var] != Life::InScope => Err(format!("%{} is not in scope", var.index())),
            Operand::Constant(Constant::Double(x)) if !x.is_finite() => Err(format!("{x} is not finite")),
            _ => Ok(self.function.type_of(operand)),
        }
    }

    fn same(&self, found: TypeId, wanted: TypeId) -> Verdict {
        let types = &self.program.types;
        require(found == wanted, || format!("found {}, wanted {}", types.describe(found), types.describe(wanted)))
    }

    fn expect(&self, operand: &Operand, wanted: TypeId) -> Verdict {
        self.same(self.type_of(operand)?, wanted).map_err(|fault| format!("{operand:?}: {fault}"))
    }

    fn expect_all(&self, operands: &[Operand], wanted: impl ExactSizeIterator<Item = TypeId>) -> Verdict {
        require(operands.len() == wanted.len(), || format!("{operands:?} are not {} operands", wanted.len()))?;
        operands.iter().zip(wanted).try_for_each(|(operand, ty)| self.expect(operand, ty))
    }

    fn expect_for(&self, operands: &[Operand], variables: &[Var]) -> Verdict {
        self.expect_all(operands, variables.iter().map(|&var| self.function.variables[var].ty))
    }

    fn block(&mut self, block: &'a Block) -> Verdict {
        let depth = self.scope.len();
        for statement in &block.statements {
            match statement {
                Statement::Let { target, value } => self
                    .expression(value, self.function.variables[*target].ty)
                    .map_err(|fault| format!("%{}: {fault}", target.index()))?,
                Statement::If { condition, then, .. } => {
                    self.expect(condition, TypeId::BOOL)?;
                    self.block(then)?;
                }
                Statement::Join { label, results, body } => {
                    let reached = self.labelled(*label, results, body)?;
                    require(reached, || format!("nothing jumps to L{}", label.index()))?;
                }
            }
            self.define(statement.defined())?;
        }
        self.terminator(&block.end)?;
        for var in self.scope.drain(depth..) {
            self.lives[var] = Life::Ended;
        }
        Ok(())
    }

    /// Checks a body that may jump to `label`, and tells whether it does.
    fn labelled(&mut self, label: Label, variables: &'a [Var], body: &'a Block) -> Result<bool, String> {
        let fresh = self.seen_labels.insert(label) && label.raw() < self.function.label_count;
        require(fresh, || format!("L{} is not a fresh label", label.index()))?;
        self.targets.insert(label, Target { variables, reached: false });
        self.block(body)?;
        Ok(self.targets.remove(&label).is_some_and(|target| target.reached))
    }

    fn terminator(&mut self, end: &'a Terminator) -> Verdict {
        match end {
            Terminator::Return(value) => self.expect(value, self.function.result),
            Terminator::TailCall(call) => self.call(call, self.function.result),
            Terminator::Jump { label, arguments } => {
                let target =
                    self.targets.get_mut(label).ok_or_else(|| format!("L{} is not in scope", label.index()))?;
                target.reached = true;
                let variables = target.variables;
                self.expect_for(arguments, variables)
            }
            Terminator::Loop { label, parameters, initial, body } => {
                self.expect_for(initial, parameters)?;
                self.define(parameters)?;
                self.labelled(*label, parameters, body).map(drop)
            }
            Terminator::Switch { value, arms, default } => {
                require(!arms.is_empty(), || "a switch has no arm".into())?;
                let mut seen = FxHashSet::default();
                for (variant, arm) in arms {
                    require(seen.insert(variant), || "a switch names a variant twice".into())?;
                    self.expect(value, self.program.types.of_variant(*variant))?;
                    self.block(arm)?;
                }
                default.iter().try_for_each(|default| self.block(default))
            }
            Terminator::Fail { message, site } => {
                self.expect(message, TypeId::STR)?;
                self.expect(site, TypeId::STR)
            }
            Terminator::Unreachable => Ok(()),
        }
    }

    fn expression(&self, value: &Expression, ty: TypeId) -> Verdict {
        let types = &self.program.types;
        match value {
            Expression::Primitive { primitive, arguments } => {
                let signature = primitive.signature();
                let mut parameter = [None; 2];
                let mut fits = arguments.len() == signature.parameters.len();
                for (argument, shape) in arguments.iter().zip(signature.parameters) {
                    fits &= shape.accepts(self.type_of(argument)?, &mut parameter, types);
                }
                fits &= signature.result.accepts(ty, &mut parameter, types);
                require(fits, || format!("`{}` does not have these types", primitive.name()))
            }
            Expression::Call(call) => self.call(call, ty),
            Expression::Closure { function, captures, .. } => {
                let function = &self.program.functions[*function];
                self.expect_all(captures, function.parameter_types().take(captures.len()))?;
                let parameters = function.parameter_types().skip(captures.len()).collect();
                require(types[ty] == Type::Function { parameters, result: function.result }, || {
                    format!("a closure of `{}` is not a {}", function.name, types.describe(ty))
                })
            }
            Expression::Construct { variant, fields } => {
                self.expect_all(fields, types[*variant].fields.iter().copied())?;
                self.same(types.of_variant(*variant), ty)
            }
            Expression::Field { value, variant, index } => self.same(self.field(value, *variant, *index)?, ty),
            Expression::WithField { value, variant, index, field } => {
                self.expect(field, self.field(value, *variant, *index)?)?;
                self.expect(value, ty)
            }
            Expression::Global(global) => self.same(self.program.globals[*global].ty, ty),
        }
    }

    fn field(&self, value: &Operand, variant: VariantId, index: u32) -> Result<TypeId, String> {
        self.expect(value, self.program.types.of_variant(variant))?;
        let variant = &self.program.types[variant];
        variant.fields.get(index as usize).copied().ok_or_else(|| format!("`{}` has no field {index}", variant.name))
    }

    fn call(&self, call: &Call, ty: TypeId) -> Verdict {
        match &call.callee {
            Callee::Direct(function) => {
                let function = &self.program.functions[*function];
                self.expect_all(&call.arguments, function.parameter_types())
                    .and_then(|()| self.same(function.result, ty))
                    .map_err(|fault| format!("calling `{}`: {fault}", function.name))
            }
            Callee::Closure(closure) => {
                let Type::Function { parameters, result } = &self.program.types[self.type_of(closure)?] else {
                    return Err(format!("{closure:?} is not a function"));
                };
                self.expect_all(&call.arguments, parameters.iter().copied())?;
                self.same(*result, ty)
            }
        }
    }
}
