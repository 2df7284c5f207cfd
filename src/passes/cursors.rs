//! Walks a string in place of the list of its characters, codes or pieces, where that list is only ever taken apart.
//!
//! The list and each of its tails becomes a *cursor*: the byte of the string at which its head starts. A function that
//! is given such a list gets a copy, which takes the string and a cursor.
//!
//! A range of numbers is walked in the same way. Its cursor is its head, and its end stands for the string.

use super::hoist;
use super::optimise::size;
use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The size of all copies together, so that the program stays linear in its source.
const BUDGET: usize = 20_000;
/// A function is searched once for each of its lists, so a huge one is left alone.
const LARGEST: usize = 4000;
const DEEPEST: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Items {
    Characters,
    Codes,
    Pieces,
    Numbers,
}

/// A function, and the position of a parameter.
type Parameter = (FunctionId, usize);

/// What stands for a list, besides its cursor.
#[derive(Clone, Copy)]
struct Source {
    items: Items,
    /// The bytes, or the end of the range.
    whole: Var,
    separator: Option<Var>,
}

struct Cursors<'a> {
    program: &'a mut Program,
    /// As they were when first asked about, since a function may be changed for a list of its own.
    originals: FxHashMap<FunctionId, Function>,
    copies: FxHashMap<(Parameter, Items), FunctionId>,
    spent: usize,
}

/// Gives the functions that it has changed or added.
pub fn run(program: &mut Program) -> Vec<FunctionId> {
    let known = program.functions.len();
    let mut pending = reachable(program);
    let mut cursors = Cursors { program, originals: FxHashMap::default(), copies: FxHashMap::default(), spent: 0 };
    let mut changed = Vec::new();
    while let Some(id) = pending.pop() {
        let before = cursors.program.functions.len();
        if cursors.replace_lists(id) || id.index() >= known {
            changed.push(id);
        }
        pending.extend((before..cursors.program.functions.len()).map(FunctionId::new));
    }
    changed
}

fn reachable(program: &Program) -> Vec<FunctionId> {
    let mut found = vec![program.entry];
    let mut seen = FxHashSet::from_iter([program.entry]);
    let mut next = 0;
    while let Some(&id) = found.get(next) {
        next += 1;
        program.functions[id].body.each_function(&mut |callee| found.extend(seen.insert(callee).then_some(callee)));
    }
    found
}

fn items_of(value: &Expression) -> Option<Items> {
    let Expression::Primitive { primitive, .. } = value else { return None };
    [
        (Primitive::StrToChars, Items::Characters),
        (Primitive::StrToCodes, Items::Codes),
        (Primitive::StrSplit, Items::Pieces),
        (Primitive::ListRange, Items::Numbers),
    ]
    .into_iter()
    .find_map(|(maker, items)| (maker == *primitive).then_some(items))
}

/// The variables that hold a list or a tail of it, and the parameters of other functions that get one.
struct Walk {
    lists: FxHashSet<Var>,
    passed: Vec<Parameter>,
}

impl Walk {
    /// Nothing, if one of them is used as a whole, or may hold another list.
    fn of(function: &Function, root: Var, items: Items) -> Option<Self> {
        let mut walk = Self { lists: tails(function, root), passed: Vec::new() };
        let (labels, mut uses, mut understood, mut is_mixed) = (function.label_parameters(), 0, 0, false);
        let holds = |operand: &Operand| operand.as_var().is_some_and(|var| walk.lists.contains(&var));
        function.body.each_operand(&mut |operand| uses += usize::from(holds(operand)));
        function.body.each_expression(&mut |value| {
            understood += usize::from(part_of(value).is_some_and(|(_, list)| walk.lists.contains(&list)));
        });
        each_jump(function, &mut |label, arguments| {
            for (parameter, argument) in labels[label].iter().zip(arguments) {
                understood += usize::from(holds(argument));
                is_mixed |= walk.lists.contains(parameter) && !holds(argument);
            }
        });
        function.body.each_call(&mut |call| {
            if let (Callee::Direct(callee), Some(position)) = (&call.callee, call.arguments.iter().position(holds)) {
                understood += 1;
                walk.passed.push((*callee, position));
            }
        });
        // A piece costs a search, which the list would pay for only once.
        let is_repeated = items == Items::Pieces && is_used_in_inner_loop(function, &walk.lists);
        (uses == understood && !is_mixed && !is_repeated).then_some(walk)
    }

    /// Whether no list leaves the block that defines the first, where its source will be defined too.
    fn stays_in_scope(&self, function: &Function, root: Var) -> bool {
        let uses = |block: &Block| {
            let mut count = 0;
            block
                .each_operand(&mut |it| count += usize::from(it.as_var().is_some_and(|var| self.lists.contains(&var))));
            count
        };
        let mut stays = false;
        function.body.each_block(&mut |block| {
            stays |= block.statements.iter().any(|it| it.defined() == [root]) && uses(block) == uses(&function.body);
        });
        stays
    }
}

