//! Every built-in of Ulan, by the module of `stdlib/ulan/` that implements it: how it is called, the classes that it
//! takes and may give, and its function. The tests hold each declaration to the type of that function.

use super::{BuiltIn, Purpose};
use crate::frontend::ulan::ast::Form;
use crate::frontend::ulan::class::Class;

macro_rules! built_ins {
    ($($module:ident {
        $($kind:ident $($name:literal)? ($($parameter:ident),*) -> $($result:ident)|+ = $function:ident;)*
    })*) => {
        pub static BUILT_INS: &[BuiltIn] = &[$($(BuiltIn {
            purpose: built_ins!(@purpose $kind),
            name: concat!($($name)?),
            parameters: &[$(built_ins!(@parameter $parameter)),*],
            results: &[$(Class::$result),+],
            module: stringify!($module),
            function: stringify!($function),
        },)*)*];
    };
    (@parameter Same) => { None };
    (@parameter $class:ident) => { Some(Class::$class) };
    (@purpose function) => { Purpose::Overload(Form::Function) };
    (@purpose member) => { Purpose::Overload(Form::Member) };
    (@purpose infix) => { Purpose::Overload(Form::Infix) };
    (@purpose prefix) => { Purpose::Overload(Form::Prefix) };
    (@purpose suffix) => { Purpose::Overload(Form::Suffix) };
    (@purpose index) => { Purpose::Overload(Form::Index) };
    (@purpose call) => { Purpose::Overload(Form::Call) };
    (@purpose changer) => { Purpose::Changer };
    (@purpose cast) => { Purpose::Cast };
    (@purpose internal) => { Purpose::Internal };
}

