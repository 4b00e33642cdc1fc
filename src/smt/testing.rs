//! Z3 for unit tests.

use std::ffi::CString;

use super::context::z3;
use super::{Interrupt, Pool, Smt};

pub fn with_session<T>(test: impl FnOnce(&Smt<'_>) -> T) -> T {
    thread_local!(static POOL: Pool = Pool::default());
    POOL.with(|pool| test(&Smt::new(pool, &Interrupt::default(), 0, &|_, _| {})))
}

/// Z3's replies to a script that it reads itself, so that none of this crate's translation is involved.
pub fn run_script(smt: &Smt<'_>, script: &str) -> String {
    let (Ok(context), Ok(script)) = (smt.context(), CString::new(format!("(push) {script} (pop)"))) else {
        panic!("cannot run {script}")
    };
    // SAFETY: the script is a C string, and the reply is copied at once.
    unsafe { super::library::string(z3!(context, eval_smtlib2_string, script.as_ptr())) }
}
