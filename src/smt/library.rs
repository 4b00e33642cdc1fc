//! Loads Z3 on first use, and lists the part of its C interface that Conclia calls.
//!
//! It is loaded by path, not linked by name: Cargo does not pass a run-time search path on to the
//! programs that use a library crate, and an old `libz3` on the system must never be picked up.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use libloading::Library;

const OLDEST: [c_uint; 3] = [4, 13, 3];

/// Any of Z3's opaque objects.
pub type Ptr = *mut c_void;
pub type Callback = Option<unsafe extern "C" fn(Ptr)>;

macro_rules! interface {
    ($($name:ident($($arg:ty),*) $(-> $result:ty)?;)*) => {
        pub struct Api {
            $(pub $name: unsafe extern "C" fn($($arg),*) $(-> $result)?,)*
            _library: Library,
        }

        impl Api {
            fn bind(library: Library) -> Result<Api, libloading::Error> {
                // SAFETY: the signatures are those of Z3's headers, and the library outlives them.
                unsafe { Ok(Api { $($name: *library.get(concat!("Z3_", stringify!($name), "\0"))?,)* _library: library }) }
            }
        }
    };
}

interface! {
    get_version(*mut c_uint, *mut c_uint, *mut c_uint, *mut c_uint);
    global_param_set(*const c_char, *const c_char);
    mk_context_rc(Ptr) -> Ptr;
    del_context(Ptr);
    update_param_value(Ptr, *const c_char, *const c_char);
    set_error_handler(Ptr, Ptr);
    get_error_code(Ptr) -> c_uint;
    get_error_msg(Ptr, c_uint) -> *const c_char;
    interrupt(Ptr);
    inc_ref(Ptr, Ptr);
    dec_ref(Ptr, Ptr);
    mk_int_symbol(Ptr, c_int) -> Ptr;
    mk_string_symbol(Ptr, *const c_char) -> Ptr;
    mk_int_sort(Ptr) -> Ptr;
    mk_bool_sort(Ptr) -> Ptr;
    mk_func_decl(Ptr, Ptr, c_uint, *const Ptr, Ptr) -> Ptr;
    mk_app(Ptr, Ptr, c_uint, *const Ptr) -> Ptr;
    mk_const(Ptr, Ptr, Ptr) -> Ptr;
    mk_true(Ptr) -> Ptr;
    mk_false(Ptr) -> Ptr;
    mk_int64(Ptr, i64, Ptr) -> Ptr;
    mk_numeral(Ptr, *const c_char, Ptr) -> Ptr;
    mk_not(Ptr, Ptr) -> Ptr;
    mk_unary_minus(Ptr, Ptr) -> Ptr;
    mk_ite(Ptr, Ptr, Ptr, Ptr) -> Ptr;
    mk_and(Ptr, c_uint, *const Ptr) -> Ptr;
    mk_or(Ptr, c_uint, *const Ptr) -> Ptr;
    mk_distinct(Ptr, c_uint, *const Ptr) -> Ptr;
    mk_add(Ptr, c_uint, *const Ptr) -> Ptr;
    mk_sub(Ptr, c_uint, *const Ptr) -> Ptr;
    mk_mul(Ptr, c_uint, *const Ptr) -> Ptr;
    mk_xor(Ptr, Ptr, Ptr) -> Ptr;
    mk_implies(Ptr, Ptr, Ptr) -> Ptr;
    mk_eq(Ptr, Ptr, Ptr) -> Ptr;
    mk_div(Ptr, Ptr, Ptr) -> Ptr;
    mk_mod(Ptr, Ptr, Ptr) -> Ptr;
    mk_lt(Ptr, Ptr, Ptr) -> Ptr;
    mk_le(Ptr, Ptr, Ptr) -> Ptr;
    mk_gt(Ptr, Ptr, Ptr) -> Ptr;
    mk_ge(Ptr, Ptr, Ptr) -> Ptr;
    mk_forall_const(Ptr, c_uint, c_uint, *const Ptr, c_uint, *const Ptr, Ptr) -> Ptr;
    get_ast_kind(Ptr, Ptr) -> c_uint;
    get_bool_value(Ptr, Ptr) -> c_int;
    get_numeral_int64(Ptr, Ptr, *mut i64) -> bool;
    get_numeral_string(Ptr, Ptr) -> *const c_char;
    get_index_value(Ptr, Ptr) -> c_uint;
    get_app_decl(Ptr, Ptr) -> Ptr;
    get_app_num_args(Ptr, Ptr) -> c_uint;
    get_app_arg(Ptr, Ptr, c_uint) -> Ptr;
    get_decl_name(Ptr, Ptr) -> Ptr;
    get_symbol_string(Ptr, Ptr) -> *const c_char;
    mk_params(Ptr) -> Ptr;
    params_inc_ref(Ptr, Ptr);
    params_dec_ref(Ptr, Ptr);
    params_set_bool(Ptr, Ptr, Ptr, bool);
    params_set_uint(Ptr, Ptr, Ptr, c_uint);
    params_set_symbol(Ptr, Ptr, Ptr, Ptr);
    mk_simple_solver(Ptr) -> Ptr;
    solver_inc_ref(Ptr, Ptr);
    solver_dec_ref(Ptr, Ptr);
    solver_set_params(Ptr, Ptr, Ptr);
    solver_push(Ptr, Ptr);
    solver_pop(Ptr, Ptr, c_uint);
    solver_assert(Ptr, Ptr, Ptr);
    solver_check_assumptions(Ptr, Ptr, c_uint, *const Ptr) -> c_int;
    solver_get_reason_unknown(Ptr, Ptr) -> *const c_char;
    solver_get_model(Ptr, Ptr) -> Ptr;
    solver_get_unsat_core(Ptr, Ptr) -> Ptr;
    solver_get_statistics(Ptr, Ptr) -> Ptr;
    stats_inc_ref(Ptr, Ptr);
    stats_dec_ref(Ptr, Ptr);
    stats_size(Ptr, Ptr) -> c_uint;
    stats_get_key(Ptr, Ptr, c_uint) -> *const c_char;
    stats_is_uint(Ptr, Ptr, c_uint) -> bool;
    stats_get_uint_value(Ptr, Ptr, c_uint) -> c_uint;
    stats_get_double_value(Ptr, Ptr, c_uint) -> f64;
    model_inc_ref(Ptr, Ptr);
    model_dec_ref(Ptr, Ptr);
    model_eval(Ptr, Ptr, Ptr, bool, *mut Ptr) -> bool;
    model_get_const_interp(Ptr, Ptr, Ptr) -> Ptr;
    ast_vector_inc_ref(Ptr, Ptr);
    ast_vector_dec_ref(Ptr, Ptr);
    ast_vector_size(Ptr, Ptr) -> c_uint;
    ast_vector_get(Ptr, Ptr, c_uint) -> Ptr;
    mk_fixedpoint(Ptr) -> Ptr;
    fixedpoint_inc_ref(Ptr, Ptr);
    fixedpoint_dec_ref(Ptr, Ptr);
    fixedpoint_set_params(Ptr, Ptr, Ptr);
    fixedpoint_register_relation(Ptr, Ptr, Ptr);
    fixedpoint_add_rule(Ptr, Ptr, Ptr, Ptr);
    fixedpoint_add_callback(Ptr, Ptr, Ptr, Ptr, Callback, Callback);
    fixedpoint_query_relations(Ptr, Ptr, c_uint, *const Ptr) -> c_int;
    fixedpoint_get_answer(Ptr, Ptr) -> Ptr;
    fixedpoint_get_cover_delta(Ptr, Ptr, c_int, Ptr) -> Ptr;
}

