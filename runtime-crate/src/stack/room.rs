//! How much address space the process has, and how much of it the top level's stack takes.
#![allow(unsafe_code, reason = "the limits of a process have no safe interface")]

use std::sync::LazyLock;

use super::LARGE;

const SMALLEST: usize = 16 << 20;

pub(super) static LIMIT: LazyLock<Option<usize>> = LazyLock::new(limit);

/// The sizes to try for the top level's stack, largest first.
pub(super) fn for_top_level() -> impl Iterator<Item = usize> {
    let first = match *LIMIT {
        Some(limit) if limit < 2 * LARGE => (limit / 4).max(SMALLEST),
        _ => LARGE,
    };
    std::iter::successors(Some(first), |size| (*size > SMALLEST).then_some(size / 4))
}

/// glibc reserves 64 MiB for each of the first threads, which under a limit leaves no room for the
/// later ones.
pub(super) fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(limit) = *LIMIT
        && let Ok(arenas @ ..16) = i32::try_from(limit >> 29)
    {
        // SAFETY: it only changes a setting of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas.max(1)) };
    }
}

/// The lower of `ulimit -v` and `ulimit -d`, both of which count a stack's untouched pages.
fn limit() -> Option<usize> {
    let read = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: it only fills in `limit`.
        let status = unsafe { libc::getrlimit(resource, &mut limit) };
        (status == 0 && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(read).min()
}
