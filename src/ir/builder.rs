//! Builds programs and functions in the order in which they run.

mod locals;
mod sites;
#[cfg(test)]
mod tests;

pub use locals::{Local, LocalValue};

use super::*;
use index_vec::IndexVec;
use locals::Locals;
use std::sync::Arc;

/// A program whose functions can be named before they are written.
#[derive(Default)]
pub struct ProgramBuilder {
    pub types: Types,
    pub globals: IndexVec<GlobalId, Global>,
    pub files: IndexVec<FileIndex, String>,
    pub boundary: Boundary,
    functions: IndexVec<FunctionId, Option<Function>>,
}

impl ProgramBuilder {
    pub fn declare(&mut self) -> FunctionId {
        self.functions.push(None)
    }

    pub fn define(&mut self, id: FunctionId, function: Function) {
        self.functions[id] = Some(function);
    }

    pub fn finish(self, entry: FunctionId) -> Program {
        let functions = self.functions.into_iter().map(|f| f.expect("every declared function is defined")).collect();
        let mut program = Program {
            types: self.types,
            functions,
            globals: self.globals,
            files: self.files,
            entry,
            boundary: self.boundary,
        };
        sites::pass_to_library(&mut program);
        program
    }
}

/// A block that is still being written.
struct OpenBlock {
    statements: Vec<Statement>,
    end: Option<Terminator>,
    /// False for a block that was opened after its parent had ended.
    reachable: bool,
    start: locals::Path,
}

/// Writes one function. Whatever is written after a block has ended is dropped, so a front end
/// need not track which code is dead.
///
/// A [`Local`] can be assigned and read freely, and the builder passes it along the jumps that need it. So a loop with
/// `break` and `continue` is only its control flow:
///
/// ```text
/// join Break { loop Again { if not condition { jump Break }; join Continue { body; jump Continue }; jump Again } }
/// ```
pub struct FunctionBuilder<V = Operand> {
    function: Function,
    open: Vec<OpenBlock>,
    jumped_to: IndexVec<Label, bool>,
    /// The parameters and initial values that each open loop was given.
    loops: Vec<(Vec<Var>, Vec<Operand>)>,
    locals: Locals<V>,
}

impl FunctionBuilder {
    pub fn new(name: impl Into<String>, origin: Option<Location>, result: TypeId) -> Self {
        Self::with_local_values(name, origin, result)
    }
}

impl<V: LocalValue> FunctionBuilder<V> {
    /// For a front end whose locals hold more than an operand.
    pub fn with_local_values(name: impl Into<String>, origin: Option<Location>, result: TypeId) -> Self {
        let function = Function {
            name: name.into(),
            origin,
            parameters: Vec::new(),
            result,
            variables: IndexVec::new(),
            label_count: 0,
            inlining: Default::default(),
            body: Block::default(),
        };
        let body = OpenBlock { statements: Vec::new(), end: None, reachable: true, start: None };
        Self { function, open: vec![body], jumped_to: IndexVec::new(), loops: Vec::new(), locals: Locals::new() }
    }

    pub fn finish(mut self) -> Function {
        self.function.body = self.close();
        self.locals.finish(&mut self.function);
        self.function
    }

    pub fn type_of(&self, operand: &Operand) -> TypeId {
        self.function.type_of(operand)
    }

    pub fn parameter(&mut self, ty: TypeId) -> Operand {
        let var = self.function.new_var(ty);
        self.function.parameters.push(var);
        var.into()
    }

    /// Gives a variable its name in listings, unless it has one.
    pub fn name(&mut self, operand: &Operand, name: &Arc<str>) {
        if let Operand::Var(var) = operand {
            self.function.variables[*var].name.get_or_insert_with(|| name.clone());
        }
    }

    /// Gives the values of a local this name in listings.
    pub fn name_local(&mut self, local: Local, name: &Arc<str>) {
        self.locals.name(local, name);
    }

    /// The first assignment declares the local, which is then in scope to the end of the open block.
    pub fn assign(&mut self, local: Local, value: V) {
        self.locals.assign(local, value, &mut self.function);
    }

    /// The value of a local, if it is in scope.
    pub fn read(&mut self, local: Local) -> Option<V> {
        self.locals.read(local, &mut self.function)
    }

    /// The locals from outside an open join or loop that have been assigned on the way from its start to here.
    pub fn assigned_since(&self, label: Label) -> Vec<Local> {
        self.locals.assigned_since(label)
    }

