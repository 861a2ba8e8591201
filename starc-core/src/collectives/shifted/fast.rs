//! Fields that only the fast paths use. In firmware they take no room, nor any code to move.

#[cfg(tiling)]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fast<T>(T);

#[cfg(tiling)]
impl<T> Fast<T> {
    #[inline(always)]
    pub(crate) fn new(value: T) -> Self {
        Self(value)
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> Option<&T> {
        Some(&self.0)
    }
}

#[cfg(not(tiling))]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fast<T>(core::marker::PhantomData<T>);

#[cfg(not(tiling))]
impl<T> Fast<T> {
    pub(crate) fn new(_: T) -> Self {
        Self(core::marker::PhantomData)
    }

    pub(crate) fn get(&self) -> Option<&T> {
        None
    }
}
