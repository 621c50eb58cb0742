//! Keeps a large future's code out of its caller's.
//!
//! The compiler inlines a future that is awaited in one place only. On a Cortex-M that costs flash
//! and stack: its fields then lie too far off for short instructions, and the caller's frame holds
//! its temporaries even while another branch runs.

#[cfg(target_os = "none")]
use core::{
    pin::Pin,
    task::{Context, Poll},
};

#[cfg(target_os = "none")]
pub(crate) struct Apart<'f, F>(pub Pin<&'f mut F>);

#[cfg(target_os = "none")]
impl<F: Future> Future for Apart<'_, F> {
    type Output = F::Output;

    #[inline(never)]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        self.0.as_mut().poll(context)
    }
}

/// `apart!(future).await` is `future.await`.
#[cfg(target_os = "none")]
macro_rules! apart {
    ($future:expr) => {
        $crate::apart::Apart(core::pin::pin!($future))
    };
}

/// A host is better off without the copy that pinning makes.
#[cfg(not(target_os = "none"))]
macro_rules! apart {
    ($future:expr) => {
        $future
    };
}

pub(crate) use apart;
