//! Every function, operation and cast of a program: the built-in ones, those that a class brings, and the user's.

use super::ast::*;
use super::builtins::{BUILT_INS, BuiltIn, Purpose};
use super::class::{BASIC, Class, UserClassId};
use crate::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub enum Target {
    BuiltIn(&'static BuiltIn),
    /// A mirrored operation takes its operands in the other order.
    Routine {
        id: RoutineId,
        is_mirrored: bool,
    },
    Constructor(UserClassId),
    Getter {
        class: UserClassId,
        position: usize,
        is_constant: bool,
    },
    /// Calls the Functional that is the first argument.
    Invoke,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Formal {
    pub class: Class,
    pub passing: Passing,
    pub is_serial: bool,
}

impl Formal {
    fn value(class: Class) -> Self {
        Self { class, passing: Passing::Value, is_serial: false }
    }

    fn of(parameter: &Parameter) -> Self {
        Self { class: parameter.class, passing: parameter.passing, is_serial: parameter.is_serial }
    }
}

pub struct Overload {
    pub formals: Vec<Formal>,
    pub target: Target,
    /// Where the user wrote it. Any other may be replaced.
    pub defined: Option<Span>,
}

#[derive(Default)]
pub struct Overloads {
    sets: FxHashMap<Selector, Vec<Overload>>,
    /// The fast paths for whole Numbers.
    whole: FxHashMap<Selector, &'static BuiltIn>,
    /// By target, then source.
    casts: BTreeMap<(Class, Class), Overload>,
}

impl Overloads {
    pub fn collect(ast: &Ast, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut all = Self::default();
        all.add_builtins(ast);
        for (id, class) in ast.classes.iter_enumerated() {
            let (constructor, defined) =
                (Selector::new(Form::Function, &format!("_{}_", class.name)), Some(class.span));
            let formals = class.attributes.iter().map(Formal::of).collect();
            all.add(&constructor, Overload { formals, target: Target::Constructor(id), defined }, ast, diagnostics);
            // An attribute's own name wins over another's with a `c` before it.
            for (prefix, is_constant) in [("c", true), ("", false)] {
                let attributes = class.attributes.iter().enumerate();
                for (position, attribute) in
                    attributes.filter(|(_, own)| is_constant || own.passing != Passing::Constant)
                {
                    let getter = Selector::new(Form::Member, &format!("{prefix}{}", attribute.variable.name));
                    let (formals, target) =
                        (vec![Formal::value(Class::User(id))], Target::Getter { class: id, position, is_constant });
                    let defined = (!is_constant).then_some(attribute.variable.span);
                    all.add(&getter, Overload { formals, target, defined }, ast, diagnostics);
                }
            }
        }
        for (id, Definition { role, routine }) in ast.routines.iter_enumerated() {
            let overload = |is_mirrored| {
                let mut formals: Vec<_> = routine.parameters.iter().map(Formal::of).collect();
                formals.rotate_left(usize::from(is_mirrored));
                Overload {
                    formals,
                    target: Target::Routine { id, is_mirrored },
                    defined: (!is_mirrored).then_some(routine.span),
                }
            };
            match role {
                Role::Overload { selector, is_mirrored } => {
                    all.add(selector, overload(false), ast, diagnostics);
                    let mirror = is_mirrored.then(|| overload(true));
                    let is_written = |mirror: &Overload| {
                        all.get(selector).iter().any(|other| other.formals == mirror.formals && other.defined.is_some())
                    };
                    if let Some(mirror) = mirror.filter(|mirror| !is_written(mirror)) {
                        all.add(selector, mirror, ast, diagnostics);
                    }
                }
                Role::Cast => {
                    let earlier = all.casts.insert((routine.result, routine.parameters[0].class), overload(false));
                    diagnostics.extend(earlier.and_then(|earlier| repeated("this cast", &earlier, routine.span, ast)));
                }
                Role::Syntax { .. } => {}
            }
        }
        all
    }

    fn add_builtins(&mut self, ast: &Ast) {
        let basic = BASIC.iter().map(|(_, class)| *class);
        let comparable =
            basic.filter(|class| !matches!(class, Class::Any | Class::Void | Class::Functional | Class::Comparator));
        let comparable: Vec<Class> = comparable.chain(ast.classes.indices().map(Class::User)).collect();
        let (generic, specific): (Vec<&BuiltIn>, Vec<&BuiltIn>) =
            BUILT_INS.iter().partition(|built_in| built_in.parameters.contains(&None));
        let instances = generic.into_iter().flat_map(|built_in| comparable.iter().map(move |&class| (built_in, class)));
        for (built_in, same) in instances.chain(specific.into_iter().map(|built_in| (built_in, Class::Any))) {
            let formals: Vec<_> =
                built_in.parameters.iter().map(|class| Formal::value(class.unwrap_or(same))).collect();
            let overload = Overload { formals, target: Target::BuiltIn(built_in), defined: None };
            match built_in.selector() {
                Some(selector) if built_in.parameters.contains(&Some(Class::Whole)) => {
                    _ = self.whole.insert(selector, built_in)
                }
                Some(selector) => self.add(&selector, overload, ast, &mut Vec::new()),
                None if built_in.purpose == Purpose::Cast => {
                    _ = self.casts.insert((built_in.result(), overload.formals[0].class), overload)
                }
                None => {}
            }
        }
        let (functional, rest) =
            (Formal::value(Class::Functional), Formal { is_serial: true, ..Formal::value(Class::Any) });
        for formals in [vec![functional], vec![functional, rest]] {
            let overload = Overload { formals, target: Target::Invoke, defined: None };
            self.add(&Selector::new(Form::Call, ""), overload, ast, &mut Vec::new());
        }
    }

    fn add(&mut self, selector: &Selector, overload: Overload, ast: &Ast, diagnostics: &mut Vec<Diagnostic>) {
        let signature = |overload: &Overload| -> Vec<_> {
            let is_receiver = |position| position == 0 && selector.form == Form::Member;
            let formals = overload.formals.iter().enumerate();
            formals
                .map(|(at, own)| (own.class, own.is_serial, own.passing == Passing::Value || is_receiver(at)))
                .collect()
        };
        let (set, new) = (self.sets.entry(selector.clone()).or_default(), signature(&overload));
        if let Some(earlier) = set.iter().position(|other| signature(other) == new).map(|position| set.remove(position))
        {
            diagnostics.extend(overload.defined.and_then(|span| repeated(&selector.to_string(), &earlier, span, ast)));
        }
        if overload.defined.is_some() && overload.formals.iter().all(|formal| formal.class == Class::Number) {
            self.whole.remove(selector);
        }
        set.push(overload);
    }

    pub fn get(&self, selector: &Selector) -> &[Overload] {
        self.sets.get(selector).map_or(&[], Vec::as_slice)
    }

    pub fn names(&self, form: Form) -> impl Iterator<Item = &str> {
        self.sets.keys().filter(move |selector| selector.form == form).map(|selector| &*selector.name)
    }

    pub fn for_whole(&self, selector: &Selector) -> Option<&'static BuiltIn> {
        self.whole.get(selector).copied()
    }

    pub fn cast(&self, from: Class, to: Class) -> Option<&Overload> {
        self.casts.get(&(to, from))
    }

    /// Whether the user has replaced or added an overload whose parameters all pass a test.
    pub fn is_extended(&self, selector: &Selector, test: impl Fn(Class) -> bool) -> bool {
        let is_users = |overload: &&Overload| matches!(overload.target, Target::Routine { .. });
        self.get(selector)
            .iter()
            .filter(is_users)
            .any(|overload| overload.formals.iter().all(|formal| test(formal.class)))
    }
}

impl Overload {
    /// Whether a call could change a variable in place.
    pub fn may_change(&self) -> bool {
        match self.target {
            Target::BuiltIn(built_in) => {
                built_in.purpose == Purpose::Changer || built_in.parameters.contains(&Some(Class::Functional))
            }
            Target::Routine { .. } | Target::Invoke => true,
            Target::Constructor(_) | Target::Getter { .. } => false,
        }
    }
}

fn repeated(what: &str, earlier: &Overload, span: Span, ast: &Ast) -> Option<Diagnostic> {
    let first = earlier.defined.filter(|&first| !ast.is_shipped(first) || ast.is_shipped(span));
    let first = first.filter(|first| !ast.are_two_entries(first.file, span.file))?;
    let fault = Diagnostic::error(format!("{what} is already defined for these classes"));
    Some(fault.at(span).label(first, "first defined here"))
}