fn part_of(value: &Expression) -> Option<(Primitive, Var)> {
    use Primitive::*;
    let Expression::Primitive { primitive: part @ (ListIsEmpty | ListHead | ListTail), arguments } = value else {
        return None;
    };
    Some((*part, arguments[0].as_var()?))
}

/// The start of a loop counts as one.
fn each_jump(function: &Function, visit: &mut impl FnMut(Label, &[Operand])) {
    function.body.each_block(&mut |block| {
        if let Terminator::Jump { label, arguments } | Terminator::Loop { label, initial: arguments, .. } = &block.end {
            visit(*label, arguments);
        }
    });
}

fn tails(function: &Function, root: Var) -> FxHashSet<Var> {
    let (labels, mut flows) = (function.label_parameters(), FxHashMap::<Var, Vec<Var>>::default());
    function.body.each_definition(&mut |target, value| {
        if let Some((Primitive::ListTail, list)) = part_of(value) {
            flows.entry(list).or_default().push(target);
        }
    });
    each_jump(function, &mut |label, arguments| {
        for (&parameter, argument) in labels[label].iter().zip(arguments) {
            argument.as_var().into_iter().for_each(|var| flows.entry(var).or_default().push(parameter));
        }
    });
    let (mut lists, mut pending) = (FxHashSet::default(), vec![root]);
    while let Some(list) = pending.pop() {
        lists.insert(list);
        pending.extend(flows.remove(&list).unwrap_or_default());
    }
    lists
}

/// Whether a loop uses one of the variables that was defined outside it.
fn is_used_in_inner_loop(function: &Function, lists: &FxHashSet<Var>) -> bool {
    let mut found = false;
    function.body.each_block(&mut |block| {
        let Terminator::Loop { parameters, body, .. } = &block.end else { return };
        let mut own: FxHashSet<Var> = parameters.iter().copied().collect();
        body.each_block(&mut |inner| {
            own.extend(inner.statements.iter().flat_map(Statement::defined));
            if let Terminator::Loop { parameters, .. } = &inner.end {
                own.extend(parameters);
            }
        });
        body.each_operand(&mut |it| {
            found |= it.as_var().is_some_and(|var| lists.contains(&var) && !own.contains(&var))
        });
    });
    found
}

impl Cursors<'_> {
    fn replace_lists(&mut self, id: FunctionId) -> bool {
        let mut roots = Vec::new();
        let function = &self.program.functions[id];
        function.body.each_definition(&mut |var, value| roots.extend(items_of(value).map(|items| (var, items))));
        if roots.is_empty() || size(&function.body) > LARGEST {
            return false;
        }
        let (mut function, mut changed) = (function.clone(), false);
        // Where the function that made a list was inlined, the list starts in a join.
        hoist::run(&mut function);
        for (root, items) in roots {
            let Some(walk) = Walk::of(&function, root, items) else { continue };
            if walk.stays_in_scope(&function, root) && self.can_copy(&walk.passed, items, &mut FxHashSet::default(), 0)
            {
                let source = open_source(&mut function, root, items);
                self.rewrite(&mut function, &walk, source);
                changed = true;
            }
        }
        self.program.functions[id] = function;
        changed
    }

    /// Whether these parameters, and all that they are passed on to, are only taken apart.
    fn can_copy(&mut self, passed: &[Parameter], items: Items, seen: &mut FxHashSet<Parameter>, depth: usize) -> bool {
        passed.iter().all(|&(id, position)| {
            if !seen.insert((id, position)) || self.copies.contains_key(&((id, position), items)) {
                return true;
            }
            let function = self.originals.entry(id).or_insert_with(|| self.program.functions[id].clone());
            depth < DEEPEST
                && self.spent < BUDGET
                && size(&function.body) <= LARGEST
                && Walk::of(function, function.parameters[position], items)
                    .is_some_and(|walk| self.can_copy(&walk.passed, items, seen, depth + 1))
        })
    }

    fn copy(&mut self, (id, position): Parameter, items: Items) -> FunctionId {
        if let Some(&copy) = self.copies.get(&((id, position), items)) {
            return copy;
        }
        let mut function = self.originals[&id].clone();
        let copy = self.program.functions.push(function.clone());
        self.copies.insert(((id, position), items), copy);
        self.spent += size(&function.body);
        let walk = Walk::of(&function, function.parameters[position], items).expect("`can_copy` has found the walk");
        let source = Source::new(&mut function, items);
        function.parameters.extend(source.variables());
        self.rewrite(&mut function, &walk, source);
        self.program.functions[copy] = function;
        copy
    }

    fn rewrite(&mut self, function: &mut Function, walk: &Walk, source: Source) {
        let holds = |operand: &Operand| operand.as_var().is_some_and(|var| walk.lists.contains(&var));
        let mut body = std::mem::take(&mut function.body);
        body.each_call_mut(&mut |call| {
            if let (Callee::Direct(callee), Some(position)) = (&call.callee, call.arguments.iter().position(holds)) {
                call.callee = Callee::Direct(self.copy((*callee, position), source.items));
                call.arguments.extend(source.variables().map(Operand::Var));
            }
        });
        body.each_block_inside_out(&mut |block| {
            for statement in std::mem::take(&mut block.statements) {
                match &statement {
                    Statement::Let { target, value }
                        if let Some((part, cursor)) = part_of(value).filter(|it| walk.lists.contains(&it.1)) =>
                    {
                        Writer { function, statements: &mut block.statements, source }.part(*target, part, cursor);
                    }
                    _ => block.statements.push(statement),
                }
            }
        });
        walk.lists.iter().for_each(|&list| function.variables[list].ty = TypeId::INT);
        function.body = body;
    }
}

