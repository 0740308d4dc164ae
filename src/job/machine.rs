//! What the machine, the control group and the Slurm allocation allow.

use std::fs;
use std::path::Path;

use super::settings::MIN_MEMORY;
use crate::store::system::kilobyte_field;

fn variable(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.trim().parse().ok().filter(|&value| value > 0)
}

/// The number of threads to use when none is given.
pub fn default_threads() -> usize {
    let available = std::thread::available_parallelism().map_or(1, usize::from);
    variable("SLURM_CPUS_PER_TASK").map_or(available.min(16), |allocated| available.min(allocated as usize))
}

/// The least memory limit of this process's control group and those above it, in either version of the interface.
fn cgroup_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit = |group: &Path| {
            fs::read_to_string(Path::new(root).join(group).join(file)).ok()?.trim().parse().ok()
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.min()
}

/// The budget when none is given: half of the memory that is free, which others share, or three quarters of an
/// allocation that is ours, whichever is less. A limit on address space also has to cover what is not resident.
pub fn default_memory() -> u64 {
    let per_cpu = || {
        variable("SLURM_MEM_PER_CPU")?
            .checked_mul(variable("SLURM_CPUS_ON_NODE").or(variable("SLURM_CPUS_PER_TASK")).unwrap_or(1))
    };
    let slurm =
        variable("SLURM_MEM_PER_NODE").or_else(per_cpu).map(|megabytes| megabytes.saturating_mul(1 << 20));
    let allocations = [slurm, cgroup_limit()].into_iter().flatten().map(|bytes| bytes / 4 * 3);
    let free = kilobyte_field("/proc/meminfo", "MemAvailable:").unwrap_or(2 << 30);
    let address_space =
        rustix::process::getrlimit(rustix::process::Resource::As).current.map(|bytes| bytes / 4);
    let shared = if slurm.is_some() { free } else { free / 2 };
    (allocations.chain(address_space).fold(shared, u64::min) >> 20 << 20).max(MIN_MEMORY)
}
