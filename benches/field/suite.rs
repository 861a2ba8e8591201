//! Checks and times one row after another.

use crate::timing::{best_of, filter};
use starc::{Element, Pvar, Result};

pub struct Suite {
    filter: String,
}

/// A kernel's result, which can be held to a plain loop's.
pub trait Agrees<Plain> {
    fn agrees_with(&self, plain: &Plain) -> bool;
}

/// The machine may have more processors than the data has values.
impl<T: Element + PartialEq> Agrees<Vec<T>> for Pvar<T> {
    fn agrees_with(&self, plain: &Vec<T>) -> bool {
        self.as_slice().starts_with(plain)
    }
}

impl<T: PartialEq> Agrees<T> for T {
    fn agrees_with(&self, plain: &T) -> bool {
        self == plain
    }
}

impl Suite {
    pub fn from_arguments() -> Self {
        println!(
            "{:<44}{:>10}{:>10}{:>15}",
            "", "starc ms", "plain ms", "times as fast"
        );
        Self { filter: filter() }
    }

    /// A kernel that returns its result.
    pub fn row<P, K: Agrees<P>>(
        &self,
        name: &str,
        plain: impl FnMut() -> P,
        kernel: impl FnMut() -> Result<K>,
    ) -> Result<()> {
        self.row_checked_by(name, plain, kernel, K::agrees_with)
    }

    /// The same, where the two results differ in form or in rounding.
    pub fn row_checked_by<P, K>(
        &self,
        name: &str,
        mut plain: impl FnMut() -> P,
        mut kernel: impl FnMut() -> Result<K>,
        agree: impl Fn(&K, &P) -> bool,
    ) -> Result<()> {
        if name.contains(&self.filter) {
            report(name, agree(&kernel()?, &plain()), plain, kernel);
        }
        Ok(())
    }

    /// A kernel that changes a copy of `start`.
    pub fn row_in_place<T: Clone + PartialEq>(
        &self,
        name: &str,
        start: &T,
        mut plain: impl FnMut(&mut T),
        mut kernel: impl FnMut(&mut T) -> Result<()>,
    ) -> Result<()> {
        if name.contains(&self.filter) {
            let (mut expected, mut actual) = (start.clone(), start.clone());
            plain(&mut expected);
            kernel(&mut actual)?;
            report(
                name,
                actual == expected,
                || plain(&mut expected),
                || kernel(&mut actual),
            );
        }
        Ok(())
    }
}

fn report<P, K>(name: &str, is_right: bool, plain: impl FnMut() -> P, kernel: impl FnMut() -> K) {
    assert!(is_right, "{name}: the kernel disagrees with plain Rust");
    let (plain, starc) = (best_of(plain), best_of(kernel));
    println!("{name:<44}{starc:10.3}{plain:10.3}{:15.2}", plain / starc);
}
