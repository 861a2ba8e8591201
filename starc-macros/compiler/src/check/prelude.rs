//! The names that nearly every part of the checker uses.

pub(super) use super::threads::Thread;
pub(super) use super::{Checked, Notes, build};
pub(super) use crate::ast::{self, Name};
pub(super) use crate::diagnostics::{Diagnostics, Reported};
pub(super) use crate::source::Span;
pub(super) use crate::tree::{access::Access, exits::Exit, *};
pub(super) use std::collections::{BTreeSet, HashMap, HashSet};
pub(super) use std::slice::from_ref;
