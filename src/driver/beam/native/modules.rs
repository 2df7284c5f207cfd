//! Writes the public modules: specs, types, structs and behaviours. Each function passes its arguments to the bridge.

use super::docs::{self, Item};
use super::types::Way;
use super::*;

/// The contents of a module, as they are gathered.
#[derive(Default)]
struct Contents<'a> {
    exports: Vec<String>,
    types: Vec<String>,
    attributes: String,
    functions: String,
    items: Vec<Item<'a>>,
}

impl<'a> Generator<'a> {
    pub(super) fn public_modules(&self) -> Vec<Module> {
        let (main, mut contents) = (self.main_module(), Contents::default());
        self.declarations().filter(|_| !self.is_elixir()).for_each(|it| self.add_types(it, &main, &mut contents));
        self.native.functions.iter().for_each(|export| self.add_function(export, &main, &mut contents));
        let mut modules = vec![self.finish(&main, &self.native.doc, contents, None)];
        for declaration in self.declarations() {
            let (ty, mut contents) = (self.ty(declaration.ty), Contents::default());
            let name = self.module(ty);
            if self.is_elixir() {
                self.add_types(declaration, &name, &mut contents);
            } else if declaration.members.is_empty() && ty.kind != HostKind::Interface {
                continue;
            }
            declaration.members.iter().for_each(|export| self.add_function(export, &name, &mut contents));
            modules.push(self.finish(&name, &self.type_doc(ty), contents, Some(declaration)));
        }
        modules
    }

    /// Its own comment, and a list of those of its fields or variants.
    fn type_doc(&self, ty: &HostType) -> String {
        let cases = ty.parts.iter().map(|part| self.ty(part.ty));
        let parts: Vec<(String, &str)> = match ty.kind {
            HostKind::Class => {
                cases.take(1).flat_map(|case| &case.parts).map(|it| (it.label.clone(), &*it.doc)).collect()
            }
            HostKind::Enum => cases.map(|case| (Erlang.case(ty, case), &*case.doc)).collect(),
            _ => Vec::new(),
        };
        let lines = parts
            .iter()
            .filter(|it| !it.1.is_empty())
            .map(|(name, doc)| format!("\n- `{name}`: {}", doc.replace('\n', " ")));
        format!("{}\n{}", ty.doc, String::from_iter(lines)).trim().into()
    }

    fn add_types(&self, declaration: &Declaration, home: &str, contents: &mut Contents<'a>) {
        let docs = [&*self.ty(declaration.ty).doc, "What a function accepts for the type."];
        for ((name, arity, text), doc) in self.definitions(declaration, home).into_iter().zip(docs) {
            contents.types.push(format!("{}/{arity}", atom(&name)));
            contents.attributes += &format!("\n{text}");
            contents.items.push(Item { kind: "type", signature: format!("{name}/{arity}"), name, arity, doc });
        }
    }

    fn add_function(&self, export: &Export, home: &str, contents: &mut Contents<'a>) {
        let (heading, name) = (self.ty(export.heading), self.function_name(export));
        let (arity, function) = (heading.parameters().len(), atom(name));
        let label = |part: &crate::ir::Part| match &*part.label {
            "this" => self.ty(part.ty).name.to_snake_case(),
            label => label.into(),
        };
        let signature = format!("{name}({})", commas(heading.parameters().iter().map(label)));
        let doc = if export.role == Role::Constructor {
            "Makes one, with the defaults of its other fields."
        } else {
            &heading.doc
        };
        let item = |kind| Item { kind, name: name.into(), arity, signature: signature.clone(), doc };
        if let Role::Requirement(default) = export.role {
            // The object is whatever the implementing module makes it.
            let others = heading.parameters()[1..].iter().map(|part| self.spec(part.ty, Way::Out, home));
            let result =
                if export.changes_this { "term()".into() } else { self.spec(heading.result().ty, Way::In, home) };
            contents.attributes += &format!(
                "\n-callback {function}({}) -> {result}.\n",
                commas(["term()".into()].into_iter().chain(others))
            );
            contents.attributes.extend(default.map(|_| format!("-optional_callbacks([{function}/{arity}]).\n")));
            contents.items.push(item("callback"));
        }
        let (arguments, bridge) = (commas(variables('P', arity)), atom(&self.bridge_name()));
        contents.functions += &format!(
            "\n-spec {function}{}.\n{function}({arguments}) ->\n    {bridge}:call{}({arguments}).\n",
            self.arrow(heading, Way::Out, home),
            export.heading.index()
        );
        contents.exports.push(format!("{function}/{arity}"));
        contents.items.push(item("function"));
    }

