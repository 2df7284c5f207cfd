//! `for`, as a statement and in a comprehension. A `range` is a counted loop; all else is walked a chunk at a time.

use super::*;

#[derive(Clone)]
enum Source {
    Counted { from: Operand, to: Operand },
    Elements(Operand),
}

type Inside<'i, 'w, 'a> = &'i mut dyn FnMut(&mut Body<'w, 'a>);

impl<'w, 'a> Body<'w, 'a> {
    pub fn iterate(&mut self, generator: &'a Generator, inside: Inside<'_, 'w, 'a>) {
        let width = generator.variables.len() / generator.sources.len();
        let sources =
            generator.sources.iter().map(|source| self.located(source.span, |this| this.source(source, width)));
        if let Some(sources) = sources.collect::<Option<Vec<_>>>() {
            let levels: Vec<_> = sources.into_iter().zip(generator.variables.chunks(width)).collect();
            self.located(generator.span, |this| this.breakable(|this, _| this.nest(&levels, inside)));
        }
    }

    /// How many iterations a loop over one source would take.
    pub fn iterations(&mut self, source: &'a Expression) -> Option<Operand> {
        Some(match self.located(source.span, |this| this.source(source, 1))? {
            Source::Counted { from, to } => self.code.primitive(TypeId::INT, Primitive::IntSubtract, [to, from]),
            Source::Elements(container) => self.library("UlanContainer", "size", [container]),
        })
    }

    fn source(&mut self, source: &'a Expression, width: usize) -> Option<Source> {
        if let Kind::Call { selector, arguments, .. } = &source.kind
            && *selector == Selector::new(Form::Function, "range")
            && !self.input.overloads.is_extended(selector, |_| true)
            && let (1, [_] | [_, _]) = (width, &arguments[..])
        {
            return self.range(arguments);
        }
        let value = self.value(source)?;
        if width == 2 {
            let mapper = self.convert(value, Class::Mapper)?;
            return Some(Source::Elements(self.library("UlanMapper", "alternating", [mapper.operand])));
        } else if value.class == Class::Mapper {
            let fault = Diagnostic::error("expected Container, but got Mapper");
            return self.fault(fault.help("walk a Mapper with `for [key, value] in`, or walk its `keys()`"));
        }
        Some(Source::Elements(self.convert(value, Class::Container)?.operand))
    }

    fn range(&mut self, arguments: &'a [Expression]) -> Option<Source> {
        let mut ends = vec![Value::new(Operand::int(0), Class::Whole)];
        for argument in arguments {
            let value = self.value(argument)?;
            ends.push(self.located(argument.span, |this| this.convert(value, Class::Number))?);
        }
        let (to, from) = (ends.pop()?, ends.pop()?);
        if from.class != Class::Whole {
            let ends = [self.boxed(&from), self.boxed(&to)];
            return Some(Source::Elements(self.library("UlanSequence", "range", ends)));
        }
        let to =
            if to.class == Class::Whole { to.operand } else { self.library("UlanSequence", "bound", [to.operand]) };
        Some(Source::Counted { from: from.operand, to })
    }

    fn nest(&mut self, levels: &[(Source, &'a [Parameter])], inside: Inside<'_, 'w, 'a>) {
        let Some(((source, variables), deeper)) = levels.split_first() else { return inside(self) };
        let mut iteration = |this: &mut Self, values: Vec<Value>| {
            variables.iter().zip(values).try_for_each(|(declared, value)| this.bind(&declared.variable, value))?;
            this.nest(deeper, inside);
            Some(())
        };
        let kind = MergeKind::Iteration(deeper.len());
        self.merge(MergeKind::Done(deeper.len()), |this, done| match source {
            Source::Counted { from, to } => this.repeat(kind, vec![from.clone()], |this, again, own| {
                let is_inside = this.code.primitive(TypeId::BOOL, Primitive::IntLess, [own[0].clone(), to.clone()]);
                this.branch(is_inside, false, |this| this.leave(done));
                iteration(this, vec![Value::new(own[0].clone(), Class::Whole)]);
                let next = this.plus(&own[0], 1);
                this.jump(again, [next]);
            }),
            Source::Elements(container) => {
                let chunk = this.library("UlanContainer", "first_chunk", [container.clone()]);
                let start = this.library("UlanContainer", "chunk_start", [chunk.clone()]);
                this.repeat(kind, vec![chunk, start], |this, again, own| {
                    let (chunk, place) = (&own[0], &own[1]);
                    this.refill(chunk, place, again, done);
                    let elements = (0..variables.len()).map(|offset| {
                        let arguments = [chunk.clone(), this.plus(place, offset)];
                        Value::new(this.library("UlanContainer", "chunk_element", arguments), Class::Any)
                    });
                    let elements = elements.collect();
                    iteration(this, elements);
                    let next = this.plus(place, variables.len());
                    this.jump(again, [chunk.clone(), next]);
                });
            }
        });
    }

    /// At the end of a chunk, starts again with the next one or leaves the loop.
    fn refill(&mut self, chunk: &Operand, place: &Operand, again: Merge, done: Merge) {
        let stop = self.library("UlanContainer", "chunk_stop", [chunk.clone()]);
        let is_inside = self.code.primitive(TypeId::BOOL, Primitive::IntLess, [place.clone(), stop]);
        self.branch(is_inside, false, |this| {
            let is_last = this.library("UlanContainer", "is_last_chunk", [chunk.clone()]);
            this.branch(is_last, true, |this| this.leave(done));
            let next = this.library("UlanContainer", "next_chunk", [chunk.clone()]);
            this.jump(again, [next, Operand::int(0)]);
        });
    }

    fn plus(&mut self, number: &Operand, step: usize) -> Operand {
        self.code.primitive(TypeId::INT, Primitive::IntAdd, [number.clone(), Operand::int(step)])
    }
}
