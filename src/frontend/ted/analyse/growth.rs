//! Refuses a generic function or type that recurs at an ever larger type, as each type gets code of its own.
//!
//! An edge leads from one type parameter to another whose argument mentions it. A cycle is harmless
//! unless one of its arguments wraps the parameter in something larger.

use super::*;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

/// The edges of one unit.
#[derive(Default)]
pub struct Flows {
    edges: Vec<(GenericId, GenericId)>,
    growing: Vec<(Span, GenericId, GenericId, Type)>,
}

pub fn check(program: &Checked, diagnostics: &mut Vec<Diagnostic>) {
    let (ast, flows) = (&program.ast, program.files.iter().map(|&unit| &program.summary(unit).flows));
    let mut growing: Vec<_> = flows.clone().flat_map(|flows| &flows.growing).copied().collect();
    if growing.is_empty() {
        return;
    }
    let graph: DiGraphMap<GenericId, ()> = flows.flat_map(|flows| &flows.edges).copied().collect();
    let groups = kosaraju_scc(&graph).into_iter().enumerate();
    let group_of: FxHashMap<GenericId, usize> =
        groups.flat_map(|(number, group)| group.into_iter().map(move |generic| (generic, number))).collect();
    growing.sort();
    let mut reported = FxHashSet::default();
    for (span, from, to, ty) in growing {
        if group_of[&from] == group_of[&to] && reported.insert(group_of[&from]) {
            let growth = format!(
                "`{}` becomes `{}` here, and so on without end",
                ast[to].name.text,
                program.types.show(ty, ast)
            );
            let refusal = Diagnostic::error("this recurs at an ever larger type").label(span, growth);
            diagnostics.push(refusal.help("recur at the same type, for example with an enum that holds the nesting"));
        }
    }
}

impl Flows {
    pub fn of(program: &Checked, unit: UnitId) -> Self {
        let (ast, tree, mut flows) = (&program.ast, program.ast.tree(unit), Self::default());
        if tree.generics.nodes().next().is_none() {
            return flows;
        }
        for (expr, used) in tree.exprs.ids().filter_map(|expr| Some((expr, program.use_at(expr)?))) {
            flows.pass(program, &used.type_arguments, &program.generics_of(used.callee), ast[expr].span);
        }
        let fields = tree.fields.iter().map(|(id, field)| (program.field_type(id), field.name.span));
        let parents = tree.data.iter().filter_map(|(id, class)| Some((program.parent(id)?, class.name.span)));
        fields.chain(parents).for_each(|(ty, span)| flows.mention(program, ty, span));
        for (method, parent) in tree.functions.ids().filter_map(|id| Some((id, program.overridden(id)?))) {
            flows.edges.extend(ast[parent].generics.iter().copied().zip(ast[method].generics.iter().copied()));
        }
        let typing = program.typing(unit);
        typing
            .extension_uses
            .iter()
            .for_each(|(holder, arguments, span)| flows.pass(program, arguments, &ast[*holder].generics, *span));
        for &(provider, method, _) in &typing.provided {
            flows.edges.extend(ast[method].generics.iter().copied().zip(ast[provider].generics.iter().copied()));
        }
        // `str` and `==` reach the methods of a type that is only mentioned.
        for method in tree
            .data
            .nodes()
            .filter(|data| !data.generics.is_empty() && !data.interfaces.is_empty())
            .flat_map(|data| &data.methods)
        {
            let exprs = ast[*method].code().flat_map(|root| ast.descendants(root));
            exprs.for_each(|expr| flows.mention(program, typing.of(expr), ast[expr].span));
        }
        flows
    }

    fn pass(&mut self, program: &Checked, arguments: &[Type], generics: &[GenericId], span: Span) {
        let types = &program.types;
        // Only a method, through its overrides, leads from the library back to the user's code.
        let may_return = |to: &GenericId| {
            !program.is_library(to.unit) || program.ast.tree(to.unit).data.nodes().any(|it| it.is_class())
        };
        for (&argument, &to) in arguments.iter().zip(generics).filter(|(_, to)| may_return(to)) {
            for from in types.generics_in(argument) {
                self.edges.push((from, to));
                self.growing
                    .extend((types.head(argument) != Head::Generic(from)).then_some((span, from, to, argument)));
            }
        }
    }

    fn mention(&mut self, program: &Checked, ty: Type, span: Span) {
        let types = &program.types;
        if types.generics_in(ty).next().is_some() {
            let arguments = types.arguments(ty);
            if let Some(data) = types.data_of(ty).filter(|&data| !program.ast[data].is_interface()) {
                self.pass(program, &arguments, &program.ast[data].generics, span);
            }
            arguments.iter().for_each(|&argument| self.mention(program, argument, span));
        }
    }
}
