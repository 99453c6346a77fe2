//! The pointers that C passes.
//!
//! Rust code cannot make these types outside tests: they arrive only as arguments from a C caller,
//! who promises that each is null or valid for the length given, for the duration of the call. The
//! methods are safe on the strength of that promise.

use std::{
    ffi::{CStr, c_char},
    marker::PhantomData,
    path::Path,
};

use super::codes::{Fault, Outcome, Status};
use crate::error::check_length;

/// `const V *`
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct In<'a, V>(*const V, PhantomData<&'a [V]>);

/// `V *`, perhaps to memory that is not initialised.
#[repr(transparent)]
pub(super) struct Out<'a, V>(*mut V, PhantomData<&'a mut [V]>);

// SAFETY: this is a shared slice, whose owner waits until the call returns.
unsafe impl<V: Sync> Send for In<'_, V> {}
// SAFETY: as for `Send`.
unsafe impl<V: Sync> Sync for In<'_, V> {}
// SAFETY: this is an exclusive slice of plain data, whose owner waits until the call returns.
unsafe impl<V: Copy> Send for Out<'_, V> {}

fn check<V>(pointer: *const V, what: &str, len: usize) -> Outcome {
    if pointer.is_null() {
        Err(Fault::new(Status::Null, format!("{what} is a null pointer")))
    } else if !pointer.is_aligned() {
        Err(Fault::new(Status::Value, format!("{what} is not aligned")))
    } else if len > isize::MAX as usize / size_of::<V>() {
        // Such as a negative number that was converted to `size_t`.
        Err(Fault::new(Status::Length, format!("{what} cannot have {len} values")))
    } else {
        Ok(())
    }
}

impl<'a, V> In<'a, V> {
    pub(super) fn slice(self, what: &str, len: usize) -> Outcome<&'a [V]> {
        if len == 0 {
            return Ok(&[]);
        }
        check(self.0, what, len)?;
        // SAFETY: the pointer is aligned and not null, and the caller promises `len` values.
        Ok(unsafe { std::slice::from_raw_parts(self.0, len) })
    }

    /// The slice, if the caller's length is the expected one.
    pub(super) fn exactly(self, what: &'static str, len: usize, expected: usize) -> Outcome<&'a [V]> {
        check_length(what, len, expected)?;
        self.slice(what, len)
    }
}

impl<'a> In<'a, f64> {
    /// `count` points, each as x then y.
    pub(super) fn points(self, what: &str, count: usize) -> Outcome<&'a [[f64; 2]]> {
        Ok(self.slice(what, count.saturating_mul(2))?.as_chunks().0)
    }
}

impl<'a> In<'a, c_char> {
    fn terminated(self, what: &str) -> Outcome<&'a CStr> {
        check(self.0, what, 1)?;
        // SAFETY: the pointer is not null, and the caller promises a terminated string.
        Ok(unsafe { CStr::from_ptr(self.0) })
    }

    pub(super) fn text(self, what: &str) -> Outcome<&'a str> {
        self.terminated(what)?.to_str().map_err(|_| Fault::new(Status::Value, format!("{what} is not UTF-8")))
    }

    pub(super) fn path(self) -> Outcome<&'a Path> {
        #[cfg(unix)]
        let path =
            <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(self.terminated("the path")?.to_bytes());
        #[cfg(not(unix))]
        let path = self.text("the path")?;
        Ok(Path::new(path))
    }
}

impl<V> Out<'_, V> {
    pub(super) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    pub(super) fn put(&self, value: V) -> Outcome {
        check(self.0, "the place for the result", 1)?;
        // SAFETY: the pointer is aligned and not null, and the caller promises room for one value.
        unsafe { self.0.write(value) };
        Ok(())
    }
}

impl<V: Copy> Out<'_, V> {
    /// Writes `values`, for which the caller has promised room.
    pub(super) fn fill(&self, values: &[V]) -> Outcome {
        if !values.is_empty() {
            check(self.0, "the place for the result", values.len())?;
            // SAFETY: the pointer is aligned and not null, and there is room.
            unsafe { self.0.copy_from(values.as_ptr(), values.len()) };
        }
        Ok(())
    }
}

impl Out<'_, c_char> {
    /// Writes `text` and its terminator, for which the caller has promised room.
    pub(super) fn put_text(&self, text: &str) -> Outcome {
        self.fill(&text.bytes().chain([0]).map(|byte| byte as c_char).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod from_references {
    use super::*;

    impl<'a, V> In<'a, V> {
        pub(in crate::capi) const NULL: Self = Self(std::ptr::null(), PhantomData);

        pub(in crate::capi) fn of(values: &'a [V]) -> Self {
            Self(values.as_ptr(), PhantomData)
        }
    }

    impl<'a> From<&'a CStr> for In<'a, c_char> {
        fn from(text: &'a CStr) -> Self {
            Self(text.as_ptr(), PhantomData)
        }
    }

    impl<'a, V> Out<'a, V> {
        pub(in crate::capi) const NULL: Self = Self(std::ptr::null_mut(), PhantomData);

        pub(in crate::capi) fn of(values: &'a mut [V]) -> Self {
            Self(values.as_mut_ptr(), PhantomData)
        }
    }
}
