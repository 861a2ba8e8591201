//! The message for a launch's failure.

use super::{Details, Error};
use starc_core::host::Queues;
use starc_core::host::engine::{Failure, MAX_STACK, STACK_LIMIT};
use starc_core::worker::Share;
use starc_core::worker::kernel::{SourceLine, SourceTable};
use starc_core::{Element, Fault, FaultKind, Shape, Site};

/// What is known about a launch that has failed.
pub(crate) struct Scene<'a> {
    /// That of any node.
    pub(crate) share: Share,
    pub(crate) memory_limit: usize,
    /// Whether the nodes run firmware, which has limits of its own.
    pub(crate) on_firmware: bool,
    pub(crate) input: &'a Queues,
    pub(crate) source: &'static SourceTable,
}

impl Scene<'_> {
    pub(crate) fn error(&self, failure: Failure) -> Error {
        let details = match failure {
            Failure::Fault(fault) => self.fault(&fault),
            Failure::Panic { processor, message } => self.panic(processor, &message),
            Failure::Backend(message) => return Error::new(message),
        };
        Error(Box::new(details))
    }

    fn fault(&self, fault: &Fault) -> Details {
        let location = self.source.locate(fault.site);
        let mut details = Details {
            headline: problem(fault),
            notes: location.as_ref().map(excerpt).unwrap_or_default(),
            processor: None,
            location,
            stopped: fault.kind == FaultKind::Stopped,
        };
        if !details.stopped {
            details.headline += &format!(" on {}", processor(&self.share.shape, fault.processor));
            details.processor = Some(fault.processor as usize);
        }
        if let Some(note) = self.note(fault) {
            details.notes += &format!("\n{note}");
        }
        details
    }

    /// A panic says which worker ran the code, but not for which of its lanes.
    fn panic(&self, first: u32, message: &str) -> Details {
        let lanes = self.share.addresses_of(first >> self.share.lane_dims).len() as u32;
        let processors = match lanes {
            0 => "a node with no processors".into(),
            1 => processor(&self.share.shape, first),
            _ => format!("one of processors {first} to {}", first + (lanes - 1)),
        };
        Details {
            headline: format!("Rust code panicked on {processors}: {message}"),
            processor: (lanes == 1).then_some(first as usize),
            ..Details::default()
        }
    }

    fn note(&self, fault: &Fault) -> Option<String> {
        Some(match fault.kind {
            FaultKind::Mismatch => match self.source.locate(Site(fault.value as u32)) {
                Some(other) => format!("note: another node had reached{}", excerpt(&other)),
                None => "note: another node had gone elsewhere, or had returned".into(),
            },
            FaultKind::NothingSent => {
                "help: `news_recv(NORTH)` reads what the neighbour gave to `news_send(SOUTH, v)`; \
                 `news(NORTH, v)` does both in one step"
                    .into()
            }
            FaultKind::Memory if fault.site == Site::NONE && fault.value > MAX_STACK as i64 => {
                "help: the kernel's variables are too large; make its arrays smaller".into()
            }
            FaultKind::Memory if self.on_firmware => {
                "help: use fewer processors on a node, or give the firmware a larger heap".into()
            }
            FaultKind::Recursion if self.on_firmware => {
                "note: the calls under way must also fit the firmware's stack".into()
            }
            FaultKind::Memory => format!(
                "help: the nodes share {} bytes; `Machine::builder().memory_limit(bytes)` sets that",
                self.memory_limit
            ),
            FaultKind::Recursion => format!(
                "note: the calls under way may also take no more than {} MiB of stack",
                STACK_LIMIT >> 20
            ),
            FaultKind::OutputFull => "help: other processors' text waits for the next collective, \
                 such as `barrier()`; captured text and stored values wait for the launch to end"
                .into(),
            FaultKind::MissingInput => self.missing_input(fault.value, fault.bound),
            _ => return None,
        })
    }

    fn missing_input(&self, needed: i64, shape: u32) -> String {
        let fed = || self.input.waiting();
        let name = fed().find(|queue| queue.0 == shape).map(|queue| queue.1);
        let wanted = match name.or(number_name(shape)) {
            Some(name) => format!("type `{name}`"),
            None => "its element type".into(),
        };
        let waiting = fed().filter(|queue| queue.2 > 0);
        let waiting = waiting.map(|(_, name, count)| format!("{count} of type `{name}`"));
        let waiting = waiting.reduce(|list, next| format!("{list} and {next}"));
        format!(
            "note: the call needs {needed} of {wanted}, and the host has {}\n\
             help: queue values with `Machine::feed` before the launch",
            waiting.as_deref().unwrap_or("none")
        )
    }
}

