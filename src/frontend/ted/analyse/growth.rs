//! Refuses a generic function or type that recurs at an ever larger type, as each type gets code of its own.
//!
//! An edge leads from one type parameter to another whose argument mentions it. A cycle is harmless
//! unless one of its arguments wraps the parameter in something larger.

use super::*;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

#[derive(Default)]
struct Flows {
    graph: DiGraphMap<GenericId, ()>,
    growing: Vec<(Span, GenericId, GenericId, Type)>,
}

pub fn check(program: &Checked, diagnostics: &mut Vec<Diagnostic>) {
    let Checked { ast, resolution, typing, .. } = program;
    let mut flows = Flows::default();
    for (&expr, used) in &typing.uses {
        let generics = match used.callee {
            Callee::Function(function) | Callee::Method(function) => ast.all_generics(function),
            Callee::Local(name) => ast.all_generics(resolution.local_functions[&name]),
            Callee::Variant(variant) => ast.data[ast.variants[variant].data].generics.clone(),
            Callee::Class(class) => ast.data[class].generics.clone(),
            Callee::Intrinsic(_) | Callee::Value(_) => continue,
        };
        flows.pass(program, &used.type_arguments, &generics, ast.exprs[expr].span);
    }
    let fields = ast.fields.iter_enumerated().filter_map(|(id, field)| Some((typing.fields[id]?, field.name.span)));
    let parents = ast.data.iter_enumerated().filter_map(|(id, class)| Some((typing.parents[id]?, class.name.span)));
    fields.chain(parents).for_each(|(ty, span)| flows.mention(program, ty, span));
    for (&method, &parent) in &typing.overridden {
        flows
            .graph
            .extend(ast.functions[parent].generics.iter().copied().zip(ast.functions[method].generics.iter().copied()));
    }

    let groups = kosaraju_scc(&flows.graph).into_iter().enumerate();
    let group_of: FxHashMap<GenericId, usize> =
        groups.flat_map(|(number, group)| group.into_iter().map(move |generic| (generic, number))).collect();
    flows.growing.sort();
    let mut reported = FxHashSet::default();
    for (span, from, to, ty) in flows.growing {
        if group_of[&from] == group_of[&to] && reported.insert(group_of[&from]) {
            let growth = format!(
                "`{}` becomes `{}` here, and so on without end",
                ast.generics[to].name.text,
                typing.types.show(ty, ast)
            );
            let refusal = Diagnostic::error("this recurs at an ever larger type").label(span, growth);
            diagnostics.push(refusal.help("recur at the same type, for example with an enum that holds the nesting"));
        }
    }
}

impl Flows {
    fn pass(&mut self, program: &Checked, arguments: &[Type], generics: &[GenericId], span: Span) {
        let types = &program.typing.types;
        for (&argument, &to) in arguments.iter().zip(generics) {
            for from in types.generics_in(argument) {
                self.graph.add_edge(from, to, ());
                self.growing
                    .extend((types.head(argument) != Head::Generic(from)).then_some((span, from, to, argument)));
            }
        }
    }

    fn mention(&mut self, program: &Checked, ty: Type, span: Span) {
        let types = &program.typing.types;
        if types.generics_in(ty).next().is_some() {
            let arguments = types.arguments(ty);
            if let Head::Data(data) = types.head(ty) {
                self.pass(program, &arguments, &program.ast.data[data].generics, span);
            }
            arguments.iter().for_each(|&argument| self.mention(program, argument, span));
        }
    }
}
