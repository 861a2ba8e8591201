//! The core against plain sequential models, on a cube of workers that take turns on one thread.

mod batches;
mod cases;
mod combining;
mod cube;
mod division;
mod drafts;
mod faults;
mod grid;
mod groups;
mod model;
mod numbers;
mod printf;
mod pvars;
mod routing;
mod scatter;
mod tiles;
mod traffic;
mod vector_math;
mod views;
