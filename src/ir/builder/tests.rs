//! Builds functions from small programs with variables, and holds them to what those programs mean.

use crate::ir::*;
use index_vec::index_vec;

const VARIABLES: usize = 4;

/// Conditions take the next of a fixed series of truths, so every loop ends.
#[derive(Debug)]
enum Source {
    Set(usize, i64),
    Copy(usize, usize),
    Increment(usize),
    Print(usize),
    If(Vec<Source>, Vec<Source>),
    While(Vec<Source>),
    /// These count the loops to leave first.
    Break(usize),
    Continue(usize),
}

use Source::*;

fn lower(code: &mut FunctionBuilder, sources: &[Source], loops: &mut Vec<[Label; 2]>) {
    let read = |code: &mut FunctionBuilder, variable: &usize| code.read(Local::new(*variable)).unwrap();
    for source in sources {
        match source {
            Set(variable, number) => code.assign(Local::new(*variable), Operand::int(*number)),
            Copy(to, from) => {
                let value = read(code, from);
                code.assign(Local::new(*to), value);
            }
            Increment(variable) => {
                let old = read(code, variable);
                let new = code.primitive(TypeId::INT, Primitive::IntAdd, [old, Operand::int(1)]);
                code.assign(Local::new(*variable), new);
            }
            Print(variable) => {
                let value = read(code, variable);
                code.bind(TypeId::VOID, call(1, vec![value]));
            }
            If(then, otherwise) => {
                let (done, holds) = (code.open_join(), code.bind(TypeId::BOOL, call(2, Vec::new())));
                code.open();
                lower(code, then, loops);
                code.jump(done, []);
                code.close_if(holds, true);
                lower(code, otherwise, loops);
                code.jump(done, []);
                code.close_join(done, &[]);
            }
            While(body) => {
                let (exit, (again, _)) = (code.open_join(), code.open_loop(Vec::new()));
                let holds = code.bind(TypeId::BOOL, call(2, Vec::new()));
                code.end_if(holds, false, Terminator::Jump { label: exit, arguments: Vec::new() });
                loops.push([exit, again]);
                lower(code, body, loops);
                loops.pop();
                code.jump(again, []);
                code.close_loop(again);
                code.close_join(exit, &[]);
            }
            Break(outer) => code.jump(loops[loops.len() - 1 - outer][0], []),
            Continue(outer) => code.jump(loops[loops.len() - 1 - outer][1], []),
        }
    }
}

fn call(function: usize, arguments: Vec<Operand>) -> Expression {
    Expression::Call(Call { callee: Callee::Direct(FunctionId::new(function)), arguments, at: None })
}

/// Each variable starts as its own number. The function has passed the verifier.
fn build(sources: &[Source]) -> Function {
    let (mut program, mut code) = (ProgramBuilder::default(), FunctionBuilder::new("main", None, TypeId::VOID));
    for (variable, name) in ["a", "b", "c", "d"].into_iter().enumerate() {
        code.name_local(Local::new(variable), &name.into());
        code.assign(Local::new(variable), Operand::int(variable));
    }
    lower(&mut code, sources, &mut Vec::new());
    code.end(Terminator::Return(Operand::VOID));
    let mut print = FunctionBuilder::new("print", None, TypeId::VOID);
    print.parameter(TypeId::INT);
    for function in [code, print, FunctionBuilder::new("condition", None, TypeId::BOOL)] {
        let id = program.declare();
        program.define(id, function.finish());
    }
    let mut program = program.finish(FunctionId::new(0));
    assert_eq!(verify(&program), Ok(()), "{sources:?}\n{program}");
    program.functions.swap_remove(program.entry)
}

/// The names of the parameters of each join and loop, in the order in which they open.
fn parameters(sources: &[Source]) -> Vec<String> {
    let function = build(sources);
    let name = |var: &Var| function.variables[*var].name.as_deref().unwrap();
    function.label_parameters().iter().map(|list| list.iter().map(name).collect()).collect()
}

#[test]
fn a_join_takes_only_what_differs_and_is_read_afterwards() {
    let branch = If(vec![Increment(0), Increment(1), Copy(2, 2)], vec![Set(3, 3)]);
    assert_eq!(parameters(&[branch, Print(0), Print(2), Print(3)]), ["a"]);
}

#[test]
fn a_loop_takes_only_what_an_iteration_hands_to_the_next() {
    let leaves = If(vec![Increment(2), Break(0)], Vec::new());
    let body = vec![Print(0), Increment(1), leaves, Set(3, 7), Print(3)];
    assert_eq!(parameters(&[While(body), Print(1), Print(2)]), ["bc", "b", ""]);
}

#[test]
fn an_inner_loop_that_only_reads_adds_nothing_to_the_outer_one() {
    let inner = While(vec![Copy(0, 0), Print(0), Print(1)]);
    assert_eq!(parameters(&[While(vec![inner, Increment(1)]), Print(0)]), ["", "b", "", ""]);
}

