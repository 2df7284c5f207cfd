//! Finds the arrays that nothing else can see, so that `set` and `push` need keep no old version.
//!
//! An array starts out with one owner, and keeps that as long as it is only read, or is handed on at its last use:
//! to a parameter, a join or the caller. One that comes out of any other value, or from a closure, is shared.

use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Variable(FunctionId, Var),
    Result(FunctionId),
}

type Live = FxHashSet<Var>;

/// A property that spreads from some holders along edges.
#[derive(Default)]
struct Spread {
    sources: Vec<Holder>,
    edges: FxHashMap<Holder, Vec<Holder>>,
}

impl Spread {
    fn edge(&mut self, from: Holder, to: Holder) {
        self.edges.entry(from).or_default().push(to);
    }

    fn reached(mut self) -> FxHashSet<Holder> {
        let mut reached = FxHashSet::default();
        while let Some(holder) = self.sources.pop() {
            if reached.insert(holder) {
                self.sources.extend(self.edges.remove(&holder).unwrap_or_default());
            }
        }
        reached
    }
}

pub struct Ownership {
    shared: FxHashSet<Holder>,
}

impl Ownership {
    pub fn of(program: &Program) -> Self {
        let mut flow = Flow {
            program,
            id: program.entry,
            labels: FxHashMap::default(),
            shared: Spread::default(),
            uses: Vec::new(),
        };
        for (id, function) in program.functions.iter_enumerated() {
            flow.id = id;
            flow.labels.clear();
            flow.block(&function.body);
        }
        let Flow { mut shared, uses, .. } = flow;
        // A call only reads an array if the callee keeps it nowhere.
        let mut kept = Spread::default();
        for using in &uses {
            match using.parameter {
                Some(parameter) => kept.edge(parameter, using.array),
                None => kept.sources.push(using.array),
            }
        }
        let kept = kept.reached();
        let copies = uses.iter().filter(|using| !using.is_last && using.parameter.is_none_or(|p| kept.contains(&p)));
        shared.sources.extend(copies.map(|using| using.array));
        Self { shared: shared.reached() }
    }

    pub fn is_sole_owner(&self, function: FunctionId, array: &Operand) -> bool {
        array.as_var().is_some_and(|var| !self.shared.contains(&Holder::Variable(function, var)))
    }
}

/// A use of an array other than reading it.
struct Use {
    array: Holder,
    /// Where it goes, if it is the argument of a direct call.
    parameter: Option<Holder>,
    is_last: bool,
}

/// Walks each function backward.
struct Flow<'a> {
    program: &'a Program,
    id: FunctionId,
    /// The parameters of each label, and the arrays that are alive there.
    labels: FxHashMap<Label, (&'a [Var], Live)>,
    shared: Spread,
    uses: Vec<Use>,
}

impl<'a> Flow<'a> {
    fn array(&self, operand: &Operand) -> Option<Var> {
        let variables = &self.program.functions[self.id].variables;
        operand.as_var().filter(|&var| matches!(self.program.types[variables[var].ty], Type::Array(_)))
    }

    fn holder(&self, var: Var) -> Holder {
        Holder::Variable(self.id, var)
    }

    /// Notes operands that are used at once. `destination` says where the one at a position goes, if that is followed.
    fn hand_on(
        &mut self,
        operands: &[Operand],
        live: &mut Live,
        is_call: bool,
        destination: impl Fn(usize) -> Option<Holder>,
    ) {
        for (at, operand) in operands.iter().enumerate() {
            let Some(var) = self.array(operand) else { continue };
            let is_last = !live.contains(&var) && operands.iter().filter(|other| *other == operand).count() == 1;
            let (array, to) = (self.holder(var), destination(at));
            self.uses.push(Use { array, parameter: to.filter(|_| is_call), is_last });
            to.into_iter().for_each(|to| self.shared.edge(array, to));
        }
        live.extend(operands.iter().filter_map(|operand| self.array(operand)));
    }

