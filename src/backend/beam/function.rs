//! Writes one function: its variables, and the expressions that define them.

use super::Context;
use super::control::Exit;
use super::link::Mention;
use super::syntax::{Writer, always, binary, commas, erlang, identifier, placed};
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The most fields that one pattern binds. Those of a wider variant are read one by one.
const MAX_OPENED: usize = 16;

/// The file of code that has no line of the user's. `ted_error` knows it.
pub const LIBRARY: &str = "(library)";

/// What the code written so far has established, on the way to the current point.
#[derive(Clone, Default)]
pub struct Facts {
    /// The values that a pattern has taken apart, with the names of their parts. A list has no variant.
    pub opened: FxHashMap<Var, (Option<VariantId>, Rc<[String]>)>,
    /// The variables that erlc knows to be floats.
    pub floats: FxHashSet<Var>,
    /// The site that the process dictionary holds.
    pub stored_site: Option<Operand>,
}

pub struct Emitter<'a> {
    pub context: &'a Context<'a>,
    id: FunctionId,
    pub function: &'a Function,
    pub out: &'a mut Writer,
    pub facts: Facts,
    /// Variables that stand for a part that a pattern has bound, or for the argument of a jump.
    pub aliases: IndexVec<Var, Option<String>>,
    /// The list that a variable says is empty.
    pub emptiness: FxHashMap<Var, Var>,
    /// For the result of a conversion to a double, the name of the number to convert.
    pub convertibles: FxHashMap<Var, String>,
    /// The positions in tables that have their value bound beside them.
    pub needed_positions: FxHashSet<Var>,
    pub exits: FxHashMap<Label, Exit<'a>>,
    /// How many values the expression being written must give, unless it is in tail position.
    pub wanted_values: Option<usize>,
    live_roots: FxHashMap<Var, Vec<Var>>,
    temporaries: usize,
}

impl<'a> Emitter<'a> {
    pub fn new(context: &'a Context<'a>, id: FunctionId, function: &'a Function, out: &'a mut Writer) -> Self {
        Self {
            context,
            id,
            function,
            out,
            facts: Facts::default(),
            aliases: index_vec![None; function.variables.len()],
            emptiness: FxHashMap::default(),
            convertibles: FxHashMap::default(),
            needed_positions: super::tables::needed_positions(function),
            exits: FxHashMap::default(),
            wanted_values: None,
            live_roots: context.cells.live_roots(id, function, &context.program.types),
            temporaries: 0,
        }
    }

    /// `'fib#3'/1 = fun (N_0) -> …`
    pub fn emit(mut self) {
        let mut parameters = self.names(&self.function.parameters);
        parameters.extend(self.context.cells.takes_roots(self.id).then(|| "Roots".to_owned()));
        self.out.line(format!("{} = fun ({}) ->", self.context.function_name(self.id), commas(parameters)));
        let grows_stack = self.context.grows_stack[self.id];
        if grows_stack {
            self.out.line(format!("case <> of <> when {} ->", always()));
        }
        self.block(&self.function.body);
        if grows_stack {
            let unknown = erlang("get", ["'never'"]);
            let result = if self.function.result == TypeId::INT { erlang("trunc", [unknown]) } else { unknown };
            self.out.line(format!("<> when 'true' -> {result} end"));
        }
    }