/// A processor's name, with its place in `shape`.
pub(super) fn processor(shape: &Shape, address: u32) -> String {
    let indices = Vec::from_iter((0..shape.axes()).map(|axis| shape.index(axis as i32, address)));
    match indices[..] {
        _ if address >= shape.processors() => format!("the node at address {address}"),
        [_] => format!("processor {address}"),
        [row, column] => format!("processor {address} (row {row}, column {column})"),
        _ => format!("processor {address} (at {indices:?})"),
    }
}

/// What went wrong, as a clause that " on processor 5" can follow.
pub(super) fn problem(fault: &Fault) -> String {
    let Fault { value, bound, .. } = *fault;
    match fault.kind {
        FaultKind::DivisionByZero => "division by zero".into(),
        FaultKind::Index => format!("index {value} is out of range for an array of {bound}"),
        FaultKind::Address => format!("address {value} is out of range for {bound} addresses"),
        FaultKind::Dimension => format!("dimension {value} is out of range for {bound} dimensions"),
        FaultKind::Axis if bound == 1 => format!("axis {value} is out of range for 1 axis"),
        FaultKind::Axis => format!("axis {value} is out of range for {bound} axes"),
        FaultKind::AxisIndex => format!("index {value} is out of range for an axis of {bound}"),
        FaultKind::BadDirection => {
            format!("direction {value} is none of NORTH, EAST, SOUTH and WEST")
        }
        FaultKind::Assertion => "assertion failed".into(),
        FaultKind::BadCombiner => "the combiner is none that this element type has".into(),
        FaultKind::Recursion => format!("recursion is too deep after {bound} calls"),
        FaultKind::Memory => format!("{value} more bytes would pass the memory limit"),
        FaultKind::NothingSent => "`news_recv` has nothing to receive".into(),
        FaultKind::NullPointer => "a null pointer is used".into(),
        FaultKind::StrayPointer => "a pointer is used outside its variable".into(),
        FaultKind::NothingPending => "a wait finds no exchange pending".into(),
        FaultKind::AlreadyPending => "an exchange starts while the last is still pending".into(),
        FaultKind::Reentered => {
            "a program is called again while it is using its file-scope variables".into()
        }
        FaultKind::Mismatch => "the nodes have reached different collectives".into(),
        FaultKind::LinkFailed => format!("the link across dimension {bound} failed"),
        FaultKind::Abandoned => "another node failed".into(),
        FaultKind::Stopped => "the kernel was stopped".into(),
        FaultKind::Malformed => "an argument or a message does not have the agreed form".into(),
        FaultKind::MissingInput => "host input is missing or of the wrong type".into(),
        FaultKind::BadCount => format!("count {value} is out of range (0 to {bound})"),
        FaultKind::BadBlock => format!("block size {value} is out of range (1 or more)"),
        FaultKind::BadRate => format!("phase rate {value} is out of range (1 Hz or more)"),
        FaultKind::OutputFull => "the output that is waiting has passed the memory limit".into(),
    }
}

fn number_name(shape: u32) -> Option<&'static str> {
    macro_rules! names {
        ($($ty:ident)*) => { [$(($ty::SHAPE, stringify!($ty))),*] };
    }
    let names = names!(bool i8 u8 i16 u16 i32 u32 i64 u64 f32 f64);
    names.iter().find(|name| name.0 == shape).map(|name| name.1)
}

/// The location and its source line, laid out as rustc does.
fn excerpt(location: &SourceLine) -> String {
    let SourceLine {
        file, line, column, ..
    } = *location;
    let gutter = " ".repeat(line.to_string().len());
    let arrow = format!("\n{gutter}--> {file}:{line}:{column}");
    let text = location.text.trim_end();
    if text.is_empty() {
        return arrow;
    }
    let before = text.chars().take(column.saturating_sub(1) as usize);
    let indent: String = before.map(|c| if c == '\t' { c } else { ' ' }).collect();
    format!("{arrow}\n{gutter} |\n{line} | {text}\n{gutter} | {indent}^")
}
