//! One function as one method: its entry, its control flow and its calls.

use super::assembler::{Code, Mark, Slot};
use super::calls::Tail;
use super::class::Class;
use super::facts::Facts;
use super::layout::Layout;
use super::runtime::*;
use super::variables::Storage;
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use ristretto_classfile::attributes::Instruction::*;
use rustc_hash::FxHashMap;

/// The locals of the room, in a method that takes it, and of the count of tail calls, in a step.
const ROOM: u16 = 0;
const HOPS: u16 = 1;
/// The line of a tail call. The caller is gone by the language's rules, so call traces leave it out.
const NO_LINE: u32 = 0;

pub struct Method<'a, 'c> {
    pub code: &'a mut Code<'c>,
    pub layout: &'a Layout<'a>,
    pub function: &'a Function,
    pub facts: Facts<'a>,
    pub storage: IndexVec<Var, Storage>,
    /// For each open loop, the uses that count only at its end.
    pub loops: Vec<Vec<Var>>,
    pub id: FunctionId,
    /// Where the functions of this method start.
    members: &'a [(FunctionId, Mark)],
    /// Where each label is, and what its jumps define.
    labels: FxHashMap<Label, (Mark, Target<'a>)>,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    /// The results travel on the stack.
    Join(&'a [Var]),
    /// A jump stores the parameters.
    Loop(&'a [Var]),
}

pub fn emit(layout: &Layout, class: &mut Class, id: FunctionId) {
    let function = &layout.program.functions[id];
    let is_step = layout.calls.cycle(id).is_some();
    let (name, parameters, result) = if is_step {
        layout.trampoline(class, id);
        let parameters = layout.step_parameters(function.parameter_types());
        (layout.method_name(id) + "step", parameters, Some(Slot::object(OBJECT)))
    } else {
        (layout.method_name(id), layout.parameters(id), layout.main_slot(function.result))
    };
    class.static_method(&name, &parameters, result.as_ref(), |code| {
        if is_step {
            count_hop(layout, code, id);
        }
        count_room(layout, code, id);
        let members: Vec<_> = layout.members(id).into_iter().map(|member| (member, code.mark())).collect();
        for &(id, start) in &members {
            let function = &layout.program.functions[id];
            let (facts, storage) =
                (Facts::of(function, layout.ranges.get(&id)), index_vec![Storage::default(); function.variables.len()]);
            let (loops, labels) = Default::default();
            Method { code, layout, function, facts, storage, loops, id, members: &members, labels }.body(start);
        }
    });
}

/// `if (--hops < 0) return new Thunk(arguments);`
fn count_hop(layout: &Layout, code: &mut Code, id: FunctionId) {
    let go_on = code.mark();
    code.op(Iinc(HOPS as u8, -1));
    code.load(HOPS);
    code.branch(Ifge, go_on);
    code.load_from(HOPS + 1);
    layout.make_thunk(code, id);
    code.op(Areturn);
    code.place(go_on, &[]);
}

/// `if ((room -= FRAME) < 0) room = Stack.more(room);`. A process may instead go on on a larger stack.
/// A frame's cost is even, as the lowest bit of the room is the runtime's.
fn count_room(layout: &Layout, code: &mut Code, id: FunctionId) {
    let plan = &layout.calls.plans[id];
    if plan.takes_room {
        code.op(Iinc(ROOM as u8, -2 * (3 + (plan.size / 60).min(5) as i8)));
    }
    if !plan.checks_room {
        return;
    }
    let enough = code.mark();
    code.load(ROOM);
    code.branch(Ifge, enough);
    if layout.calls.spawns {
        let is_step = layout.calls.cycle(id).is_some();
        code.load_from(if is_step { HOPS + 1 } else { ROOM + 1 });
        layout.make_thunk(code, id);
        code.load(ROOM);
        code.call(STACK, "deeper", &format!("(L{THUNK};I)Ljava/lang/Object;"));
        let result = layout.program.functions[id].result;
        if is_step {
            code.op(Areturn);
        } else {
            layout.unbox(code, result);
            code.leave(layout.main_slot(result).as_ref());
        }
    } else {
        code.load(ROOM);
        code.call(STACK, "more", "(I)I");
        code.store(ROOM);
    }
    code.place(enough, &[]);
}

impl<'a> Method<'a, '_> {
    fn body(&mut self, start: Mark) {
        self.count_reuses();
        let plan = &self.layout.calls.plans[self.id];
        let hidden = usize::from(plan.takes_room) + usize::from(matches!(plan.tail, Tail::Trampoline(_)));
        self.code.reset_locals(&vec![Slot::Int; hidden]);
        self.function.parameters.iter().for_each(|&parameter| self.declare_parameter(parameter));
        if matches!(plan.tail, Tail::Jumps(_)) {
            self.code.place(start, &[]);
        }
        self.release_unused(&self.function.parameters);
        self.line(None);
        if plan.checks_room {
            self.poll();
        }
        self.block(&self.function.body);
    }

    /// Lets other processes have the core.
    fn poll(&mut self) {
        if self.layout.calls.spawns {
            self.code.call(SCHEDULER, "poll", "()V");
        }
    }

    pub fn line(&mut self, at: Option<Location>) {
        if let Some(origin) = self.function.origin {
            self.code.line(at.filter(|at| at.file == origin.file).unwrap_or(origin).line);
        }
    }

    /// Sets the line if this is a site of the user's.
    pub fn line_of(&mut self, site: &Operand) {
        if let Operand::Constant(Constant::Site(at)) = site {
            self.line(*at);
        }
    }

    fn block(&mut self, block: &'a Block) {
        let mut statements = block.statements.iter().peekable();
        while let Some(statement) = statements.next() {
            match statement {
                Statement::Let { target, value } => {
                    if let Expression::Primitive { primitive, arguments } = value
                        && let Some(Statement::If { condition, when, then }) = statements.peek()
                        && *condition == Operand::Var(*target)
                        && self.facts.uses[*target] == 1
                        && let Some(skip) = self.test(*primitive, arguments, !when)
                    {
                        statements.next();
                        value.operands(&mut |operand| self.used(operand));
                        self.block(then);
                        self.code.place(skip, &[]);
                    } else {
                        value.operands(&mut |operand| self.share_if_planned(operand));
                        self.clear_reuse_candidates(*target);
                        self.expression(*target, value);
                        self.pass_bit_down(*target);
                        value.operands(&mut |operand| self.used(operand));
                        self.define(&[*target]);
                    }
                }
                Statement::If { condition, when, then } => {
                    let skip = self.code.mark();
                    self.push(condition);
                    self.used(condition);
                    self.code.branch(if *when { Ifeq } else { Ifne }, skip);
                    self.block(then);
                    self.code.place(skip, &[]);
                }
                Statement::Join { label, results, body } => {
                    let after = self.code.mark();
                    self.labels.insert(*label, (after, Target::Join(results)));
                    self.block(body);
                    let slots: Vec<Slot> = results.iter().flat_map(|&result| self.slots_of(result)).collect();
                    self.code.place(after, &slots);
                    self.define(results);
                }
            }
        }
        self.terminator(&block.end);
    }

    fn terminator(&mut self, end: &'a Terminator) {
        end.operands(&mut |operand| self.share_if_planned(operand));
        match end {
            Terminator::Loop { label, parameters, initial, body } => {
                return self.repeat(*label, parameters, initial, body);
            }
            Terminator::Switch { value, arms, default } => return self.switch(value, arms, default.as_deref()),
            Terminator::Return(value) => self.give(value),
            Terminator::TailCall(call) => self.tail_call(call),
            Terminator::Jump { label, arguments } => {
                let (mark, target) = self.labels[label];
                match target {
                    Target::Join(results) => {
                        results.iter().zip(arguments).for_each(|(&to, from)| self.push_for(to, from))
                    }
                    Target::Loop(parameters) => {
                        let moves =
                            || parameters.iter().zip(arguments).filter(|(to, from)| from.as_var() != Some(**to));
                        moves().for_each(|(&to, from)| self.push_for(to, from));
                        moves().rev().for_each(|(&parameter, _)| self.store(parameter));
                    }
                }
                self.code.branch(Goto, mark);
            }
            Terminator::Fail { message, site } => {
                self.line_of(site);
                self.push(message);
                self.push(site);
                self.code.call(TED_ERROR, "of", &format!("(L{TEXT};L{TEXT};)Ljava/lang/RuntimeException;"));
                self.code.op(Athrow);
            }
            Terminator::Unreachable => {
                self.code.call(TED_ERROR, "unreachable", "()Ljava/lang/RuntimeException;");
                self.code.op(Athrow);
            }
        }
        end.operands(&mut |operand| self.used(operand));
    }

    fn repeat(&mut self, label: Label, parameters: &'a [Var], initial: &[Operand], body: &'a Block) {
        parameters.iter().zip(initial).for_each(|(&to, from)| self.push_for(to, from));
        initial.iter().for_each(|operand| self.used(operand));
        // The jumps write the parameters, so they last as long as the loop.
        parameters.iter().for_each(|&parameter| self.facts.uses[parameter] += 1);
        self.define(parameters);
        self.loops.push(parameters.to_vec());
        let start = self.code.mark();
        self.code.place(start, &[]);
        self.labels.insert(label, (start, Target::Loop(parameters)));
        self.poll();
        self.block(body);
        for var in self.loops.pop().unwrap_or_default() {
            self.used(&var.into());
        }
    }

    fn switch(&mut self, value: &Operand, arms: &'a [(VariantId, Block)], default: Option<&'a Block>) {
        let types = &self.layout.program.types;
        let data = &self.layout.data[types[arms[0].0].data];
        let blocks =
            arms.iter().map(|(variant, block)| (Some(*variant), block)).chain(default.map(|block| (None, block)));
        let blocks: Vec<_> = blocks.map(|(variant, block)| (variant, block, self.code.mark())).collect();
        let mut of_objects = blocks.iter().filter(|(variant, ..)| variant.is_none() || *variant != data.null);
        let of_null = data.null.and_then(|null| blocks.iter().find(|arm| arm.0.is_none_or(|variant| variant == null)));
        let last = if data.tagged { of_objects.next_back() } else { of_objects.next() }.unwrap_or(&blocks[0]).2;
        let tag = |(variant, _, mark): &(Option<VariantId>, _, Mark)| Some((types[(*variant)?].tag as i32, *mark));
        let cases: Vec<_> = of_objects.filter(|_| data.tagged).filter_map(tag).collect();
        if let Some(&(.., mark)) = of_null {
            self.push(value);
            self.code.branch(Ifnull, mark);
        }
        if cases.is_empty() {
            self.code.branch(Goto, last);
        } else {
            self.push(value);
            self.code.field(Getfield, &data.class, "tag", &Slot::Int);
            self.code.switch(cases, last);
        }
        self.used(value);
        for (_, block, mark) in blocks {
            self.code.place(mark, &[]);
            self.block(block);
        }
    }

    fn give(&mut self, value: &Operand) {
        if self.layout.calls.cycle(self.id).is_some() {
            self.push_boxed(value);
            return self.code.op(Areturn);
        }
        if self.function.result == TypeId::INT {
            self.push_int_result(value)
        } else {
            self.push(value)
        }
        self.code.leave(self.layout.main_slot(self.function.result).as_ref());
    }

    pub fn push_room(&mut self) {
        self.code.load(ROOM);
    }

    /// Leaves on the stack what the method returned.
    pub fn call(&mut self, call: &Call) {
        match &call.callee {
            Callee::Direct(id) => {
                if self.layout.calls.plans[*id].takes_room {
                    self.push_room();
                }
                self.push_all(&call.arguments);
                self.layout.call(self.code, *id);
            }
            Callee::Closure(closure) => {
                self.push(closure);
                self.push_room();
                self.push_all(&call.arguments);
                self.layout.apply(self.code, self.function.type_of(closure));
            }
        }
    }

    fn tail_call(&mut self, call: &Call) {
        let calls = &self.layout.calls;
        if let Callee::Direct(id) = call.callee
            && matches!(calls.plans[self.id].tail, Tail::Jumps(_))
            && let Some(&(_, start)) = self.members.iter().find(|member| member.0 == id)
        {
            return self.jump_to_member(id, start, &call.arguments);
        }
        if self.function.origin.is_some() {
            self.code.line(NO_LINE);
        }
        let cycle = calls.cycle(self.id);
        match &call.callee {
            _ if cycle.is_none() => {
                self.call(call);
                return self.code.leave(self.layout.main_slot(self.function.result).as_ref());
            }
            Callee::Direct(id) if calls.cycle(*id) == cycle => {
                self.code.ops([Iload_0, Iload_1]);
                self.push_all(&call.arguments);
                self.layout.call_step(self.code, *id);
            }
            Callee::Closure(closure) if calls.trampolined.get(&self.function.type_of(closure)).copied() == cycle => {
                self.push(closure);
                self.code.ops([Iload_0, Iload_1]);
                self.push_all(&call.arguments);
                self.layout.apply_step(self.code, self.function.type_of(closure));
            }
            Callee::Direct(_) | Callee::Closure(_) => {
                self.call(call);
                self.layout.box_result(self.code, self.function.result);
            }
        }
        self.code.op(Areturn);
    }

    /// Every member expects its arguments in the locals after the room.
    fn jump_to_member(&mut self, id: FunctionId, start: Mark, arguments: &[Operand]) {
        self.push_all(arguments);
        let slots = self.layout.slots(self.layout.program.functions[id].parameter_types());
        let mut local = ROOM + 1 + slots.iter().map(Slot::width).sum::<u16>();
        for slot in slots.iter().rev() {
            local -= slot.width();
            self.code.store_as(local, slot);
        }
        self.code.branch(Goto, start);
    }
}
