//! Builds programs and functions in the order in which they run.

mod sites;

use super::*;
use index_vec::IndexVec;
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
}

/// Writes one function. Whatever is written after a block has ended is dropped, so a front end
/// need not track which code is dead.
pub struct FunctionBuilder {
    function: Function,
    open: Vec<OpenBlock>,
    jumped_to: IndexVec<Label, bool>,
}

impl FunctionBuilder {
    pub fn new(name: impl Into<String>, origin: Option<Location>, result: TypeId) -> Self {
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
        let body = OpenBlock { statements: Vec::new(), end: None, reachable: true };
        Self { function, open: vec![body], jumped_to: IndexVec::new() }
    }

    pub fn finish(mut self) -> Function {
        self.function.body = self.close();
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

    pub fn bind(&mut self, ty: TypeId, value: Expression) -> Operand {
        let target = self.function.new_var(ty);
        self.push(Statement::Let { target, value });
        target.into()
    }

    pub fn primitive(&mut self, ty: TypeId, primitive: Primitive, arguments: impl Into<Vec<Operand>>) -> Operand {
        self.bind(ty, Expression::Primitive { primitive, arguments: arguments.into() })
    }

    pub fn end(&mut self, end: Terminator) {
        if self.is_live() {
            if let Terminator::Jump { label, .. } = end {
                self.jumped_to[label] = true;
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
        self.open.push(OpenBlock { statements: Vec::new(), end: None, reachable: self.is_live() });
    }

    pub fn close(&mut self) -> Block {
        let block = self.open.pop().expect("a block is open");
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
        self.open();
        self.function.new_label();
        self.jumped_to.push(false)
    }

    /// Closes the body of a `Join`, and gives its results.
    pub fn close_join(&mut self, label: Label, types: &[TypeId]) -> Vec<Operand> {
        let body = self.close();
        let results: Vec<Var> = types.iter().map(|&ty| self.function.new_var(ty)).collect();
        let operands = results.iter().map(|&var| var.into()).collect();
        if self.jumped_to[label] {
            self.push(Statement::Join { label, results, body });
        } else if self.is_live() {
            self.current().statements.extend(body.statements);
            self.end(body.end);
        }
        operands
    }

    /// Opens the body of a `Loop`, and gives its parameters.
    pub fn open_loop(&mut self, initial: &[Operand]) -> (Label, Vec<Var>) {
        let parameters = initial.iter().map(|value| self.function.new_var(self.function.type_of(value))).collect();
        (self.open_join(), parameters)
    }

    /// Closes the body of a `Loop`, which ends the block around it.
    pub fn close_loop(&mut self, label: Label, parameters: Vec<Var>, initial: Vec<Operand>) {
        let body = Box::new(self.close());
        self.end(Terminator::Loop { label, parameters, initial, body });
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