    /// The keys of a struct, each with the call that gives its default, if there is one.
    fn struct_fields(&self, declaration: &Declaration) -> Option<Vec<(String, String)>> {
        let ty = self.ty(declaration.ty);
        if ty.kind != HostKind::Class {
            let is_opaque = matches!(ty.kind, HostKind::Handle | HostKind::Interface);
            return is_opaque.then(|| vec![("handle".into(), "nil".into())]);
        }
        let (parts, case) = (&self.ty(ty.parts[0].ty).parts, &self.native.cases(declaration.instance)[0]);
        let field = |(position, (part, access)): (usize, (&crate::ir::Part, &crate::ir::FieldAccess))| {
            let default = access.default.filter(|_| !self.is_left_unset(part.ty, access));
            let call = default
                .map(|_| format!("{}:default{}_{position}()", atom(&self.bridge_name()), declaration.ty.index()));
            (atom(&part.label), call.unwrap_or("nil".into()))
        };
        Some(parts.iter().zip(&case.fields).enumerate().map(field).collect())
    }

    /// What Elixir's compiler adds to each module, and `defstruct` to its own.
    fn add_reflection(&self, fields: Option<Vec<(String, String)>>, contents: &mut Contents) {
        let mut about = "nil".into();
        if let Some(fields) = fields {
            let defaults: String = fields.iter().map(|(key, value)| format!(", {key} => {value}")).collect();
            contents.functions += &format!(
                "\n'__struct__'() ->\n    #{{'__struct__' => ?MODULE{defaults}}}.\n\n\
                 '__struct__'(Fields) ->\n    ted_native:struct('__struct__'(), Fields).\n"
            );
            contents.exports.extend(["'__struct__'/0".into(), "'__struct__'/1".into()]);
            about = format!(
                "[{}]",
                commas(
                    fields
                        .iter()
                        .map(|(key, value)| format!("#{{field => {key}, required => false, default => {value}}}"))
                )
            );
        }
        let mut functions = Vec::from_iter(contents.exports.iter().filter_map(|it| it.rsplit_once('/')));
        functions.sort();
        contents.functions += &format!(
            "\n'__info__'(module) -> ?MODULE;\n'__info__'(functions) -> [{}];\n'__info__'(struct) -> {about};\n\
             '__info__'(Key) when Key =:= macros; Key =:= deprecated -> [];\n\
             '__info__'(exports_md5) -> erlang:md5(erlang:term_to_binary('__info__'(functions)));\n\
             '__info__'(Key) when Key =:= attributes; Key =:= compile; Key =:= md5 -> ?MODULE:module_info(Key).\n",
            commas(functions.into_iter().map(|(name, arity)| format!("{{{name}, {arity}}}")))
        );
        contents.exports.push("'__info__'/1".into());
    }

    fn finish(&self, name: &str, doc: &str, mut contents: Contents, declaration: Option<&Declaration>) -> Module {
        if self.is_elixir() {
            self.add_reflection(declaration.and_then(|it| self.struct_fields(it)), &mut contents);
        }
        let Contents { exports, types, attributes, functions, items } = contents;
        let text = format!(
            "%% Written by ted.\n-module({}).\n\n-export([{}]).\n-export_type([{}]).\n{attributes}{functions}",
            atom(name),
            exports.join(", "),
            types.join(", ")
        );
        Module { source: (format!("{name}.erl"), text), docs: Some(docs::chunk(self.language.name(), doc, &items)) }
    }
}