    pub fn name(&self, var: Var) -> String {
        if let Some(alias) = &self.aliases[var] {
            return alias.clone();
        }
        match self.function.variables[var].name.as_deref().map(|name| identifier(name).replace('.', "_")) {
            Some(name) if name.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                format!("{}{}_{}", name[..1].to_uppercase(), &name[1..], var.index())
            }
            _ => format!("V{}", var.index()),
        }
    }

    pub fn names(&self, vars: &[Var]) -> Vec<String> {
        vars.iter().map(|&var| self.name(var)).collect()
    }

    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        format!("T{}", self.temporaries)
    }

    pub fn bind_temporary(&mut self, expression: String) -> String {
        let name = self.temporary();
        self.out.line(format!("let <{name}> = {expression} in"));
        name
    }

    /// A variable or a literal. It may write a line first.
    pub fn value(&mut self, operand: &Operand) -> String {
        match operand {
            Operand::Var(var) => self.name(*var),
            Operand::Constant(Constant::Void) => "'nil'".into(),
            Operand::Constant(Constant::Bool(value)) => format!("'{value}'"),
            Operand::Constant(Constant::Int(value)) => value.to_string(),
            Operand::Constant(Constant::Double(value)) => self.hidden_double(*value),
            Operand::Constant(Constant::Str(text)) => self.text(text),
            Operand::Constant(Constant::EmptyList(_)) => "[]".into(),
            Operand::Constant(Constant::Site(site)) => self.text(&self.context.program.site_text(*site)),
        }
    }

    pub fn values(&mut self, operands: &[Operand]) -> Vec<String> {
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    fn text(&mut self, text: &str) -> String {
        self.out.note(text);
        binary(text)
    }

    pub fn at(&self, expression: &str, at: Option<Location>) -> String {
        match at {
            Some(at) => placed(expression, &self.context.program.files[at.file], at.line),
            None if self.function.origin.is_some() => placed(expression, LIBRARY, 1),
            None => expression.to_owned(),
        }
    }

    /// What to pass to the collector of cells from the statement that defines `target`, or from a tail call.
    pub fn roots(&self, target: Option<Var>, more: &[String]) -> String {
        let live = target.and_then(|target| self.live_roots.get(&target)).into_iter().flatten();
        let held: Vec<String> = live.map(|&var| self.name(var)).chain(more.iter().cloned()).collect();
        if held.is_empty() { "Roots".into() } else { format!("[{} | Roots]", commas(held)) }
    }

    pub fn define(&mut self, target: Var, value: &Expression) {
        let expression = match value {
            Expression::Primitive { primitive: primitive @ (Primitive::ListHead | Primitive::ListTail), arguments }
                if let Operand::Var(list) = arguments[0] =>
            {
                let parts = self.open(list, None);
                self.aliases[target] = Some(parts[usize::from(*primitive == Primitive::ListTail)].clone());
                return;
            }
            Expression::Primitive { primitive, arguments } => self.primitive(target, *primitive, arguments),
            Expression::Call(call) => self.call(call, Some(target)),
            Expression::Closure { function, captures, at: _ } => self.closure(*function, captures),
            Expression::Construct { variant, fields } => self.context.layouts[*variant].term(&self.values(fields)),
            Expression::Field { value, variant, index } => match self.fields(value, *variant) {
                Some((_, fields)) => {
                    self.aliases[target] = Some(fields[*index as usize].clone());
                    return;
                }
                None => erlang("element", [self.context.layouts[*variant].position(*index), self.value(value)]),
            },
            Expression::WithField { value, variant, index, field } => {
                self.with_field(target, value, *variant, *index, field)
            }
            Expression::Global(global) => {
                self.facts.stored_site = None;
                let roots = self.context.cells.exist().then(|| self.roots(Some(target), &[]));
                self.at(&format!("{}({})", Mention::Callee.of(self.context.getter(*global)), commas(roots)), None)
            }
        };
        self.out.line(format!("let <{}> = {expression} in", self.name(target)));
    }

    pub fn call(&mut self, call: &Call, target: Option<Var>) -> String {
        let mut arguments = self.values(&call.arguments);
        let expression = match &call.callee {
            Callee::Direct(function) => self.context.apply(*function, arguments, || self.roots(target, &[])),
            Callee::Closure(closure) => {
                arguments.extend(self.context.cells.exist().then(|| self.roots(target, &[])));
                format!("apply {}({})", self.value(closure), commas(arguments))
            }
        };
        self.facts.stored_site = None;
        if target.is_some() { self.at(&expression, call.at) } else { expression }
    }

    /// `fun (T1) -> apply 'add#2'/2(Captured, T1)`
    fn closure(&mut self, function: FunctionId, captures: &[Operand]) -> String {
        let context = self.context;
        if captures.is_empty() && context.cells.exist() == context.cells.takes_roots(function) {
            return context.function_name(function);
        }
        let mut arguments = self.values(captures);
        let arity = context.program.functions[function].parameters.len();
        let mut parameters: Vec<String> = (captures.len()..arity).map(|_| self.temporary()).collect();
        arguments.extend_from_slice(&parameters);
        let roots = self.temporary();
        parameters.extend(context.cells.exist().then(|| roots.clone()));
        format!("fun ({}) -> {}", commas(parameters), context.apply(function, arguments, || roots))
    }

    /// Building the tuple anew is quicker than `setelement`, and erlc drops those of a chain that nothing reads.
    fn with_field(&mut self, target: Var, value: &Operand, variant: VariantId, index: u32, field: &Operand) -> String {
        let field = self.value(field);
        let Some((exact, fields)) = self.fields(value, variant) else {
            return erlang("setelement", [self.context.layouts[variant].position(index), self.value(value), field]);
        };
        let mut fields = fields.to_vec();
        fields[index as usize] =
            if field.starts_with(char::is_alphabetic) { field } else { self.bind_temporary(field) };
        let term = self.context.layouts[exact].term(&fields);
        self.facts.opened.insert(target, (Some(exact), fields.into()));
        term
    }

    /// The exact variant of a value and the names of its fields, where a pattern has bound them or can.
    fn fields(&mut self, value: &Operand, variant: VariantId) -> Option<(VariantId, Rc<[String]>)> {
        let var = value.as_var()?;
        if let Some((Some(exact), fields)) = self.facts.opened.get(&var) {
            // Dead code may ask for a field of another variant than the one that an outer match has found.
            let descends = std::iter::successors(Some(*exact), |&id| self.context.program.types[id].parent)
                .any(|id| id == variant);
            return descends.then(|| (*exact, fields.clone()));
        }
        let layout = &self.context.layouts[variant];
        (!layout.has_subclasses && layout.width <= MAX_OPENED).then(|| (variant, self.open(var, Some(variant))))
    }

    /// `case V of <{T1, T2}> when 'true' ->`, around the rest of the block.
    fn open(&mut self, var: Var, variant: Option<VariantId>) -> Rc<[String]> {
        if !self.facts.opened.contains_key(&var) {
            let pattern = self.pattern(var, variant);
            self.out.line(format!("case {} of <{pattern}> when 'true' ->", self.name(var)));
            self.out.leave_case_open();
        }
        self.facts.opened[&var].1.clone()
    }

    /// The pattern for a variant, or else for a list that is not empty. Its names count as bound from here on.
    pub fn pattern(&mut self, var: Var, variant: Option<VariantId>) -> String {
        let layout = variant.map(|variant| &self.context.layouts[variant]);
        let parts: Rc<[String]> = (0..layout.map_or(2, |layout| layout.width)).map(|_| self.temporary()).collect();
        let pattern = layout.map_or_else(|| format!("[{} | {}]", parts[0], parts[1]), |layout| layout.term(&parts));
        if parts.len() <= MAX_OPENED {
            self.facts.opened.insert(var, (variant, parts));
        }
        pattern
    }
}

/// The line that a site operand names, if it is a constant.
pub fn location(site: &Operand) -> Option<Location> {
    if let Operand::Constant(Constant::Site(at)) = site { *at } else { None }
}
