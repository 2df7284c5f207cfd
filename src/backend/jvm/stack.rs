//! How each instruction that the backend writes changes the depth of the operand stack, in slots.
//! The encoder's own `stack_delta` counts a `long` now as one slot and now as two.

use ristretto_classfile::attributes::Instruction::{self, *};

/// `descriptor` is that of the field or method that the instruction names, if it names one.
pub fn growth(instruction: &Instruction, descriptor: &str) -> i16 {
    let (parameters, result) = descriptor.trim_start_matches('(').split_once(')').unwrap_or(("", descriptor));
    let member = width(result) - width(parameters);
    match instruction {
        Invokestatic(_) | Getstatic(_) => member,
        Invokevirtual(_) | Invokespecial(_) | Getfield(_) => member - 1,
        Putstatic(_) => -member,
        Putfield(_) => -member - 1,
        Lload_0 | Lload_1 | Lload_2 | Lload_3 | Lload(_) | Lload_w(_) | Lconst_0 | Lconst_1 | Ldc2_w(_) | Dup2 => 2,
        Dload_0 | Dload_1 | Dload_2 | Dload_3 | Dload(_) | Dload_w(_) => 2,
        Iload_0 | Iload_1 | Iload_2 | Iload_3 | Iload(_) | Iload_w(_) | Bipush(_) | Sipush(_) | Ldc_w(_) => 1,
        Aload_0 | Aload_1 | Aload_2 | Aload_3 | Aload(_) | Aload_w(_) | Aconst_null | New(_) | Dup => 1,
        Iconst_0 | Iconst_1 | Iconst_2 | Iconst_3 | Iconst_4 | Iconst_5 | I2l => 1,
        Nop | Iinc(..) | Dneg | L2d | Checkcast(_) | Instanceof(_) | Anewarray(_) => 0,
        // What follows these is a label, which sets the depth.
        Goto(_) | Lookupswitch(_) | Athrow | Return | Ireturn | Lreturn | Dreturn | Areturn => 0,
        Istore_0 | Istore_1 | Istore_2 | Istore_3 | Istore(_) | Istore_w(_) | Lshl | Lshr | Lushr | L2i => -1,
        Astore_0 | Astore_1 | Astore_2 | Astore_3 | Astore(_) | Astore_w(_) | Aaload | Pop => -1,
        Ifeq(_) | Ifne(_) | Iflt(_) | Ifge(_) | Ifgt(_) | Ifle(_) | Ifnull(_) | Ifnonnull(_) => -1,
        Lstore_0 | Lstore_1 | Lstore_2 | Lstore_3 | Lstore(_) | Lstore_w(_) | If_icmpeq(_) | If_icmpne(_) => -2,
        If_acmpeq(_) => -2,
        Dstore_0 | Dstore_1 | Dstore_2 | Dstore_3 | Dstore(_) | Dstore_w(_) | Pop2 => -2,
        Ladd | Lsub | Lmul | Ldiv | Lrem | Land | Lor | Lxor | Dadd | Dsub | Dmul | Ddiv | Drem => -2,
        Lcmp | Dcmpl | Aastore => -3,
        other => panic!("the effect of `{other}` on the stack is not listed"),
    }
}

/// The slots that a row of descriptors takes. No array here has primitive elements.
fn width(mut descriptors: &str) -> i16 {
    let mut slots = 0;
    while let Some((first, rest)) = descriptors.split_at_checked(1) {
        descriptors = if first == "L" { rest.split_once(';').map_or("", |(_, rest)| rest) } else { rest };
        slots += match first {
            "V" | "[" => 0,
            "J" | "D" => 2,
            _ => 1,
        };
    }
    slots
}
