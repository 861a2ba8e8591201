//! What generated code calls. No part of it is stable.

pub use alloc::boxed::Box;
pub use core::hint::select_unpredictable as blend;
pub use core::mem::drop;
pub use core::result::Result::{Err, Ok};
pub use starc_core::clib::format::Arg;
pub use starc_core::clib::math;
pub use starc_core::collectives::combine::{And, Each, Max, Min, Or, Product, Sum, Xor};
pub use starc_core::regions::simd::Vectors;
pub use starc_core::regions::{GiveUp, Table, strip_width, zip};
pub use starc_core::values::element::from_bytes;
pub use starc_core::values::pvar::{PvarMut, PvarRef};
pub use starc_core::worker::control::Exit;
pub use starc_core::worker::kernel::Needs;
pub use starc_core::worker::kernel::start::{
    ArrayIn, ArrayInOut, Entry, PvarArg, PvarIn, PvarInOut, ScalarIn, ScalarInOut, start,
};
pub use starc_core::worker::kernel::{GetTable, Inputs, Kernel, Running, SourceTable};
pub use starc_core::worker::lane::{Lane, frame_size};
pub use starc_core::worker::mask::Active;
pub use starc_core::worker::nans::{finish, finish_aggregate};
pub use starc_core::worker::processor::{Processor, canonical, divide_fixed, tolerate};
pub use starc_core::{Element, FaultKind, Fixed, PvarBuf, Site, Worker, impl_element};

#[cfg(not(target_os = "none"))]
pub use crate::cellatom::{Cells, step_cells};
#[cfg(not(target_os = "none"))]
pub use crate::family::{Family, Passed, Width};
#[cfg(not(target_os = "none"))]
pub use crate::launch::launch;
#[cfg(not(target_os = "none"))]
pub use starc_core::host::engine::Slice;

/// What generated code returns.
pub type Fallible<T> = Result<T, starc_core::Fault>;
