//! The passes over the IR. `pipeline` lists them in order, and none calls another.

mod fuse;
mod gathers;
mod hops;
mod in_place;
mod inline;
mod polls;
mod results;
mod simplify;
mod sparse;
mod staging;
mod storage;
mod strips;
mod unreachable;
mod views;
mod yields;

pub use fuse::fuse_regions;
pub use gathers::merge_gets;
pub use hops::find_hops;
pub use in_place::update_in_place;
pub use inline::{inline_for_strips, inline_loops};
pub use polls::batch_polls;
pub use results::finish_results;
pub use simplify::simplify_lanes;
pub use sparse::skip_inactive;
pub use staging::stage_parts;
pub use storage::plan_storage;
pub use strips::{detach_reductions, form_strips};
pub use unreachable::remove_unreachable;
pub use views::read_shifts_in_place;
pub use yields::insert_yields;