struct Run {
    truths: std::vec::IntoIter<bool>,
    printed: Vec<i64>,
}

impl Run {
    fn condition(&mut self) -> bool {
        self.truths.next().unwrap_or(false)
    }

    /// Gives the `Break` or `Continue` that cut it short.
    fn source(&mut self, sources: &[Source], variables: &mut [i64]) -> Result<(), Source> {
        for source in sources {
            match source {
                Set(variable, number) => variables[*variable] = *number,
                Copy(to, from) => variables[*to] = variables[*from],
                Increment(variable) => variables[*variable] += 1,
                Print(variable) => self.printed.push(variables[*variable]),
                If(then, otherwise) => {
                    let taken = if self.condition() { then } else { otherwise };
                    self.source(taken, variables)?;
                }
                While(body) => {
                    while self.condition() {
                        match self.source(body, variables) {
                            Err(Break(0)) => break,
                            Err(Break(outer)) => return Err(Break(outer - 1)),
                            Err(Continue(outer @ 1..)) => return Err(Continue(outer - 1)),
                            _ => {}
                        }
                    }
                }
                Break(outer) => return Err(Break(*outer)),
                Continue(outer) => return Err(Continue(*outer)),
            }
        }
        Ok(())
    }

    /// Gives the jump that left the block, or nothing after a return.
    fn block(&mut self, block: &Block, values: &mut index_vec::IndexVec<Var, i64>) -> Option<(Label, Vec<i64>)> {
        let all = |operands: &[Operand], values: &index_vec::IndexVec<Var, i64>| -> Vec<i64> {
            let value = |operand: &Operand| match operand {
                Operand::Var(var) => values[*var],
                Operand::Constant(Constant::Int(number)) => number.try_into().unwrap(),
                Operand::Constant(other) => panic!("{other:?} is not an int"),
            };
            operands.iter().map(value).collect()
        };
        for statement in &block.statements {
            match statement {
                Statement::Let { target, value: Expression::Primitive { arguments, .. } } => {
                    values[*target] = all(arguments, values).iter().sum();
                }
                Statement::Let { target, value: Expression::Call(call) } => match all(&call.arguments, values)[..] {
                    [number] => self.printed.push(number),
                    _ => values[*target] = self.condition().into(),
                },
                Statement::Let { value, .. } => panic!("{value:?} was not written"),
                Statement::If { condition, when, then } if values[condition.as_var()?] == i64::from(*when) => {
                    return self.block(then, values);
                }
                Statement::If { .. } => {}
                Statement::Join { label, results, body } => match self.block(body, values)? {
                    (to, arguments) if to == *label => results.iter().zip(arguments).for_each(|(&r, a)| values[r] = a),
                    further => return Some(further),
                },
            }
        }
        if let Terminator::Loop { label, parameters, initial, body } = &block.end {
            let mut jump = (*label, all(initial, values));
            while jump.0 == *label {
                parameters.iter().zip(jump.1).for_each(|(&parameter, argument)| values[parameter] = argument);
                jump = self.block(body, values)?;
            }
            return Some(jump);
        }
        let Terminator::Jump { label, arguments } = &block.end else { return None };
        Some((*label, all(arguments, values)))
    }
}

fn random(rng: &mut fastrand::Rng, depth: usize, loops: usize) -> Vec<Source> {
    let source = |_| match (rng.usize(..if depth == 0 { 7 } else { 11 }), rng.usize(..VARIABLES)) {
        (0, variable) => Set(variable, rng.i64(0..4)),
        (1, variable) => Copy(variable, rng.usize(..VARIABLES)),
        (2 | 3, variable) => Increment(variable),
        (4, 0 | 1) if loops > 0 => Break(rng.usize(..loops)),
        (4, _) if loops > 0 => Continue(rng.usize(..loops)),
        (4..7, variable) => Print(variable),
        (7 | 8, _) => If(random(rng, depth - 1, loops), random(rng, depth - 1, loops)),
        _ => While(random(rng, depth - 1, loops + 1)),
    };
    (0..depth + 1).map(source).collect()
}

#[test]
fn random_programs_print_what_their_source_does() {
    for seed in 0..3000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let sources = random(rng, 4, 0);
        let (function, truths): (_, Vec<bool>) = (build(&sources), (0..80).map(|_| rng.usize(..3) > 0).collect());
        let [mut direct, mut built] =
            [truths.clone(), truths].map(|it| Run { truths: it.into_iter(), printed: vec![] });
        direct.source(&sources, &mut [0, 1, 2, 3]).unwrap();
        built.block(&function.body, &mut index_vec![0; function.variables.len()]);
        assert_eq!(built.printed, direct.printed, "{sources:?}");
    }
}
