//! Chooses among overloads. What the classes that are known do not settle becomes a tree of tests.
//!
//! The fewest casts win; then the fewest `Any`s; then a fixed parameter list; then a reference.

use super::ast::{Form, Passing, Selector};
use super::class::Class;
use super::overloads::{Overload, Overloads};

/// What one argument must be.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot {
    class: Class,
    allows_cast: bool,
    /// The class that would have ended a serial parameter here.
    stop: Option<Class>,
}

/// One way to share the arguments among an overload's parameters.
pub struct Shape<'a> {
    pub overload: &'a Overload,
    /// How many arguments each parameter takes.
    pub counts: Vec<usize>,
    slots: Vec<Slot>,
}

#[derive(PartialEq, Eq)]
pub enum Decision {
    /// The position of a shape.
    Call(usize),
    Undefined,
    Ambiguous,
    /// The last arm needs no test.
    Test {
        position: usize,
        arms: Vec<(Vec<Class>, Decision)>,
    },
}

pub struct Dispatch<'a> {
    pub shapes: Vec<Shape<'a>>,
    pub decision: Decision,
}

pub struct Site<'a> {
    pub selector: &'a Selector,
    /// The class of each argument, and whether it can be referred to.
    pub arguments: &'a [(Class, bool)],
    /// The classes that an `Any` could turn out to be.
    pub possible: &'a [Class],
}

/// The shapes that still fit, each with its casts so far.
type Fitting = Vec<(usize, usize)>;

struct Chooser<'a> {
    overloads: &'a Overloads,
    site: &'a Site<'a>,
    shapes: &'a [Shape<'a>],
}

pub fn choose<'a>(overloads: &'a Overloads, site: &Site) -> Dispatch<'a> {
    let mut shapes = Vec::new();
    for overload in overloads.get(site.selector) {
        share_out(overload, site, &mut Vec::new(), &mut shapes);
    }
    let decision =
        Chooser { overloads, site, shapes: &shapes }.decide((0..shapes.len()).map(|shape| (shape, 0)).collect(), 0);
    Dispatch { shapes, decision }
}

/// Lists the shapes that begin with `counts`, those with longer runs first.
fn share_out<'a>(overload: &'a Overload, site: &Site, counts: &mut Vec<usize>, shapes: &mut Vec<Shape<'a>>) {
    let (left, later) = (site.arguments.len() - counts.iter().sum::<usize>(), &overload.formals[counts.len()..]);
    let Some((next, rest)) = later.split_first() else {
        return shapes.extend((left == 0).then(|| shape(overload, site, counts)).flatten());
    };
    let most = if next.is_serial { left.saturating_sub(rest.len()) } else { left.min(1) };
    for count in (1..=most).rev() {
        counts.push(count);
        share_out(overload, site, counts, shapes);
        counts.pop();
    }
}

fn shape<'a>(overload: &'a Overload, site: &Site, counts: &[usize]) -> Option<Shape<'a>> {
    let mut slots = Vec::new();
    for (position, (formal, &count)) in overload.formals.iter().zip(counts).enumerate() {
        let is_receiver = position == 0 && matches!(site.selector.form, Form::Member | Form::Index | Form::Call);
        let is_reference = formal.passing != Passing::Value && !is_receiver;
        for repeat in 0..count {
            if is_reference && !site.arguments[slots.len()].1 {
                return None;
            }
            let stop = overload.formals.get(position + 1).filter(|_| repeat > 0).map(|next| next.class);
            slots.push(Slot { class: formal.class, allows_cast: !is_receiver && !is_reference, stop });
        }
    }
    Some(Shape { overload, counts: counts.to_vec(), slots })
}

impl Chooser<'_> {
    fn decide(&self, mut fitting: Fitting, mut position: usize) -> Decision {
        while let (Some(&(first, _)), Some(&(class, _))) = (fitting.first(), self.site.arguments.get(position)) {
            let slot = self.shapes[first].slots[position];
            if class != Class::Any {
                fitting = self.narrow(&fitting, position, class.named());
            } else if !self.is_plain(slot)
                || fitting.iter().any(|&(shape, _)| self.shapes[shape].slots[position] != slot)
            {
                return self.test(&fitting, position);
            }
            position += 1;
        }
        self.best(&fitting)
    }

    /// Whether casting the argument, when the call is made, is all the checking that it needs.
    fn is_plain(&self, slot: Slot) -> bool {
        slot.stop.is_none() && (slot.class == Class::Any || (slot.allows_cast && !self.site.selector.is_operator()))
    }

    fn narrow(&self, fitting: &Fitting, position: usize, class: Class) -> Fitting {
        let most = if self.site.selector.is_operator() { 1 } else { usize::MAX };
        let fit = |&(shape, casts): &(usize, usize)| match self.shapes[shape].slots[position] {
            slot if slot.stop == Some(class) => None,
            slot if slot.class == class || slot.class == Class::Any => Some((shape, casts)),
            slot if slot.allows_cast && casts < most => {
                self.overloads.cast(class, slot.class).map(|_| (shape, casts + 1))
            }
            _ => None,
        };
        fitting.iter().filter_map(fit).collect()
    }

    fn test(&self, fitting: &Fitting, position: usize) -> Decision {
        let by_class = self.site.possible.iter().map(|&class| (vec![class], self.narrow(fitting, position, class)));
        let decided =
            grouped(by_class).into_iter().map(|(classes, fitting)| (classes, self.decide(fitting, position + 1)));
        let mut arms = grouped(decided);
        arms.sort_by_key(|(_, decision)| *decision == Decision::Undefined);
        if arms.len() == 1 { arms.remove(0).1 } else { Decision::Test { position, arms } }
    }

    fn best(&self, fitting: &Fitting) -> Decision {
        let rank = |&(shape, casts): &(usize, usize)| {
            let Shape { overload, slots, .. } = &self.shapes[shape];
            let untyped = slots.iter().filter(|slot| slot.class == Class::Any).count();
            let copied = slots.iter().filter(|slot| slot.allows_cast).count();
            (casts, untyped, overload.formals.iter().any(|formal| formal.is_serial), copied)
        };
        let Some(best) = fitting.iter().min_by_key(|shape| rank(shape)) else { return Decision::Undefined };
        let is_other = |shape: usize| !std::ptr::eq(self.shapes[shape].overload, self.shapes[best.0].overload);
        let is_tied = fitting.iter().any(|other| rank(other) == rank(best) && is_other(other.0));
        if is_tied { Decision::Ambiguous } else { Decision::Call(best.0) }
    }
}

/// Joins the classes that have the same outcome.
fn grouped<T: PartialEq>(outcomes: impl Iterator<Item = (Vec<Class>, T)>) -> Vec<(Vec<Class>, T)> {
    let mut groups: Vec<(Vec<Class>, T)> = Vec::new();
    for (classes, outcome) in outcomes {
        match groups.iter_mut().find(|(_, other)| *other == outcome) {
            Some((group, _)) => group.extend(classes),
            None => groups.push((classes, outcome)),
        }
    }
    groups
}

impl Decision {
    pub fn can_call(&self) -> bool {
        match self {
            Self::Call(_) => true,
            Self::Undefined | Self::Ambiguous => false,
            Self::Test { arms, .. } => arms.iter().any(|(_, decision)| decision.can_call()),
        }
    }
}
