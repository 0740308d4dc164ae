//! What the operating system, the allocator and the processor offer beyond the standard library.

use std::alloc::{GlobalAlloc, Layout, System};
use std::os::fd::IntoRawFd;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{fs, io};

use rustix::process::{Pid, Resource, getrlimit};

/// Closes a file, and tells whether that failed, as dropping it would not.
pub fn close(file: fs::File) -> io::Result<()> {
    // SAFETY: the descriptor is owned, and is not used again whatever the outcome.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Makes a file durable. On macOS that asks the drive to empty its cache, which network and other mounts refuse, and
/// then the ordinary sync is the most that can be had.
pub fn sync(file: &fs::File) -> io::Result<()> {
    file.sync_all().or_else(|error| {
        let is_refused = is_unsupported(&error) || error.raw_os_error() == Some(libc::ENOTTY);
        if cfg!(target_os = "macos") && is_refused { Ok(rustix::fs::fsync(file)?) } else { Err(error) }
    })
}

/// Whether an error says only that the file system does not offer a lock or a sync.
pub fn is_unsupported(error: &io::Error) -> bool {
    let codes = [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOLCK];
    error.kind() == io::ErrorKind::Unsupported
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Whether the files in a folder are held in memory, where the system tells.
pub fn is_in_memory(folder: &std::path::Path) -> bool {
    // Linux's numbers for tmpfs and ramfs.
    const IN_MEMORY: [u32; 2] = [0x0102_1994, 0x8584_58f6];
    cfg!(target_os = "linux")
        && rustix::fs::statfs(folder).is_ok_and(|it| IN_MEMORY.contains(&(it.f_type as u32)))
}

/// Whether a process is stopped by a signal, where the system tells.
pub fn is_suspended(pid: Pid) -> bool {
    let status = fs::read_to_string(format!("/proc/{}/status", pid.as_raw_nonzero())).unwrap_or_default();
    let mut states = status.lines().filter_map(|line| line.strip_prefix("State:"));
    states.any(|state| state.trim_start().starts_with('T'))
}

/// The lesser of `ulimit -v` and `ulimit -d`, which count memory that is mapped, used or not.
pub fn mapping_limit() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

/// Under a [`mapping_limit`], keeps glibc from mapping 64M for each thread. It must come before any thread starts.
pub fn share_one_arena_if_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if mapping_limit().is_some() {
        // SAFETY: `mallopt` takes plain integers and locks the allocator itself.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// The system's allocator, except that a refusal ends the program with a message and exit code 3, and not an abort.
/// As after a kill, the last checkpoint stands.
pub struct Allocator;

impl Allocator {
    #[inline(always)]
    fn granted(memory: *mut u8) -> *mut u8 {
        const MESSAGE: &str = "stopped: the system refused more memory. The last checkpoint stands; \
                               continue with a smaller --memory or a higher ulimit.\n";
        if memory.is_null() {
            // SAFETY: neither call allocates, and the message outlives them.
            unsafe {
                libc::write(2, MESSAGE.as_ptr().cast(), MESSAGE.len());
                libc::_exit(3);
            }
        }
        memory
    }
}

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Allocator::granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        Allocator::granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        Allocator::granted(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

/// The resident memory of a program that this one runs inside.
static HOST_MEMORY: AtomicU64 = AtomicU64::new(0);

/// Leaves all that is resident now out of [`resident_memory`] and [`peak_memory`], and so out of the budget.
pub fn leave_out_the_host() {
    HOST_MEMORY.store(process_memory(), Relaxed);
}

/// The resident memory of this program.
pub fn resident_memory() -> u64 {
    process_memory().saturating_sub(HOST_MEMORY.load(Relaxed))
}

/// The greatest resident memory of this program so far.
pub fn peak_memory() -> u64 {
    process_peak().saturating_sub(HOST_MEMORY.load(Relaxed))
}

/// A field of `/proc/self/status` or `/proc/meminfo`, in bytes.
#[cfg(not(target_os = "macos"))]
fn kilobyte_field(file: &str, field: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The resident memory of this process, or 0 where the system does not tell.
#[cfg(not(target_os = "macos"))]
fn process_memory() -> u64 {
    kilobyte_field("/proc/self/status", "VmRSS:").unwrap_or(0)
}

/// The greatest resident memory of this process so far, or 0 where the system does not tell.
#[cfg(not(target_os = "macos"))]
fn process_peak() -> u64 {
    kilobyte_field("/proc/self/status", "VmHWM:").unwrap_or(0)
}

/// The memory that new work could have, where the system tells.
#[cfg(not(target_os = "macos"))]
pub fn free_memory() -> Option<u64> {
    kilobyte_field("/proc/meminfo", "MemAvailable:")
}

/// The resident memory of this process.
#[cfg(target_os = "macos")]
fn process_memory() -> u64 {
    let size = size_of::<libc::proc_taskinfo>() as i32;
    // SAFETY: the structure is plain integers, and the call writes at most `size` bytes of it.
    unsafe {
        let mut task: libc::proc_taskinfo = std::mem::zeroed();
        libc::proc_pidinfo(libc::getpid(), libc::PROC_PIDTASKINFO, 0, (&raw mut task).cast(), size);
        task.pti_resident_size
    }
}

/// The greatest resident memory of this process so far.
#[cfg(target_os = "macos")]
fn process_peak() -> u64 {
    // SAFETY: the structure is plain integers, and is the one that the call fills.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
        usage.ru_maxrss as u64
    }
}

/// Half of the machine's memory. macOS keeps little free, and gives up its caches on demand.
#[cfg(target_os = "macos")]
pub fn free_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes a plain integer.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    u64::try_from(pages).ok().map(|pages| pages * rustix::param::page_size() as u64 / 2)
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

/// Takes this program's code and constants out of its resident memory. What is still in use comes back from the system's cache.
///
/// The kernel maps more of them than is touched, and how much more depends on the state of that cache.
pub fn release_code() {
    #[cfg(target_os = "linux")]
    {
        unsafe extern "C" fn visit(object: *mut libc::dl_phdr_info, _: usize, _: *mut libc::c_void) -> i32 {
            // SAFETY: the loader passes a description of one object, with the number of its headers.
            let (base, headers) = unsafe {
                (
                    (*object).dlpi_addr,
                    std::slice::from_raw_parts((*object).dlpi_phdr, (*object).dlpi_phnum.into()),
                )
            };
            let fixed =
                headers.iter().filter(|it| it.p_type == libc::PT_LOAD && it.p_flags & libc::PF_W == 0);
            let ranges =
                fixed.map(|it| (base + it.p_vaddr) as usize..(base + it.p_vaddr + it.p_memsz) as usize);
            let is_ours = ranges.clone().any(|range| range.contains(&(release_code as fn() as usize)));
            let page = rustix::param::page_size();
            for range in ranges.filter(|_| is_ours) {
                let start = range.start.next_multiple_of(page);
                let length = range.end.saturating_sub(start) / page * page;
                // SAFETY: these whole pages are never written, so they read the same afterwards.
                unsafe { libc::madvise(start as *mut _, length, libc::MADV_DONTNEED) };
            }
            is_ours.into()
        }
        // SAFETY: `visit` has the signature that the loader expects, and uses no data.
        unsafe { libc::dl_iterate_phdr(Some(visit), std::ptr::null_mut()) };
    }
}

/// Asks for huge pages under a large vector that is read at random.
pub fn prefer_huge_pages<T>(vector: &Vec<T>) {
    let start = vector.as_ptr() as usize;
    let bytes = vector.capacity() * size_of::<T>();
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