    fn call(&mut self, call: &Call, result: Holder, live: &mut Live) {
        match call.callee {
            Callee::Direct(id) => {
                let parameters = &self.program.functions[id].parameters;
                self.hand_on(&call.arguments, live, true, |at| Some(Holder::Variable(id, parameters[at])));
                self.shared.edge(Holder::Result(id), result);
            }
            Callee::Closure(_) => {
                self.hand_on(&call.arguments, live, false, |_| None);
                self.shared.sources.push(result);
            }
        }
    }

    fn jump(&mut self, parameters: &[Var], arguments: &[Operand], live: &mut Live) {
        let id = self.id;
        self.hand_on(arguments, live, false, |at| Some(Holder::Variable(id, parameters[at])));
    }

    /// Gives the arrays that are alive at the start.
    fn block(&mut self, block: &'a Block) -> Live {
        let mut live = self.terminator(&block.end);
        for statement in block.statements.iter().rev() {
            statement.defined().iter().for_each(|var| _ = live.remove(var));
            match statement {
                Statement::Let { target, value } => self.expression(*target, value, &mut live),
                Statement::If { then, .. } => live.extend(self.block(then)),
                Statement::Join { label, results, body } => {
                    self.labels.insert(*label, (results, live));
                    live = self.block(body);
                    self.labels.remove(label);
                }
            }
        }
        live
    }

    fn terminator(&mut self, end: &'a Terminator) -> Live {
        let (mut live, result) = (Live::default(), Holder::Result(self.id));
        match end {
            Terminator::Return(value) => self.hand_on(std::slice::from_ref(value), &mut live, false, |_| Some(result)),
            Terminator::TailCall(call) => self.call(call, result, &mut live),
            Terminator::Jump { label, arguments } => {
                let parameters;
                (parameters, live) = self.labels[label].clone();
                self.jump(parameters, arguments, &mut live);
            }
            Terminator::Loop { label, parameters, initial, body } => {
                live = self.alive_around(parameters, body);
                self.labels.insert(*label, (parameters, live.clone()));
                self.block(body);
                self.labels.remove(label);
                self.jump(parameters, initial, &mut live);
            }
            Terminator::Switch { arms, default, .. } => {
                arms.iter().map(|arm| &arm.1).chain(default.as_deref()).for_each(|arm| live.extend(self.block(arm)));
            }
            Terminator::Fail { .. } | Terminator::Unreachable => {}
        }
        live
    }

    /// The arrays from outside a loop that it uses, or that are alive where it may go.
    fn alive_around(&self, parameters: &[Var], body: &Block) -> Live {
        let mut live = Live::default();
        let mut inside: Vec<Var> = parameters.to_vec();
        body.each_operand(&mut |operand| live.extend(self.array(operand)));
        body.each_block(&mut |block| {
            inside.extend(block.statements.iter().flat_map(Statement::defined));
            match &block.end {
                Terminator::Loop { parameters, .. } => inside.extend(parameters),
                Terminator::Jump { label, .. } => {
                    live.extend(self.labels.get(label).iter().flat_map(|target| &target.1))
                }
                _ => {}
            }
        });
        inside.iter().for_each(|var| _ = live.remove(var));
        live
    }

    fn expression(&mut self, target: Var, value: &Expression, live: &mut Live) {
        use Primitive::*;
        let primitive = match value {
            Expression::Call(call) => return self.call(call, self.holder(target), live),
            Expression::Primitive { primitive, .. } => Some(*primitive),
            Expression::Closure { function, .. } => {
                let parameters = &self.program.functions[*function].parameters;
                self.shared.sources.extend(parameters.iter().map(|&parameter| Holder::Variable(*function, parameter)));
                None
            }
            Expression::Construct { .. }
            | Expression::Field { .. }
            | Expression::WithField { .. }
            | Expression::Global(_) => None,
        };
        let is_new = matches!(primitive, Some(ArrayMake | ArrayFromList | ArraySet | ArrayPush));
        if !is_new && self.array(&target.into()).is_some() {
            self.shared.sources.push(self.holder(target));
        }
        let mut arrays = Vec::new();
        value.operands(&mut |operand| arrays.extend(self.array(operand).map(Operand::Var)));
        if matches!(primitive, Some(ArrayGet | ArrayLength)) {
            live.extend(arrays.iter().filter_map(Operand::as_var));
        } else {
            self.hand_on(&arrays, live, false, |_| None);
        }
    }
}
