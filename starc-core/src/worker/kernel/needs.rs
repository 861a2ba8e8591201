//! What a kernel needs of a worker, summed at compile time over the programs that it calls into.

use crate::Worker;
use crate::worker::kernel::{GetTable, Input, Kernel, Running};

/// A [`Kernel`] without its code.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    id: u64,
    stack: usize,
    scalars: usize,
    recursive: bool,
    parallel: bool,
    calls_rust: bool,
    /// The table of the program that defines it.
    pub source: GetTable,
}

impl Needs {
    /// A kernel with parallel work and no recursion. The arguments are the [`Kernel`]'s fields.
    pub const fn new(id: u64, stack: usize, scalars: usize, source: GetTable) -> Self {
        Self {
            id,
            stack,
            scalars,
            recursive: false,
            parallel: true,
            calls_rust: false,
            source,
        }
    }

    /// For a kernel that recurses.
    #[must_use]
    pub const fn recursive(self) -> Self {
        Self {
            recursive: true,
            ..self
        }
    }

    /// For a kernel with no work that further cores could share.
    #[must_use]
    pub const fn serial(self) -> Self {
        Self {
            parallel: false,
            ..self
        }
    }

    /// For a kernel that calls an `extern` Rust function.
    #[must_use]
    pub const fn calling_rust(self) -> Self {
        Self {
            calls_rust: true,
            ..self
        }
    }

    /// With those of a function in another program.
    #[must_use]
    pub const fn calling(self, callee: Self) -> Self {
        Self {
            id: self.id.rotate_left(5) ^ callee.id.wrapping_mul(0x0000_0100_0000_01B3),
            stack: self.stack.saturating_add(callee.stack),
            scalars: self.scalars.saturating_add(callee.scalars),
            recursive: self.recursive || callee.recursive,
            parallel: self.parallel || callee.parallel,
            calls_rust: self.calls_rust || callee.calls_rust,
            source: self.source,
        }
    }

    /// The kernel that `start` begins.
    pub const fn kernel(
        self,
        start: for<'a> fn(&'a Worker, &'a [Input<'a>]) -> Running<'a>,
    ) -> Kernel {
        Kernel {
            id: self.id,
            stack: self.stack,
            scalars: self.scalars,
            recursive: self.recursive,
            parallel: self.parallel,
            #[cfg(hosted)]
            calls_rust: self.calls_rust,
            #[cfg(hosted)]
            source: self.source,
            start,
        }
    }
}
