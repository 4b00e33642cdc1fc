//! Names for the parts of SMT-LIB and SyGuS that Conclia does not handle.

use super::error::Fault;
use super::sexp::Sexp;

/// A refusal, if `word` is a sort, operator, literal or command of such a part.
pub fn refusal(word: Sexp<'_>) -> Option<Fault> {
    let text = word.text();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
    let is_decimal =
        text.contains('.') && text.trim_start_matches('-').replacen('.', "", 1).parse::<u128>().is_ok();
    let feature = match text {
        "BitVec" | "concat" | "extract" | "zero_extend" | "sign_extend" | "int2bv" => "bit-vectors are",
        "String" | "RegLan" | "Seq" => "strings and sequences are",
        "Real" | "/" | "to_real" | "to_int" | "is_int" => "reals are",
        "Array" | "select" | "store" | "const" => "arrays are",
        "FloatingPoint" | "Float16" | "Float32" | "Float64" | "RoundingMode" => "floating-point numbers are",
        "declare-datatype" | "declare-datatypes" | "declare-codatatypes" | "match" | "Enum" => {
            "datatypes are"
        }
        "declare-sort" => "uninterpreted sorts (`declare-sort`) are",
        "optimize-synth" => "`optimize-synth` is",
        "declare-weight" => "weights (`declare-weight`) are",
        "define-fun-rec" | "define-funs-rec" => "recursive functions are",
        "declare-rel" | "rule" | "query" => "Z3's `declare-rel`, `rule` and `query` commands are",
        "push" | "pop" | "reset" | "reset-assertions" => "`push`, `pop` and `reset` are",
        _ if starts(&["oracle-", "declare-oracle", "declare-correctness"]) => "oracles are",
        _ if starts(&["#x", "#b", "bv"]) => "bit-vectors are",
        _ if starts(&["\"", "str.", "re.", "seq."]) => "strings and sequences are",
        _ if starts(&["fp."]) => "floating-point numbers are",
        _ if is_decimal => "reals are",
        _ => return None,
    };
    Some(word.fault(format!("{feature} not supported")).help("Conclia solves problems over Int and Bool"))
}

/// A refusal for a sort or an indexed operator such as `(_ BitVec 8)` or `(Array Int Int)`.
pub fn refusal_within(compound: Sexp<'_>) -> Option<Fault> {
    if compound.is_list() {
        compound.items().into_iter().take(2).find_map(refusal)
    } else {
        refusal(compound)
    }
}