built_ins! {
    UlanContainer {
        member "size" (Container) -> Number = size;
        index (Container, Number) -> Any = at;
        member "at" (Container, Number) -> Any = at;
        member "contains" (Container, Any) -> Boolean = contains;
        changer "add" (Container, Any) -> Container = push_back;
        changer "pushBack" (Container, Any) -> Container = push_back;
        changer "pushFront" (Container, Any) -> Container = push_front;
        changer "removeIndex" (Container, Number) -> Container = remove_index;
        changer "remove" (Container, Any) -> Container = remove;
        changer "removeAll" (Container, Any) -> Container = remove_all;
    }

    UlanEquality {
        infix "==" (Same, Same) -> Boolean = equal;
        infix "!=" (Same, Same) -> Boolean = differ;
        function "hash" (Any) -> Number = hash;
    }

    UlanFiles {
        function "_shellWord_" (String) -> String = shell_word;
        function "_fileExists_" (String) -> Boolean = exists;
        function "_copyFile_" (String, String) -> Void = copy;
        function "_onPaths_" (String, String, String) -> Void = on_paths;
    }

    UlanFormulas {
        prefix "-" (Symbolic) -> Symbolic = negate;
        prefix "!" (Symbolic) -> Symbolic = deny;
        infix "+" (Symbolic, Symbolic) -> Symbolic = add;
        infix "+" (Number, Symbolic) -> Symbolic = add;
        infix "+" (Symbolic, Number) -> Symbolic = add;
        infix "-" (Symbolic, Symbolic) -> Symbolic = subtract;
        infix "-" (Number, Symbolic) -> Symbolic = subtract;
        infix "-" (Symbolic, Number) -> Symbolic = subtract;
        infix "*" (Symbolic, Symbolic) -> Symbolic = multiply;
        infix "*" (Number, Symbolic) -> Symbolic = multiply;
        infix "*" (Symbolic, Number) -> Symbolic = multiply;
        infix "/" (Symbolic, Symbolic) -> Symbolic = divide;
        infix "/" (Number, Symbolic) -> Symbolic = divide;
        infix "/" (Symbolic, Number) -> Symbolic = divide;
        infix "^" (Symbolic, Symbolic) -> Symbolic = power;
        infix "^" (Number, Symbolic) -> Symbolic = power;
        infix "^" (Symbolic, Number) -> Symbolic = power;
        infix "%" (Symbolic, Symbolic) -> Symbolic = modulo;
        infix "%" (Number, Symbolic) -> Symbolic = modulo;
        infix "%" (Symbolic, Number) -> Symbolic = modulo;
        infix "&&" (Symbolic, Symbolic) -> Symbolic = conjunction;
        infix "||" (Symbolic, Symbolic) -> Symbolic = disjunction;
        infix "->" (Symbolic, Symbolic) -> Symbolic = implication;
        infix "<->" (Symbolic, Symbolic) -> Symbolic = equivalence;
        function "bin" (Symbolic, Symbolic) -> Symbolic = bin;
        function "bin" (Number, Symbolic) -> Symbolic = bin;
        function "bin" (Symbolic, Number) -> Symbolic = bin;
        function "nroot" (Symbolic, Symbolic) -> Symbolic = nroot;
        function "nroot" (Number, Symbolic) -> Symbolic = nroot;
        function "nroot" (Symbolic, Number) -> Symbolic = nroot;
        function "log" (Symbolic, Symbolic) -> Symbolic = log;
        function "log" (Number, Symbolic) -> Symbolic = log;
        function "log" (Symbolic, Number) -> Symbolic = log;
        suffix "!" (Symbolic) -> Symbolic = fact;
        function "fact" (Symbolic) -> Symbolic = fact;
        function "abs" (Symbolic) -> Symbolic = abs;
        function "floor" (Symbolic) -> Symbolic = floor;
        function "ceil" (Symbolic) -> Symbolic = ceil;
        function "sqrt" (Symbolic) -> Symbolic = sqrt;
        function "gamma" (Symbolic) -> Symbolic = gamma;
        function "exp" (Symbolic) -> Symbolic = exp;
        function "ln" (Symbolic) -> Symbolic = ln;
        function "plog" (Symbolic) -> Symbolic = plog;
        function "sin" (Symbolic) -> Symbolic = sin;
        function "cos" (Symbolic) -> Symbolic = cos;
        function "tan" (Symbolic) -> Symbolic = tan;
        function "sec" (Symbolic) -> Symbolic = sec;
        function "csc" (Symbolic) -> Symbolic = csc;
        function "cot" (Symbolic) -> Symbolic = cot;
        function "arcsin" (Symbolic) -> Symbolic = arcsin;
        function "arccos" (Symbolic) -> Symbolic = arccos;
        function "arctan" (Symbolic) -> Symbolic = arctan;
        function "arcsec" (Symbolic) -> Symbolic = arcsec;
        function "arccsc" (Symbolic) -> Symbolic = arccsc;
        function "arccot" (Symbolic) -> Symbolic = arccot;
        function "sinh" (Symbolic) -> Symbolic = sinh;
        function "cosh" (Symbolic) -> Symbolic = cosh;
        function "tanh" (Symbolic) -> Symbolic = tanh;
        function "sech" (Symbolic) -> Symbolic = sech;
        function "csch" (Symbolic) -> Symbolic = csch;
        function "coth" (Symbolic) -> Symbolic = coth;
        function "arcsinh" (Symbolic) -> Symbolic = arcsinh;
        function "arccosh" (Symbolic) -> Symbolic = arccosh;
        function "arctanh" (Symbolic) -> Symbolic = arctanh;
        function "arcsech" (Symbolic) -> Symbolic = arcsech;
        function "arccsch" (Symbolic) -> Symbolic = arccsch;
        function "arccoth" (Symbolic) -> Symbolic = arccoth;
    }

    UlanFunctional {
        member "getArgNumber" (Functional) -> Number = parameters;
        member "invoke" (Functional, Container) -> Any = invoke;
        function "comparing" (Functional) -> Comparator = comparing;
        function "Comparing" (Functional) -> Comparator = comparing;
        function "comparing" (Functional, Boolean) -> Comparator = comparing_in;
        function "Comparing" (Functional, Boolean) -> Comparator = comparing_in;
        member "then" (Comparator, Comparator) -> Comparator = followed_by;
        member "then" (Comparator, Functional) -> Comparator = followed_by_criterion;
        member "compare" (Comparator, Any, Any) -> Number = compare;
    }

    UlanImage {
        function "canvas" (Number, Number) -> Image = blank;
        function "Canvas" (Number, Number) -> Image = blank;
        function "canvas" (Number, Number, String) -> Image = canvas;
        function "canvas" (Number, Number, Container) -> Image = canvas;
        function "Canvas" (Number, Number, String) -> Image = canvas;
        function "Canvas" (Number, Number, Container) -> Image = canvas;
        function "rainbow" (Number) -> Image = rainbow;
        function "gradient" (Number, String, String) -> Image = gradient;
        function "gradient" (Number, String, Container) -> Image = gradient;
        function "gradient" (Number, Container, String) -> Image = gradient;
        function "gradient" (Number, Container, Container) -> Image = gradient;
        member "getHeight" (Image) -> Number = height;
        member "getWidth" (Image) -> Number = width;
        member "getPixel" (Image, Number, Number) -> Container = pixel;
        changer "setPixel" (Image, Number, Number, String) -> Image = set_pixel;
        changer "setPixel" (Image, Number, Number, Container) -> Image = set_pixel;
        changer "line" (Image, Number, Number, Number, Number, String) -> Image = line;
        changer "line" (Image, Number, Number, Number, Number, Container) -> Image = line;
        changer "rect" (Image, Number, Number, Number, Number, String, Boolean) -> Image = rectangle;
        changer "rect" (Image, Number, Number, Number, Number, Container, Boolean) -> Image = rectangle;
        changer "triangle" (Image, Number, Number, Number, Number, Number, Number, String, Boolean) -> Image = triangle;
        changer "triangle" (Image, Number, Number, Number, Number, Number, Number, Container, Boolean) -> Image = triangle;
        changer "circle" (Image, Number, Number, Number, String, Boolean) -> Image = circle;
        changer "circle" (Image, Number, Number, Number, Container, Boolean) -> Image = circle;
        changer "arc" (Image, Number, Number, Number, Number, Number, String, Boolean) -> Image = arc;
        changer "arc" (Image, Number, Number, Number, Number, Number, Container, Boolean) -> Image = arc;
        changer "polygon" (Image, Container, String, Boolean) -> Image = polygon;
        changer "polygon" (Image, Container, Container, Boolean) -> Image = polygon;
        member "save" (Image, String) -> Void = save;
    }

    UlanMapper {
        member "size" (Mapper) -> Number = size;
        member "containsKey" (Mapper, Any) -> Boolean = has;
        index (Mapper, Any) -> Any = at;
        member "at" (Mapper, Any) -> Any = at;
        changer "add" (Mapper, Any, Any) -> Mapper = add;
        changer "remove" (Mapper, Any) -> Mapper = remove;
        changer "remove" (Mapper, Any, Any) -> Mapper = remove_entry;
        member "keys" (Mapper) -> Container = keys;
        member "values" (Mapper) -> Container = values;
        member "containsValue" (Mapper, Any) -> Boolean = has_value;
    }

    UlanMatch {
        member "matches" (String, String) -> Boolean = matches;
    }

    UlanMath {
        infix "^" (Number, Number) -> Number = power;
        suffix "!" (Number) -> Number = factorial;
        function "fact" (Number) -> Number = factorial;
        function "bin" (Number, Number) -> Number = binomial;
        function "nroot" (Number, Number) -> Number = nroot;
        function "log" (Number, Number) -> Number = log;
        function "sqrt" (Number) -> Number = sqrt;
        function "gamma" (Number) -> Number = gamma;
        function "exp" (Number) -> Number = exp;
        function "ln" (Number) -> Number = ln;
        function "plog" (Number) -> Number = plog;
        function "sin" (Number) -> Number = sin;
        function "cos" (Number) -> Number = cos;
        function "tan" (Number) -> Number = tan;
        function "sec" (Number) -> Number = sec;
        function "csc" (Number) -> Number = csc;
        function "cot" (Number) -> Number = cot;
        function "arcsin" (Number) -> Number = arcsin;
        function "arccos" (Number) -> Number = arccos;
        function "arctan" (Number) -> Number = arctan;
        function "arcsec" (Number) -> Number = arcsec;
        function "arccsc" (Number) -> Number = arccsc;
        function "arccot" (Number) -> Number = arccot;
        function "sinh" (Number) -> Number = sinh;
        function "cosh" (Number) -> Number = cosh;
        function "tanh" (Number) -> Number = tanh;
        function "sech" (Number) -> Number = sech;
        function "csch" (Number) -> Number = csch;
        function "coth" (Number) -> Number = coth;
        function "arcsinh" (Number) -> Number = arcsinh;
        function "arccosh" (Number) -> Number = arccosh;
        function "arctanh" (Number) -> Number = arctanh;
        function "arcsech" (Number) -> Number = arcsech;
        function "arccsch" (Number) -> Number = arccsch;
        function "arccoth" (Number) -> Number = arccoth;
        function "pi" (Number) -> Number = pi;
        function "e" (Number) -> Number = e;
        function "gcd" (Number, Number) -> Number = gcd;
        function "lcm" (Number, Number) -> Number = lcm;
        function "modPow" (Number, Number, Number) -> Number = mod_pow;
        function "modInv" (Number, Number) -> Number = mod_inverse;
        function "droot" (Number) -> Number = digital_root;
        function "factor" (Number) -> Container = factor;
        function "sieve" (Number) -> Container = sieve;
        member "isPrime" (Number) -> Boolean = is_prime;
        member "isPerfectSquare" (Number) -> Boolean = is_square;
    }

    UlanMatrix {
        internal (Container) -> Matrix = literal;
        cast (Matrix) -> String = text;
        function "nullMatrix" (Number, Number) -> Matrix = zero;
        function "identityMatrix" (Number) -> Matrix = identity;
        function "randomMatrix" (Number, Number, Number, Number, Boolean) -> Matrix = random;
        infix "+" (Matrix, Matrix) -> Matrix = add;
        infix "-" (Matrix, Matrix) -> Matrix = subtract;
        infix "*" (Matrix, Matrix) -> Matrix = multiply;
        infix "*" (Matrix, Number) -> Matrix = scale;
        infix "*" (Number, Matrix) -> Matrix = scale_from_left;
        prefix "-" (Matrix) -> Matrix = negate;
        infix "/" (Matrix, Number) -> Matrix = divide;
        infix "^" (Matrix, Number) -> Matrix = power;
        member "at" (Matrix, Number, Number) -> Number = at;
        changer "replace" (Matrix, Number, Number, Number) -> Matrix = replace;
        member "getRowNumber" (Matrix) -> Number = height;
        member "getColNumber" (Matrix) -> Number = width;
        changer "round" (Matrix, Number) -> Matrix = round;
        changer "rij" (Matrix, Number, Number) -> Matrix = swap_rows;
        changer "ria" (Matrix, Number, Number) -> Matrix = scale_row;
        changer "rija" (Matrix, Number, Number, Number) -> Matrix = add_row;
        changer "cij" (Matrix, Number, Number) -> Matrix = swap_columns;
        changer "cia" (Matrix, Number, Number) -> Matrix = scale_column;
        changer "cija" (Matrix, Number, Number, Number) -> Matrix = add_column;
        changer "echelon" (Matrix, Boolean, Boolean) -> Matrix = echelon;
        member "trace" (Matrix) -> Number = trace;
        member "rank" (Matrix) -> Number = rank;
        member "det" (Matrix) -> Number = determinant;
        member "transpose" (Matrix) -> Matrix = transpose;
        member "inverse" (Matrix) -> Matrix = inverse;
        member "solve" (Matrix, Matrix) -> Container = solve;
        member "solve" (Matrix, Matrix, Matrix) -> Container = solve_other;
        function "LUDecomp" (Matrix) -> Container = lu;
        function "QRDecomp" (Matrix) -> Container = qr;
        function "DEFDecomp" (Matrix) -> Container = split;
        function "JacobiMatrix" (Matrix) -> Matrix = jacobi;
        function "GSMatrix" (Matrix) -> Matrix = gauss_seidel;
        function "HHMatrix" (Matrix) -> Matrix = householder;
        function "eigenvalues" (Matrix) -> Container = eigenvalues;
    }

    UlanNumber {
        infix "+" (Whole, Whole) -> Number = add_whole;
        infix "-" (Whole, Whole) -> Number = subtract_whole;
        infix "*" (Whole, Whole) -> Number = multiply_whole;
        infix "/" (Whole, Whole) -> Number = divide_whole;
        infix "%" (Whole, Whole) -> Number = modulo_whole;
        prefix "-" (Whole) -> Number = negate_whole;
        infix "==" (Whole, Whole) -> Boolean = equal_whole;
        infix "!=" (Whole, Whole) -> Boolean = differ_whole;
        infix "<" (Whole, Whole) -> Boolean = is_less_whole;
        infix "<=" (Whole, Whole) -> Boolean = is_at_most_whole;
        infix ">" (Whole, Whole) -> Boolean = is_greater_whole;
        infix ">=" (Whole, Whole) -> Boolean = is_at_least_whole;
        function "abs" (Whole) -> Number = magnitude_whole;
        member "isEven" (Whole) -> Boolean = is_even_whole;
        infix "+" (Number, Number) -> Number = add;
        infix "-" (Number, Number) -> Number = subtract;
        infix "*" (Number, Number) -> Number = multiply;
        infix "/" (Number, Number) -> Number = divide;
        infix "%" (Number, Number) -> Number = modulo;
        prefix "-" (Number) -> Number = negate;
        changer "negate" (Number) -> Number = negate;
        infix "<" (Number, Number) -> Boolean = is_less;
        infix "<=" (Number, Number) -> Boolean = is_at_most;
        infix ">" (Number, Number) -> Boolean = is_greater;
        infix ">=" (Number, Number) -> Boolean = is_at_least;
        function "abs" (Number) -> Number = magnitude;
        function "floor" (Number) -> Number = floor;
        function "ceil" (Number) -> Number = ceil;
        member "isEven" (Number) -> Boolean = is_even;
        changer "setPrecision" (Number, Number) -> Number = with_precision;
        changer "round" (Number, Number) -> Number = round;
        member "mantissa" (Number) -> Number = mantissa;
        member "getIntDigitNumber" (Number) -> Number = whole_digit_count;
        member "getIntDigit" (Number, Number) -> Number = whole_digit;
        member "getDecDigitNumber" (Number) -> Number = decimal_count;
        member "getDecDigit" (Number, Number) -> Number = decimal_digit;
        cast (Boolean) -> Number = from_truth;
        prefix "!" (Boolean) -> Boolean = negation;
        infix "&&" (Boolean, Boolean) -> Boolean = conjunction;
        infix "||" (Boolean, Boolean) -> Boolean = disjunction;
        infix "->" (Boolean, Boolean) -> Boolean = implication;
        infix "<->" (Boolean, Boolean) -> Boolean = equivalence;
        infix "==" (Boolean, Boolean) -> Boolean = equivalence;
        infix "!=" (Boolean, Boolean) -> Boolean = exclusion;
    }

    UlanParse {
        function "parse" (String) -> Any | Matrix = parse;
    }

    UlanPlot {
        function "plot" (Symbolic, Symbolic, Number, Number, Number, Number) -> Image = plain_plot;
        function "plot" (Symbolic, Symbolic, Number, Number, Number, Number, Mapper) -> Image = plot;
        function "colorPlot" (Symbolic, Symbolic, Symbolic, Number, Number, Number, Number, Number, Number) -> Image = plain_color_plot;
        function "colorPlot" (Symbolic, Symbolic, Symbolic, Number, Number, Number, Number, Number, Number, Mapper) -> Image = color_plot;
    }

    UlanRandom {
        function "rand" (Number, Number, Boolean) -> Number = number;
        function "probability" (Number) -> Boolean = happens;
    }

    UlanSequence {
        function "range" (Number) -> Container = from_zero;
        function "range" (Number, Number) -> Container = range;
        function "sequence" (Any, Any, Functional) -> Container = sequence;
        function "sequence" (Any, Any, Functional, Functional) -> Container = mapped_sequence;
        function "intension" (Any, Functional, Functional) -> Container = intension;
        function "intension" (Any, Functional, Functional, Functional) -> Container = mapped_intension;
    }

    UlanSettings {
        function "setShownDigits" (Number) -> Void = show_digits;
        function "setShownDecimals" (Number) -> Void = show_decimals;
        function "toggleSciRepresentation" (Boolean) -> Void = show_exponents;
    }

    UlanSymbolic {
        cast (Symbolic) -> String = text;
        function "sym" (String) -> Symbolic = variable;
        function "Sym" (String) -> Symbolic = variable;
        function "pi" () -> Symbolic = pi;
        function "e" () -> Symbolic = e;
        call (Symbolic, Mapper) -> Number | Symbolic | Boolean = evaluate;
        call (Symbolic, Mapper, Boolean) -> Number | Symbolic | Boolean = substitute;
        changer "simplify" (Symbolic) -> Symbolic = simplify;
        changer "simplify" (Symbolic, Boolean) -> Symbolic = simplify_or_expand;
        changer "expand" (Symbolic) -> Symbolic = expand;
        member "diff" (Symbolic, Symbolic) -> Symbolic = derivative;
        member "diff" (Symbolic, Symbolic, Number) -> Symbolic = higher_derivative;
        member "ndiff" (Symbolic, Symbolic, Number) -> Number = slope;
        member "nintegrate" (Symbolic, Symbolic, Number, Number) -> Number = integral;
        member "roots" (Symbolic) -> Container = roots;
        member "roots" (Symbolic, Mapper) -> Container = roots_within;
        function "solve" (Container) -> Mapper = solve;
        function "sat" (Symbolic) -> Boolean = is_satisfiable;
        function "sat" (Container) -> Boolean = is_satisfiable;
        function "contradiction" (Symbolic) -> Boolean = is_contradiction;
        function "contradiction" (Container) -> Boolean = is_contradiction;
        function "tautology" (Symbolic) -> Boolean = is_tautology;
        function "tautology" (Container) -> Boolean = is_tautology;
        function "consequence" (Symbolic, Symbolic) -> Boolean = follows;
        function "consequence" (Symbolic, Container) -> Boolean = follows;
        function "consequence" (Container, Symbolic) -> Boolean = follows;
        function "consequence" (Container, Container) -> Boolean = follows;
        function "cnf" (Symbolic) -> Symbolic = cnf;
        function "cnf" (Container) -> Symbolic = cnf;
        function "dnf" (Symbolic) -> Symbolic = dnf;
        function "dnf" (Container) -> Symbolic = dnf;
    }

    UlanSystem {
        function "print" (String) -> Void = show;
        function "println" (String) -> Void = show_line;
        function "scan" () -> String = scan;
        function "lines" (String) -> Container = lines;
        function "characters" (String) -> Container = characters;
        function "write" (String, String, Boolean) -> Void = write_file;
        function "writeln" (String, String) -> Void = append_line;
        function "files" (String) -> Container = files;
        function "system" (String) -> Void = system;
        function "throw" (String) -> Never = throw;
        function "assert" (Boolean, String) -> Void = require;
        function "forbid" (Boolean, String) -> Void = forbid;
        function "time" (Functional, Number) -> Number = mean_milliseconds;
        function "sizeof" (Any) -> Number = size_of;
    }

    UlanText {
        cast (Boolean) -> String = truth_text;
        cast (Number) -> String = number_text;
        cast (Container) -> String = text;
        cast (Mapper) -> String = text;
        function "qt" () -> String = quotation_mark;
        infix "+" (String, String) -> String = join;
        infix "==" (String, String) -> Boolean = equal;
        infix "!=" (String, String) -> Boolean = differ;
        infix "<" (String, String) -> Boolean = is_less;
        infix "<=" (String, String) -> Boolean = is_at_most;
        infix ">" (String, String) -> Boolean = is_greater;
        infix ">=" (String, String) -> Boolean = is_at_least;
        member "size" (String) -> Number = size;
        member "at" (String, Number) -> String = at;
        changer "replace" (String, Number, String) -> String = replace;
        changer "remove" (String, Number) -> String = remove;
        changer "remove" (String, Number, Number) -> String = remove_run;
    }
}
