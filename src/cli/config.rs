//! Settings from flags and from `--config`. Each key of the file is read as the flag of that name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::{Args, FromArgMatches};
use toml::{Spanned, Value};

use super::args::{AllFlags, GoalFlags, LimitFlags};
use crate::error::{Result, ensure};
use crate::job::settings::{Goal, Resources};
use crate::text::{decode, error_at};
use crate::words::readers::read_file;

/// All that flags and the file say.
#[derive(Default)]
pub(super) struct Settings {
    pub(super) resources: Resources,
    pub(super) goal: Goal,
    pub(super) work_dir: Option<PathBuf>,
    pub(super) order: Option<String>,
}

impl Settings {
    fn of(flags: AllFlags) -> Settings {
        let AllFlags { work_dir, variable, order, save_ngp, limits, goal } = flags;
        let GoalFlags { until, generators, proof, triangles, seed, max_bigon_width, no_check } = goal;
        let LimitFlags { memory, threads, disk, time_limit, checkpoint_every, config: _ } = limits;
        let save_ngp = save_ngp.map(|path| std::path::absolute(&path).unwrap_or(path));
        let resources = Resources { memory, threads, checkpoint_every, disk, time_limit, embedded: false };
        let goal = Goal { until, generators, proof, triangles, seed, max_bigon_width, ..Goal::default() };
        Settings { resources, goal: Goal { save_ngp, no_check, group: variable, ..goal }, work_dir, order }
    }

    fn or(self, other: Settings) -> Settings {
        Settings {
            resources: self.resources.or(other.resources),
            goal: self.goal.or(other.goal),
            work_dir: self.work_dir.or(other.work_dir),
            order: self.order.or(other.order),
        }
    }

    /// The flags, over the file that they name.
    pub(super) fn new(flags: AllFlags) -> Result<Settings> {
        let file = flags.limits.config.as_deref().map(read).transpose()?;
        Ok(Settings::of(flags).or(file.unwrap_or_default()))
    }

    /// The same for a command that takes only limits and perhaps a folder.
    pub(super) fn limits(limits: LimitFlags, work_dir: Option<PathBuf>) -> Result<Settings> {
        Settings::new(AllFlags { limits, work_dir, ..AllFlags::default() })
    }
}

fn read(path: &Path) -> Result<Settings> {
    let origin = path.display().to_string();
    let text = decode(&origin, &read_file(path)?)?;
    let fail = |offset: usize, problem: &str| {
        let lines = text[..offset].matches('\n').count();
        let last = text[..offset].rsplit('\n').next().unwrap_or_default();
        error_at(&origin, (lines as u64 + 1, last.chars().count() as u64 + 1), problem)
    };
    let entries: BTreeMap<Spanned<String>, Value> = toml::from_str(&text)
        .map_err(|error| fail(error.span().map_or(0, |span| span.start), error.message()))?;
    let parser = AllFlags::augment_args(clap::Command::new("config").no_binary_name(true));
    let mut settings = Settings::default();
    let flags = parser.get_arguments().filter_map(|flag| flag.get_long());
    let known = Vec::from_iter(flags.filter(|&flag| flag != "config"));
    for (key, value) in entries {
        let offset = key.span().start;
        let flag = key.get_ref().replace('_', "-");
        let unknown =
            || format!("unknown setting `{}`; the settings are {}", key.get_ref(), known.join(", "));
        ensure!(known.contains(&flag.as_str()), fail(offset, &unknown()));
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let items = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
        let value = Vec::from_iter(items.iter().map(plain)).join(",");
        let matches = parser.clone().try_get_matches_from([format!("--{flag}={value}")]);
        let flags = matches.and_then(|matches| AllFlags::from_arg_matches(&matches)).map_err(|error| {
            let message = error.to_string();
            let cause = Vec::from_iter(message.lines().map(str::trim).take_while(|line| !line.is_empty()));
            fail(offset, cause.join(" ").trim_start_matches("error: "))
        })?;
        settings = settings.or(Settings::of(flags));
    }
    Ok(settings)
}
