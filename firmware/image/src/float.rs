//! Puts the quick sums and products in the place of the compiler's, which remain for the cases that
//! they decline.

use turnmill_board::float;

unsafe extern "aapcs" {
    safe fn __adddf3(a: u64, b: u64) -> u64;
    safe fn __muldf3(a: u64, b: u64) -> u64;
}

#[unsafe(no_mangle)]
#[inline(never)]
extern "aapcs" fn __aeabi_dadd(a: u64, b: u64) -> u64 {
    float::add(a, b).unwrap_or_else(|| __adddf3(a, b))
}

#[unsafe(no_mangle)]
extern "aapcs" fn __aeabi_dsub(a: u64, b: u64) -> u64 {
    __aeabi_dadd(a, b ^ 1 << 63)
}

#[unsafe(no_mangle)]
extern "aapcs" fn __aeabi_dmul(a: u64, b: u64) -> u64 {
    float::multiply(a, b).unwrap_or_else(|| __muldf3(a, b))
}

/// Calls to them appear only after link-time optimisation, which would drop them as unused.
#[used]
static KEPT: [extern "aapcs" fn(u64, u64) -> u64; 3] = [__aeabi_dadd, __aeabi_dsub, __aeabi_dmul];
