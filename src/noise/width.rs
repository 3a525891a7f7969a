//! The vector types of one width, so that the kernel is written once for all of them.

use fearless_simd::{f32x8, f32x16, f64x4, f64x8, i32x8, i32x16, prelude::*, u64x4, u64x8};

pub(super) trait Width<S: Simd> {
    type Floats: SimdFloat<S, Element = f32> + SimdCvtFloat<Self::Ints>;
    type Ints: SimdInt<S, Element = i32, ByteVector = <Self::Floats as SimdBase<S>>::ByteVector>;
    /// Half as many lanes.
    type Doubles: SimdFloat<S, Element = f64>;

    /// The low 32 bits of each lane.
    fn low_words(first: Self::Doubles, second: Self::Doubles) -> Self::Ints;
}

/// As wide as the processor's registers.
pub(super) struct Native;

impl<S: Simd> Width<S> for Native {
    type Floats = S::f32s;
    type Ints = S::i32s;
    type Doubles = S::f64s;

    #[inline(always)]
    fn low_words(first: S::f64s, second: S::f64s) -> S::i32s {
        first.bitcast::<S::u64s>().narrow(second.bitcast()).bitcast()
    }
}

/// Eight lanes, which answer sooner than sixteen where eight are enough.
pub(super) struct Eight;

impl<S: Simd> Width<S> for Eight {
    type Floats = f32x8<S>;
    type Ints = i32x8<S>;
    type Doubles = f64x4<S>;

    #[inline(always)]
    fn low_words(first: f64x4<S>, second: f64x4<S>) -> i32x8<S> {
        first.bitcast::<u64x4<S>>().narrow(second.bitcast()).bitcast()
    }
}

/// Sixteen lanes at every level. Where that takes several registers, their work overlaps.
#[derive(Clone, Copy)]
pub(super) struct Sixteen;

impl<S: Simd> Width<S> for Sixteen {
    type Floats = f32x16<S>;
    type Ints = i32x16<S>;
    type Doubles = f64x8<S>;

    #[inline(always)]
    fn low_words(first: f64x8<S>, second: f64x8<S>) -> i32x16<S> {
        first.bitcast::<u64x8<S>>().narrow(second.bitcast()).bitcast()
    }
}

/// One vector of `values`, from `first` on.
#[inline(always)]
pub(super) fn load<S: Simd, V: SimdBase<S>>(simd: S, values: &[V::Element], first: usize) -> V {
    V::from_slice(simd, &values[first..first + V::LEN])
}