impl Source {
    fn new(function: &mut Function, items: Items) -> Self {
        let whole = function.new_var(if items == Items::Numbers { TypeId::INT } else { TypeId::BYTES });
        Self { items, whole, separator: (items == Items::Pieces).then(|| function.new_var(TypeId::BYTES)) }
    }

    fn variables(self) -> impl Iterator<Item = Var> {
        std::iter::once(self.whole).chain(self.separator)
    }
}

fn define(target: Var, primitive: Primitive, arguments: impl Into<Vec<Operand>>) -> Statement {
    Statement::Let { target, value: Expression::Primitive { primitive, arguments: arguments.into() } }
}

/// Replaces the statement that makes the list by its source and the first cursor.
fn open_source(function: &mut Function, root: Var, items: Items) -> Source {
    let source = Source::new(function, items);
    function.body.each_block_mut(&mut |block| {
        let Some(at) = block.statements.iter().position(|statement| statement.defined() == [root]) else { return };
        let mut texts = Vec::new();
        block.statements[at].operands(&mut |text| texts.push(text.clone()));
        if items == Items::Numbers {
            let copy = |(var, number)| define(var, Primitive::IntAdd, [number, Operand::int(0)]);
            block.statements.splice(at..=at, [root, source.whole].into_iter().zip(texts).map(copy));
            return;
        }
        let bytes = source.variables().zip(texts).map(|(var, text)| define(var, Primitive::StrToBytes, [text]));
        let zero = define(root, Primitive::IntAdd, [Operand::int(0), Operand::int(0)]);
        block.statements.splice(at..=at, bytes.chain([zero]));
    });
    source
}

/// Writes each part in full. The simplifier then finds what they have in common.
struct Writer<'a> {
    function: &'a mut Function,
    statements: &'a mut Vec<Statement>,
    source: Source,
}

impl Writer<'_> {
    fn int(&mut self, primitive: Primitive, arguments: impl Into<Vec<Operand>>) -> Operand {
        let target = self.function.new_var(TypeId::INT);
        self.statements.push(define(target, primitive, arguments));
        target.into()
    }

    fn part(&mut self, target: Var, part: Primitive, cursor: Var) {
        use Primitive::*;
        let (bytes, cursor) = (Operand::Var(self.source.whole), Operand::Var(cursor));
        let last = match (part, self.source.separator.map(Operand::Var)) {
            (ListIsEmpty, _) if self.source.items == Items::Numbers => {
                define(target, IntLessOrEqual, [self.source.whole.into(), cursor])
            }
            _ if self.source.items == Items::Numbers => {
                define(target, IntAdd, [cursor, Operand::int(u8::from(part == ListTail))])
            }
            // Asked this way, a loop does nothing with the bytes but match them, and erlc keeps one match going.
            (ListIsEmpty, None) => define(target, IntLess, [self.int(BytesCodeAt, [bytes, cursor]), Operand::int(0)]),
            // The last piece may be empty, and then starts at the very end.
            (ListIsEmpty, Some(_)) => define(target, IntLess, [self.int(BytesLength, [bytes]), cursor]),
            (ListHead, None) if self.source.items == Items::Codes => define(target, BytesCodeAt, [bytes, cursor]),
            (ListHead, None) => define(target, StrFromCode, [self.int(BytesCodeAt, [bytes, cursor])]),
            (_, None) => {
                let code = self.int(BytesCodeAt, [bytes, cursor.clone()]);
                define(target, IntAdd, [cursor, self.int(CodeSize, [code])])
            }
            (_, Some(separator)) => {
                let stop = self.int(BytesPieceEnd, [bytes.clone(), cursor.clone(), separator.clone()]);
                match part {
                    ListHead => define(target, BytesToStr, [bytes, cursor, stop]),
                    _ => define(target, IntAdd, [stop, self.int(BytesLength, [separator])]),
                }
            }
        };
        self.statements.push(last);
    }
}
