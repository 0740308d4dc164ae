//! What the operating system, the allocator and the processor offer beyond the standard library.

use std::fs;

/// A field of `/proc/self/status` or `/proc/meminfo`, in bytes.
pub fn kilobyte_field(file: &str, field: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The resident memory of this process, or 0 where the system does not tell.
pub fn resident_memory() -> u64 {
    kilobyte_field("/proc/self/status", "VmRSS:").unwrap_or(0)
}

/// The greatest resident memory of this process so far, or 0 where the system does not tell.
pub fn peak_memory() -> u64 {
    kilobyte_field("/proc/self/status", "VmHWM:").unwrap_or(0)
}

/// Makes the allocator map, and so return at once, allocations that are large beside `budget`.
pub fn tune_allocator(budget: usize) {
    let threshold = (budget / 128).clamp(256 << 10, 16 << 20) as i32;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes plain integers and locks the allocator itself.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, threshold);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * threshold);
    }
    let _ = threshold;
}

/// Returns the allocator's free pages to the system.
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Asks for huge pages under a large vector that is read at random.
pub fn prefer_huge_pages<T>(vector: &Vec<T>) {
    let (start, bytes) = (vector.as_ptr() as usize, vector.capacity() * size_of::<T>());
    if bytes >= 4 << 20 {
        // Advising whole pages only would split the mapping, and the allocator could no longer grow it in place.
        let first = start & !(rustix::param::page_size() - 1);
        #[cfg(target_os = "linux")]
        // SAFETY: the pages are mapped, and this advice does not change their contents.
        unsafe {
            libc::madvise(first as *mut libc::c_void, start + bytes - first, libc::MADV_HUGEPAGE);
        }
        let _ = first;
    }
}

/// `length` copies of `value`, on huge pages if there are enough of them.
pub fn huge_vec<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut vector = Vec::with_capacity(length);
    prefer_huge_pages(&vector);
    vector.resize(length, value);
    vector
}

/// Starts to load `slice[index]` into the processor's cache.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    let address = slice.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    let _ = address;
}

/// Whether `signal` is set to be ignored, as `nohup` sets SIGHUP.
pub fn signal_is_ignored(signal: i32) -> bool {
    // SAFETY: with no new action `sigaction` only fills in the old one, for which zeros are valid.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut old) == 0 && old.sa_sigaction == libc::SIG_IGN
    }
}