    pub fn bind(&mut self, ty: TypeId, value: Expression) -> Operand {
        let target = self.function.new_var(ty);
        self.push(Statement::Let { target, value });
        target.into()
    }

    pub fn primitive(&mut self, ty: TypeId, primitive: Primitive, arguments: impl Into<Vec<Operand>>) -> Operand {
        self.bind(ty, Expression::Primitive { primitive, arguments: arguments.into() })
    }

    pub fn end(&mut self, mut end: Terminator) {
        if self.is_live() {
            if let Terminator::Jump { label, arguments } = &mut end {
                self.jumped_to[*label] = true;
                self.locals.jump(*label, arguments);
            }
            self.current().end = Some(end);
        }
    }

    pub fn jump(&mut self, label: Label, arguments: impl Into<Vec<Operand>>) {
        self.end(Terminator::Jump { label, arguments: arguments.into() });
    }

    /// Whether control can get to what is written next.
    pub fn is_live(&self) -> bool {
        self.open.last().is_some_and(|block| block.reachable && block.end.is_none())
    }

    /// Starts an inner block, which `close` or one of its kin ends.
    pub fn open(&mut self) {
        let (reachable, start) = (self.is_live(), self.locals.path());
        self.open.push(OpenBlock { statements: Vec::new(), end: None, reachable, start });
    }

    /// Its assignments reach only the code that it jumps to.
    pub fn close(&mut self) -> Block {
        let block = self.open.pop().expect("a block is open");
        self.locals.rewind(block.start);
        Block { statements: block.statements, end: block.end.unwrap_or_default() }
    }

    /// Closes the open block as the `then` of an `If`.
    pub fn close_if(&mut self, condition: Operand, when: bool) {
        let then = self.close();
        self.push(Statement::If { condition, when, then });
    }

    /// An `If` whose block is only a terminator.
    pub fn end_if(&mut self, condition: Operand, when: bool, end: Terminator) {
        self.open();
        self.end(end);
        self.close_if(condition, when);
    }

    /// Opens the body of a `Join`.
    pub fn open_join(&mut self) -> Label {
        let label = self.open_labelled();
        self.locals.open_join(label);
        label
    }

    /// Closes the body of a `Join`, and gives its results.
    pub fn close_join(&mut self, label: Label, types: &[TypeId]) -> Vec<Operand> {
        let body = self.close();
        let results: Vec<Var> = types.iter().map(|&ty| self.function.new_var(ty)).collect();
        let operands = results.iter().map(|&var| var.into()).collect();
        self.locals.close_join(label, &mut self.function);
        if self.jumped_to[label] {
            self.push(Statement::Join { label, results, body });
        } else if self.is_live() {
            self.current().statements.extend(body.statements);
            self.current().end = Some(body.end);
        }
        operands
    }

    /// Opens the body of a `Loop`, and gives a parameter for each initial value.
    pub fn open_loop(&mut self, initial: Vec<Operand>) -> (Label, Vec<Operand>) {
        let parameters: Vec<Var> =
            initial.iter().map(|value| self.function.new_var(self.function.type_of(value))).collect();
        let (label, operands) = (self.open_labelled(), parameters.iter().map(|&var| var.into()).collect());
        self.locals.open_loop(label);
        self.loops.push((parameters, initial));
        (label, operands)
    }

    /// Promises that the loop just opened assigns no other locals, so that reading those gives constants as constants.
    pub fn seal_loop(&mut self, label: Label, assigned: impl IntoIterator<Item = Local>) {
        self.locals.seal_loop(label, assigned, &mut self.function);
    }

    /// Closes the body of a `Loop`, which ends the block around it.
    pub fn close_loop(&mut self, label: Label) {
        let (body, (parameters, initial)) = (Box::new(self.close()), self.loops.pop().expect("a loop is open"));
        self.locals.close_loop(label, &mut self.function);
        self.end(Terminator::Loop { label, parameters, initial, body });
    }

    fn open_labelled(&mut self) -> Label {
        self.open();
        self.function.new_label();
        self.jumped_to.push(false)
    }

    fn push(&mut self, statement: Statement) {
        if self.is_live() {
            self.current().statements.push(statement);
        }
    }

    fn current(&mut self) -> &mut OpenBlock {
        self.open.last_mut().expect("a block is open")
    }
}
