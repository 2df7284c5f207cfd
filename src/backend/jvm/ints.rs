//! The fast paths of whole numbers. `Ints.java` describes the representation and has the slow paths.
//!
//! Every test is written out where it is needed. In a shared helper it would have one profile for the whole
//! program, and a single big number anywhere would make the JIT compile the slow path everywhere.

use super::assembler::{Code, Mark, Opcode, Slot};
use super::facts::SMALL;
use super::method::Method;
use super::runtime::{BIG, INTS, MATH};
use crate::ir::ranges::Range;
use crate::ir::{Operand, Primitive, Var};
use ristretto_classfile::attributes::Instruction::{self, *};

/// An operand of arithmetic, with its range if it is small there.
type Side<'o> = (&'o Operand, Option<Range>);

/// Takes a `long`, and pushes 0 if it lies in `-2^bits..2^bits`.
fn excess(code: &mut Code, bits: u32) {
    code.long(1 << bits);
    code.op(Ladd);
    code.int(bits as i32 + 1);
    code.ops([Lushr, Lconst_0, Lcmp]);
}

/// Goes to `small` if the `long` on the stack is. Either way it stays there.
fn branch_if_small(code: &mut Code, small: Mark) {
    code.op(Dup2);
    excess(code, SMALL.ilog2());
    code.branch(Ifeq, small);
}

/// Adds the second half to a `long`: the big number if control comes from above, null if it comes by `small`.
fn complete(code: &mut Code, small: Mark) {
    let done = code.mark();
    code.op(Dup2);
    code.call(INTS, "big", "(J)Ljava/math/BigInteger;");
    code.branch(Goto, done);
    code.place(small, &[Slot::Long]);
    code.op(Aconst_null);
    code.place(done, &[Slot::Long, Slot::object(BIG)]);
}

/// From the `long` that a method returned to both halves.
pub fn collect(code: &mut Code) {
    let small = code.mark();
    branch_if_small(code, small);
    complete(code, small);
}

/// From both halves to the `long` that a method returns.
pub fn deposit(code: &mut Code) {
    code.call(INTS, "result", "(JLjava/math/BigInteger;)J");
}

impl Method<'_, '_> {
    /// Pushes the `long` that a method returns for this int.
    pub fn push_int_result(&mut self, value: &Operand) {
        if self.facts.range(value).is_none() {
            let small = self.code.mark();
            self.push_big(value);
            self.code.branch(Ifnull, small);
            self.push(value);
            deposit(self.code);
            self.code.op(Lreturn);
            self.code.place(small, &[]);
        }
        self.push_main(value);
    }

    /// `if (GUARDS) { r = a OP b; if (r is small) goto small; } r = Ints.name(a, b); …`
    pub fn int_arithmetic(
        &mut self,
        target: Var,
        primitive: Primitive,
        name: &str,
        fast: Instruction,
        operands: &[Operand],
    ) {
        let (a, b) = (&operands[0], &operands[1]);
        let [left, right] = self.facts.operand_ranges(target, operands);
        let is_shift = matches!(fast, Lshl | Lshr);
        let is_small = self.facts.is_small(target);
        let [slow, small] = [self.code.mark(), self.code.mark()];
        let is_exact = is_small && left.is_some() && (is_shift || right.is_some());
        let may_overflow = !is_exact && self.int_guards(target, primitive, (a, left), (b, right), slow);
        self.push_main(a);
        match right {
            Some(count) if is_shift && count.low == count.high => self.code.int(count.low.clamp(0, 63) as i32),
            _ if is_shift => {
                self.push_main(b);
                self.code.long(63);
                self.code.call(MATH, "min", "(JJ)J");
                self.code.op(L2i);
            }
            _ => self.push_main(b),
        }
        self.code.op(fast);
        if is_exact {
            return;
        }
        if may_overflow {
            branch_if_small(self.code, small);
            self.code.op(Pop2);
        } else {
            self.code.branch(Goto, small);
        }
        self.code.place(slow, &[]);
        self.push(a);
        if is_shift {
            self.push_main(b);
            self.code.call(INTS, name, "(JLjava/math/BigInteger;J)J");
        } else {
            self.push(b);
            self.code.call(INTS, name, "(JLjava/math/BigInteger;JLjava/math/BigInteger;)J");
        }
        if is_small { self.code.place(small, &[Slot::Long]) } else { complete(self.code, small) }
    }

    /// Goes to `slow` unless the operation on the `long`s gives the right number, or one that is plainly not small.
    /// Tells whether that second case is left.
    fn int_guards(&mut self, target: Var, primitive: Primitive, a: Side, b: Side, slow: Mark) -> bool {
        match primitive {
            Primitive::IntAdd | Primitive::IntSubtract if self.facts.stays_small(target, primitive) => {
                self.branch_if_big(a, slow);
                self.branch_if_big(b, slow);
                false
            }
            Primitive::IntAdd => true,
            Primitive::IntSubtract => {
                // Two marks would cancel.
                if a.1.is_none() {
                    self.branch_if_big(b, slow);
                }
                true
            }
            Primitive::IntMultiply => {
                let factor = [(a, b), (b, a)].into_iter().find_map(|((_, factor), (other, _))| {
                    let bits = i128::BITS - factor?.magnitude().leading_zeros();
                    (bits <= 20).then_some((bits, other))
                });
                if let Some((bits, other)) = factor {
                    self.push_main(other);
                    excess(self.code, SMALL.ilog2() - bits);
                    self.code.branch(Ifne, slow);
                } else {
                    self.branch_on_excess("productExcess", a.0, b.0, slow);
                }
                false
            }
            Primitive::IntShiftLeft => {
                self.branch_on_excess("shiftExcess", a.0, b.0, slow);
                false
            }
            Primitive::IntShiftRight => {
                self.branch_if_big(a, slow);
                false
            }
            _ => {
                self.branch_if_big(a, slow);
                self.branch_if_big(b, slow);
                // The least small number over -1 is big.
                primitive == Primitive::IntQuotient && b.1.is_none_or(|divisor| divisor.low < 0)
            }
        }
    }

    fn branch_on_excess(&mut self, method: &str, a: &Operand, b: &Operand, slow: Mark) {
        self.push_main(a);
        self.push_main(b);
        self.code.call(INTS, method, "(JJ)J");
        self.code.ops([Lconst_0, Lcmp]);
        self.code.branch(Ifne, slow);
    }

    fn branch_if_big(&mut self, (operand, range): Side, target: Mark) {
        if range.is_none() {
            self.push_big(operand);
            self.code.branch(Ifnonnull, target);
        }
    }

    /// A mark orders as its number does against any small one, so the `long`s decide unless both are big.
    pub fn compare_ints(&mut self, a: &Operand, b: &Operand, opcode: Opcode, target: Mark) {
        let both_big = (self.facts.range(a).is_none() && self.facts.range(b).is_none()).then(|| {
            let [small, done] = [self.code.mark(), self.code.mark()];
            self.push_big(a);
            self.code.branch(Ifnull, small);
            self.push(a);
            self.push(b);
            self.code.call(INTS, "compare", "(JLjava/math/BigInteger;JLjava/math/BigInteger;)I");
            self.code.branch(opcode, target);
            self.code.branch(Goto, done);
            self.code.place(small, &[]);
            done
        });
        self.push_main(a);
        self.push_main(b);
        self.code.op(Lcmp);
        self.code.branch(opcode, target);
        if let Some(done) = both_big {
            self.code.place(done, &[]);
        }
    }
}
