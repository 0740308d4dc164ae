//! What the machine, the control group and the Slurm allocation allow.

use std::fs;
use std::path::Path;

use crate::store::system::{free_memory, mapping_limit};

/// The least budget in which a process can work.
pub const MIN_MEMORY: u64 = 32 << 20;

/// Under a limit on mappings even less is tried, as the program's own share is mostly code. Small groups fit in this.
const LEAST_UNDER_A_LIMIT: u64 = 16 << 20;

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

/// The most tasks that run side by side on one node, and so share its memory and its control group.
///
/// Only a step that `srun` has started has several. The counts of the job as a whole say what it could start: a batch
/// script is one process, and with `--exclusive` Slurm counts a task for every processor.
fn tasks_on_node() -> u64 {
    // A list of counts by node reads like `2(x3),1`.
    let list = std::env::var("SLURM_STEP_TASKS_PER_NODE").unwrap_or_default();
    list.split(',').filter_map(|count| count.split('(').next()?.trim().parse().ok()).fold(1, u64::max)
}

/// The largest budget that `ulimit -v` and `ulimit -d` allow. They also count what is mapped and not resident, and a
/// vector that doubles can briefly map three times what it holds.
pub fn mappable_memory() -> Option<u64> {
    mapping_limit().map(|bytes| ((bytes / 3) >> 20 << 20).max(LEAST_UNDER_A_LIMIT))
}

/// The budget when none is given: half of the memory that is free, which others share, or three quarters of this
/// task's part of an allocation, whichever is less.
pub fn default_memory() -> u64 {
    let tasks = tasks_on_node();
    let processors =
        variable("SLURM_CPUS_ON_NODE").or(variable("SLURM_CPUS_PER_TASK").map(|each| each * tasks));
    let per_processor = || variable("SLURM_MEM_PER_CPU")?.checked_mul(processors.unwrap_or(tasks));
    let slurm = variable("SLURM_MEM_PER_NODE").or_else(per_processor).map(|it| it.saturating_mul(1 << 20));
    let allocations = [slurm, cgroup_limit()].into_iter().flatten().map(|bytes| bytes / 4 * 3);
    let free = free_memory().unwrap_or(2 << 30);
    let shared = if slurm.is_some() { free } else { free / 2 };
    ((allocations.fold(shared, u64::min) / tasks) >> 20 << 20).max(MIN_MEMORY)
}
