//! Keeps a large future's code out of its caller's.
//!
//! The compiler inlines a future that is awaited in one place only. On a Cortex-M that costs flash
//! and stack: its fields then lie too far off for short instructions, and the caller's frame holds
//! its temporaries even while another branch runs.

use core::pin::Pin;
use core::task::{Context, Poll};

pub(crate) struct Apart<'f, F>(pub Pin<&'f mut F>);

impl<F: Future> Future for Apart<'_, F> {
    type Output = F::Output;

    #[cfg_attr(target_os = "none", inline(never))]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        self.0.as_mut().poll(context)
    }
}

/// `apart!(future).await` is `future.await`.
macro_rules! apart {
    ($future:expr) => {
        $crate::apart::Apart(core::pin::pin!($future))
    };
}

pub(crate) use apart;
