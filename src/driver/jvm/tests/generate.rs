//! Random programs, straight in the IR, with shapes that TedLang source never gives: nested loops, joins with
//! many results, and hundreds of values alive. They always end, and print enough to show any wrong value.

use crate::ir::*;
use num_bigint::BigInt;

const FUNCTIONS: usize = 4;
const INT: TypeId = TypeId::INT;

struct Generator {
    state: u64,
    types: Types,
    kinds: Vec<TypeId>,
    variants: Vec<VariantId>,
    /// The parameters of every function, after the first, which is the fuel that tail calls spend.
    signature: Vec<TypeId>,
    closure: TypeId,
    current: usize,
    function: Function,
    scope: Vec<Var>,
    joins: Vec<(Label, Vec<TypeId>)>,
    /// Each open loop, with its counter less one.
    loops: Vec<(Label, Operand, Vec<TypeId>)>,
    left: usize,
}

fn function(result: TypeId) -> Function {
    let origin = Some(Location { file: FileIndex::new(0), line: 1 });
    FunctionBuilder::new("random", origin, result).finish()
}

/// `length` is about the number of statements in a function, and `width` that of parameters and fields.
pub fn program(seed: u64, length: usize, width: usize) -> Program {
    let mut types = Types::default();
    let data = types.add_data("Thing");
    let (list, thing) = (types.intern(Type::List(INT)), types.of_data(data));
    let kinds =
        vec![INT, INT, INT, TypeId::BOOL, TypeId::DOUBLE, TypeId::VOID, list, thing, types.intern(Type::Array(INT))];
    let (scope, joins, loops, variants, signature) = Default::default();
    let (function, closure) = (function(INT), INT);
    let mut generator = Generator {
        state: seed,
        types,
        kinds,
        variants,
        signature,
        closure,
        current: 0,
        function,
        scope,
        joins,
        loops,
        left: 0,
    };
    generator.declare(data, width);
    let mut functions: index_vec::IndexVec<_, _> = (0..FUNCTIONS).map(|at| generator.function(at, length)).collect();
    let entry = functions.push(generator.entry());
    Program {
        boundary: Boundary::default(),
        types: generator.types,
        functions,
        globals: Default::default(),
        files: ["random".into()].into_iter().collect(),
        entry,
    }
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn some_types(&mut self, most: usize) -> Vec<TypeId> {
        (0..self.below(most + 1)).map(|_| self.pick(&self.kinds.clone())).collect()
    }

    fn declare(&mut self, data: DataId, width: usize) {
        self.variants.push(self.types.add_variant(data, "Plain", None, Vec::new()));
        for _ in 0..self.below(6) {
            let parent = Some(self.pick(&self.variants.clone())).filter(|_| self.below(2) == 0);
            let fields =
                [parent.map_or_else(Vec::new, |parent| self.types[parent].fields.clone()), self.some_types(width)];
            self.variants.push(self.types.add_variant(data, "Other", parent, fields.concat()));
        }
        self.signature = self.some_types(width);
        let captures = self.below(self.signature.len() + 1);
        let given = self.signature[captures..].to_vec();
        self.closure = self.types.intern(Type::Function { parameters: given, result: INT });
    }

    fn function(&mut self, at: usize, length: usize) -> Function {
        (self.current, self.left, self.scope) = (at, length, Vec::new());
        self.function.parameters = self.variables(&[&[INT], &self.signature[..]].concat());
        self.scope = self.function.parameters.clone();
        self.function.body = self.block(Vec::new(), length);
        std::mem::replace(&mut self.function, function(INT))
    }

    fn entry(&mut self) -> Function {
        (self.function, self.scope) = (function(TypeId::VOID), Vec::new());
        let mut statements = Vec::new();
        for at in 0..FUNCTIONS {
            let call = self.call(&mut statements, at, Operand::int(40));
            let result = self.bind(&mut statements, INT, Expression::Call(call));
            self.print(&mut statements, result);
        }
        Function { body: Block { statements, end: Terminator::Return(Operand::VOID) }, ..self.function.clone() }
    }

    fn variables(&mut self, types: &[TypeId]) -> Vec<Var> {
        types.iter().map(|&ty| self.function.new_var(ty)).collect()
    }

    fn bind(&mut self, out: &mut Vec<Statement>, ty: TypeId, value: Expression) -> Operand {
        let target = self.function.new_var(ty);
        out.push(Statement::Let { target, value });
        self.scope.push(target);
        target.into()
    }

    fn apply(&mut self, out: &mut Vec<Statement>, ty: TypeId, primitive: Primitive, arguments: &[Operand]) -> Operand {
        self.bind(out, ty, Expression::Primitive { primitive, arguments: arguments.to_vec() })
    }

    fn print(&mut self, out: &mut Vec<Statement>, number: Operand) {
        let text = self.apply(out, TypeId::STR, Primitive::IntToStr, &[number]);
        self.apply(out, TypeId::VOID, Primitive::WriteLine, &[text]);
    }

    fn operand(&mut self, out: &mut Vec<Statement>, ty: TypeId) -> Operand {
        let known: Vec<Var> = self.scope.iter().copied().filter(|&var| self.function.variables[var].ty == ty).collect();
        if !known.is_empty() && self.below(4) > 0 {
            let recent = self.pick(&[3, known.len()]).min(known.len());
            return self.pick(&known[known.len() - recent..]).into();
        }
        match self.types[ty] {
            Type::Int => {
                let near = (BigInt::from(1) << self.pick(&[0, 1, 3, 19, 30, 40, 59, 60, 60, 61, 62, 63, 64]))
                    + self.below(3)
                    - 1;
                Operand::int(near * self.pick(&[1, -1]))
            }
            Type::Bool => Operand::bool(self.below(2) == 0),
            Type::Double => Operand::double(self.pick(&[0.0, -0.0, 0.25, -1.5, 3.0])),
            Type::Void => Operand::VOID,
            Type::List(_) => Operand::Constant(Constant::EmptyList(ty)),
            Type::Array(_) => self.apply(out, ty, Primitive::ArrayMake, &[Operand::int(2), Operand::int(7)]),
            _ => self.bind(out, ty, Expression::Construct { variant: self.variants[0], fields: Vec::new() }),
        }
    }

    fn operands(&mut self, out: &mut Vec<Statement>, types: &[TypeId]) -> Vec<Operand> {
        types.iter().map(|&ty| self.operand(out, ty)).collect()
    }

    fn call(&mut self, out: &mut Vec<Statement>, at: usize, fuel: Operand) -> Call {
        let mut arguments = [vec![fuel], self.operands(out, &self.signature.clone())].concat();
        let (function, mut callee) = (FunctionId::new(at), Callee::Direct(FunctionId::new(at)));
        if let Type::Function { parameters, .. } = self.types[self.closure].clone()
            && self.below(4) == 0
        {
            let captures = arguments.drain(..arguments.len() - parameters.len()).collect();
            callee =
                Callee::Closure(self.bind(out, self.closure, Expression::Closure { function, captures, at: None }));
        }
        Call { callee, arguments, at: None }
    }

    fn block(&mut self, mut statements: Vec<Statement>, length: usize) -> Block {
        let depth = self.scope.len();
        for _ in 0..length {
            if self.left > 0 {
                self.left -= 1;
                self.statement(&mut statements);
            }
        }
        let end = self.end(&mut statements);
        self.scope.truncate(depth);
        Block { statements, end }
    }

    fn inner(&mut self, statements: Vec<Statement>) -> Block {
        let length = self.pick(&[0, 2, 5, self.left / 2]);
        self.block(statements, length)
    }

    fn statement(&mut self, out: &mut Vec<Statement>) {
        use Primitive::*;
        let [list, thing] = [self.kinds[6], self.kinds[7]];
        let (a, b) = (self.operand(out, INT), self.operand(out, INT));
        match self.below(19) {
            0..=4 => {
                let result = self.arithmetic(out, a, b);
                self.print(out, result);
            }
            5 => {
                let test = self.pick(&[IntEqual, IntLess, IntLessOrEqual]);
                self.apply(out, TypeId::BOOL, test, &[a, b]);
            }
            6 => {
                let (x, y) = (self.operand(out, TypeId::DOUBLE), Operand::double(0.5));
                let operation = self.pick(&[DoubleAdd, DoubleSubtract, DoubleMultiply]);
                let result = self.apply(out, TypeId::DOUBLE, operation, &[x, y, Operand::site(None)]);
                self.apply(out, INT, DoubleHighWord, &[result]);
            }
            7 => {
                let tail = self.operand(out, list);
                let cell = self.apply(out, list, ListCons, &[a, tail]);
                self.apply(out, INT, ListHead, &[cell]);
            }
            8 | 9 => {
                let variant = self.pick(&self.variants.clone());
                let fields = self.operands(out, &self.types[variant].fields.clone());
                self.bind(out, thing, Expression::Construct { variant, fields });
            }
            10 if self.current + 1 < FUNCTIONS && self.loops.is_empty() && self.below(4) == 0 => {
                let call = self.call(out, self.current + 1, Operand::int(0));
                self.bind(out, INT, Expression::Call(call));
            }
            11 => {
                let test = self.pick(&[IntEqual, IntEqual, IntLess, IntLessOrEqual]);
                let condition = self.apply(out, TypeId::BOOL, test, &[a, b]);
                out.push(Statement::If { condition, when: test == IntEqual, then: self.inner(Vec::new()) });
            }
            12 | 13 => self.join(out),
            14..=17 => self.use_array(out, a),
            _ => self.print(out, a),
        }
    }

    fn use_array(&mut self, out: &mut Vec<Statement>, element: Operand) {
        let (ty, index) = (self.kinds[8], Operand::int(self.below(2)));
        let array = self.operand(out, ty);
        let old = self.apply(out, INT, Primitive::ArrayGet, &[array.clone(), index.clone()]);
        self.print(out, old);
        match self.below(4) {
            0 => {}
            1 => _ = self.apply(out, ty, Primitive::ArrayPush, &[array, element]),
            _ => _ = self.apply(out, ty, Primitive::ArraySet, &[array, index, element]),
        }
    }

    fn arithmetic(&mut self, out: &mut Vec<Statement>, a: Operand, b: Operand) -> Operand {
        use Primitive::*;
        let all = [
            IntAdd,
            IntSubtract,
            IntMultiply,
            IntQuotient,
            IntRemainder,
            IntAnd,
            IntOr,
            IntXor,
            IntShiftLeft,
            IntShiftRight,
        ];
        let operation = self.pick(&all);
        let b = match operation {
            IntQuotient | IntRemainder if b.as_var().is_some() || b == Operand::int(0) => {
                self.apply(out, INT, IntOr, &[b, Operand::int(1)])
            }
            IntShiftLeft | IntShiftRight if b.as_var().is_none() => Operand::int(self.below(70)),
            IntShiftLeft | IntShiftRight => self.apply(out, INT, IntAnd, &[b, Operand::int(127)]),
            _ => b,
        };
        let result = self.apply(out, INT, operation, &[a, b]);
        if !matches!(operation, IntMultiply | IntShiftLeft) {
            return result;
        }
        // Keeps the numbers from growing without bound.
        self.scope.pop();
        self.apply(out, INT, IntRemainder, &[result, Operand::int((1i128 << 70) - 35)])
    }

    fn join(&mut self, out: &mut Vec<Statement>) {
        let (label, types) = (self.function.new_label(), self.some_types(self.signature.len()));
        let (condition, arguments) = (self.operand(out, TypeId::BOOL), self.operands(out, &types));
        self.joins.push((label, types.clone()));
        let leave = Statement::If { condition, when: true, then: Terminator::Jump { label, arguments }.into() };
        let body = self.inner(vec![leave]);
        self.joins.pop();
        let results = self.variables(&types);
        self.scope.extend(&results);
        out.push(Statement::Join { label, results, body });
    }

    fn leave(&mut self, out: &mut Vec<Statement>) -> Terminator {
        let depth = self.pick(&[1, 1, 1, 1, 1, 1, 1, 2]).min(self.joins.len());
        match self.joins.get(self.joins.len() - depth).cloned() {
            Some((label, types)) => Terminator::Jump { label, arguments: self.operands(out, &types) },
            None => Terminator::Return(self.operand(out, INT)),
        }
    }

    /// Leaves if `counter` is spent, and else gives one less.
    fn spend(&mut self, out: &mut Vec<Statement>, counter: Var) -> Operand {
        let then = self.leave(out).into();
        let condition = self.apply(out, TypeId::BOOL, Primitive::IntLessOrEqual, &[counter.into(), Operand::int(0)]);
        out.push(Statement::If { condition, when: true, then });
        self.apply(out, INT, Primitive::IntSubtract, &[counter.into(), Operand::int(1)])
    }

    fn end(&mut self, out: &mut Vec<Statement>) -> Terminator {
        match (self.below(6), self.loops.last().cloned()) {
            (0, _) if self.left > 0 && self.loops.len() < 3 => self.repeat(out),
            (1 | 2, _) if self.left > 0 => self.switch(out),
            (0..=4, Some((label, counter, types))) => {
                Terminator::Jump { label, arguments: [vec![counter], self.operands(out, &types)].concat() }
            }
            (0..=4, None) if self.joins.is_empty() => {
                let (fuel, at) = (self.spend(out, self.function.parameters[0]), self.below(FUNCTIONS));
                Terminator::TailCall(self.call(out, at, fuel))
            }
            _ => self.leave(out),
        }
    }

    fn repeat(&mut self, out: &mut Vec<Statement>) -> Terminator {
        let (label, types) = (self.function.new_label(), self.some_types(self.signature.len()));
        let initial = [vec![Operand::int(3)], self.operands(out, &types)].concat();
        let parameters = self.variables(&[&[INT], &types[..]].concat());
        self.scope.extend(&parameters);
        let mut start = Vec::new();
        let counter = self.spend(&mut start, parameters[0]);
        self.loops.push((label, counter, types));
        let body = Box::new(self.inner(start));
        self.loops.pop();
        Terminator::Loop { label, parameters, initial, body }
    }

    fn switch(&mut self, out: &mut Vec<Statement>) -> Terminator {
        let (thing, mut arms) = (self.kinds[7], Vec::new());
        let value = self.operand(out, thing);
        for (at, exact) in self.variants.clone().into_iter().enumerate().rev() {
            if self.below(4) == 0 && !(at == 0 && arms.is_empty()) {
                continue;
            }
            let (depth, mut start) = (self.scope.len(), Vec::new());
            let variant = self.types[exact].parent.filter(|_| self.below(2) == 0).unwrap_or(exact);
            for (index, ty) in (0..).zip(self.types[variant].fields.clone()) {
                if self.below(self.types[variant].fields.len()) < 2 {
                    let field = self.operand(&mut start, ty);
                    self.bind(&mut start, ty, Expression::Field { value: value.clone(), variant, index });
                    self.bind(&mut start, thing, Expression::WithField { value: value.clone(), variant, index, field });
                }
            }
            arms.push((exact, self.inner(start)));
            self.scope.truncate(depth);
        }
        let default = (arms.len() < self.variants.len()).then(|| Box::new(self.inner(Vec::new())));
        Terminator::Switch { value, arms, default }
    }
}