struct Loaded {
    api: Api,
    version: [c_uint; 3],
    path: PathBuf,
}

pub fn api() -> Result<&'static Api, String> {
    loaded().map(|loaded| &loaded.api)
}

/// The version of the Z3 in use, and the file that it was loaded from.
pub fn version() -> Result<(String, &'static Path), String> {
    loaded().map(|loaded| (dotted(loaded.version), loaded.path.as_path()))
}

fn dotted([major, minor, patch]: [c_uint; 3]) -> String {
    format!("{major}.{minor}.{patch}")
}

fn loaded() -> Result<&'static Loaded, String> {
    static LOADED: OnceLock<Result<Loaded, String>> = OnceLock::new();
    let explain = |path: PathBuf| {
        load(&path).map_err(|cause| {
            format!(
                "cannot use Z3 at {}: {cause}; set CONCLIA_Z3 to the path of the library of Z3 {} or later, \
                 or install Conclia again",
                path.display(),
                dotted(OLDEST)
            )
        })
    };
    LOADED.get_or_init(|| explain(location())).as_ref().map_err(String::clone)
}

/// The library that the user names, else the one of a release archive, else the one of the build.
fn location() -> PathBuf {
    let file = libloading::library_filename("z3");
    let named = std::env::var_os("CONCLIA_Z3").filter(|path| !path.is_empty()).map(PathBuf::from);
    let bundled = || Some(std::env::current_exe().ok()?.parent()?.parent()?.join("lib/conclia").join(&file));
    named
        .map(|path| if path.is_dir() { path.join(&file) } else { path })
        .or_else(|| bundled().filter(|path| path.exists()))
        .unwrap_or_else(|| env!("CONCLIA_BUILT_WITH_Z3").into())
}

fn load(path: &Path) -> Result<Loaded, String> {
    let cause = |error: libloading::Error| {
        std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
    };
    // SAFETY: loading runs Z3's static initializers, which have no preconditions.
    let api = Api::bind(unsafe { Library::new(path) }.map_err(cause)?).map_err(cause)?;
    let [mut major, mut minor, mut patch, mut revision] = [0; 4];
    // SAFETY: the four pointers are to live integers.
    unsafe { (api.get_version)(&mut major, &mut minor, &mut patch, &mut revision) };
    let version = [major, minor, patch];
    if version < OLDEST {
        return Err(format!("it is version {}", dotted(version)));
    }
    // Signals and standard error belong to the host program.
    for name in [c"ctrl_c", c"warning", c"model.compact"] {
        // SAFETY: both arguments are C strings.
        unsafe { (api.global_param_set)(name.as_ptr(), c"false".as_ptr()) };
    }
    Ok(Loaded { api, version, path: path.to_owned() })
}

/// # Safety
/// `text` is null, or a C string that Z3 has just returned.
pub unsafe fn string(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: by the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}
