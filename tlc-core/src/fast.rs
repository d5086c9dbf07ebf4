//! Single instructions for the loops over every pixel, where the usual function would cost several.
//!
//! Two of them take `unsafe`. They serve only the loops in which `tlc-solve` spends most of its time.

/// The larger of two numbers, or `b` if either is NaN. `f32::max` takes more instructions, since it avoids NaN.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The smaller of two numbers, or `b` if either is NaN.
#[inline(always)]
pub fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The whole part of `place`, held to the indices of a table of `LENGTH` entries. It is 0 for NaN.
///
/// ```
/// assert_eq!([-3.0, 2.9, 1e30, f32::NAN].map(tlc_core::fast::index::<10>), [0, 2, 9, 0]);
/// ```
#[inline(always)]
#[allow(unsafe_code)]
pub fn index<const LENGTH: usize>(place: f32) -> usize {
    const { assert!(0 < LENGTH && LENGTH < 1 << 24) };
    // SAFETY: the number is finite and in range. A plain cast would test that again, in six instructions.
    let whole: i32 = unsafe { smaller(larger(place, 0.0), (LENGTH - 1) as f32).to_int_unchecked() };
    (whole as usize).min(LENGTH - 1)
}

/// Asks the processor to bring `values` into its cache, since they will be needed soon. It changes no result.
#[inline(always)]
pub fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for line in (0..size_of_val(values)).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it never faults.
        #[allow(unsafe_code)]
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().cast::<i8>().wrapping_add(line));
        }
    }
    let _ = values;
}
