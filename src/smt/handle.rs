//! Z3's solver objects, and how they are set up.

use super::context::{Context, Setting, z3};
use super::library::Ptr;
use crate::budget::{Attempt, Work};

/// Which of Z3's arithmetic solvers to use.
#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    /// The older simplex, without relevancy filtering: quicker on small incremental problems.
    Quick,
    /// Z3's default, which also copes with products and with hard divisibility.
    Thorough,
}

/// One reference to a Z3 solver.
pub struct Handle {
    pub raw: Ptr,
    pub work: Work,
}

impl Handle {
    pub fn new(context: &Context, seed: u64, arithmetic: Arithmetic) -> Attempt<Handle> {
        let mut settings = vec![(c"random_seed", Setting::Number(seed as u32))];
        if arithmetic == Arithmetic::Quick {
            settings.extend([(c"arith.solver", Setting::Number(2)), (c"relevancy", Setting::Number(0))]);
        }
        // SAFETY: the solver is referenced as soon as it is made.
        unsafe {
            let raw = context.object(z3!(context, mk_simple_solver))?;
            z3!(context, solver_inc_ref, raw);
            context.configure(&settings, |params| z3!(context, solver_set_params, raw, params))?;
            Ok(Handle { raw, work: 0 })
        }
    }

    pub fn release(self, context: &Context) {
        // SAFETY: this gives up the handle's one reference.
        unsafe { z3!(context, solver_dec_ref, self.raw) }
    }
}
