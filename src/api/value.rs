//! Values, without the big-integer type that holds them.

use std::fmt;
use std::str::FromStr;

use crate::syntax::Error;
use crate::term;

/// An integer of any size, or a truth value. It prints and parses as `-12` or `true`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Value(pub(super) term::Value);

impl Value {
    /// The integer, if this is one and it fits.
    pub fn as_i64(&self) -> Option<i64> {
        i64::try_from(self.0.as_int()?).ok()
    }

    /// The truth value, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        self.0.as_bool()
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Value {
        Value(term::Value::Int(value.into()))
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value(term::Value::Bool(value))
    }
}

impl FromStr for Value {
    type Err = Error;

    fn from_str(text: &str) -> Result<Value, Error> {
        let value = text.parse().map(term::Value::Bool).or_else(|_| text.parse().map(term::Value::Int));
        value.map(Value).map_err(|_| Error::unplaced(text, "expected an integer, `true` or `false`"))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
