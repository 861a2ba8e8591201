//! Programs of the kinds that users write, on `local`, beside plain loops on one thread.
//!
//! `cargo bench --bench field [FILTER]` runs the rows whose names hold the filter. Each row checks
//! its answer before it is timed. `benches/compare.py` adds Rayon, Halide and Numba.

mod combining;
mod divergent;
mod elementwise;
mod filters;
mod groups;
mod kmeans;
mod plain;
mod routing;
mod sparse;
mod stencils;
mod suite;
mod timing;

fn main() -> starc::Result<()> {
    let suite = &suite::Suite::from_arguments();
    elementwise::run(suite)?;
    stencils::run(suite)?;
    filters::run(suite)?;
    divergent::run(suite)?;
    combining::run(suite)?;
    groups::run(suite)?;
    routing::run(suite)?;
    sparse::run(suite)?;
    kmeans::run(suite)
}
