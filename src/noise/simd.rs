//! The choice of vector instructions, made once at run time.

use std::fmt;
use std::sync::OnceLock;

use fearless_simd::Level;

use crate::error::{Error, Result};

/// A set of vector instructions. All of them give the same bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// What every processor of this architecture has.
    Baseline,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512, from Ice Lake and Zen 4 on.
    Avx512,
    /// 64-bit Arm.
    Neon,
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        })
    }
}

/// The level in use: the best that the processor has, capped by the `YONDER_SIMD` environment
/// variable. An unknown value of that variable is an error.
pub fn simd_level() -> Result<SimdLevel> {
    Ok(chosen()?.0)
}

pub(crate) fn vector_level() -> Result<Level> {
    Ok(chosen()?.1)
}

fn chosen() -> Result<(SimdLevel, Level)> {
    static CHOSEN: OnceLock<Result<(SimdLevel, Level)>> = OnceLock::new();
    let choose = || capped(&std::env::var_os("YONDER_SIMD").unwrap_or_default().to_string_lossy());
    CHOSEN.get_or_init(choose).clone()
}

fn capped(cap: &str) -> Result<(SimdLevel, Level)> {
    use SimdLevel::{Avx2, Avx512, Baseline, Neon};
    let allowed: &[SimdLevel] = match cap.trim().to_ascii_lowercase().as_str() {
        "baseline" => &[Baseline],
        "neon" => &[Neon],
        "avx2" => &[Neon, Avx2],
        "avx512" | "" => &[Neon, Avx2, Avx512],
        _ => {
            return Err(Error::invalid(
                "YONDER_SIMD",
                format_args!("is {cap:?}; it must be baseline, avx2, avx512 or neon"),
            ));
        }
    };
    Ok(available()
        .into_iter()
        .rfind(|(name, _)| allowed.contains(name))
        .unwrap_or((Baseline, Level::baseline())))
}

/// Every level that this processor can run, slowest first.
pub(super) fn available() -> Vec<(SimdLevel, Level)> {
    let mut levels = vec![(SimdLevel::Baseline, Level::baseline())];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(Level::new().as_avx2().map(|token| (SimdLevel::Avx2, Level::Avx2(token))));
        levels.extend(
            Level::new().as_avx512().map(|token| (SimdLevel::Avx512, Level::Avx512(token))),
        );
    }
    #[cfg(target_arch = "aarch64")]
    levels.extend(Level::new().as_neon().map(|token| (SimdLevel::Neon, Level::Neon(token))));
    levels
}

/// Runs `$work`, which must inline what it calls, with `$simd` as the token of `$level`.
///
/// Unlike `fearless_simd::dispatch`, it compiles only the levels that [`available`] can give.
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        macro_rules! run {
            ($token:expr) => {{
                let token = $token;
                let $simd = token;
                fearless_simd::Simd::vectorize(token, #[inline(always)] || $work)
            }};
        }
        #[cfg(target_arch = "x86_64")]
        let result = match $level {
            fearless_simd::Level::Avx512(token) => run!(token),
            fearless_simd::Level::Avx2(token) => run!(token),
            other => run!(other.as_sse2().expect("every x86-64 processor has SSE2")),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!($level, $simd => $work);
        result
    }};
}
pub(crate) use dispatch;
