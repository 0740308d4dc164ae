//! Questions under stops, spilling and a lack of memory.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use super::{Group, Options};
use crate::error::Result;
use crate::job::Need;
use crate::job::fault_tests::{counted, scratch};
use crate::job::settings::{Goal, Until};

const GROUP: &str = "<a,b | a^4, b^4, (ab)^4>";

/// Makes a folder whose run ends at the structure.
pub(super) fn begin(folder: &Path, group: &str) {
    crate::run(&group.parse().unwrap(), folder, &options(None).until(Until::Automatic)).unwrap();
}

/// Options with a stop after `ticks`.
pub(super) fn options(ticks: Option<u64>) -> Options {
    let (resources, monitor) = counted(64 << 20, 1, ticks);
    Options::of_a_command(resources, Goal::default(), &monitor)
}

/// All that is said of the group, and the files of its boundary.
fn answers(group: &Group, folder: &Path) -> Result<Vec<String>> {
    let mut answers = vec![group.write_boundary(folder)?.to_json()];
    let read = |name| std::fs::read_to_string(folder.join("group").with_extension(name)).unwrap();
    answers.extend(["lines", "asymptotic", "parallel"].map(read));
    Ok(answers)
}

#[test]
fn stops_in_delta_and_in_the_boundary_lose_nothing() {
    let home = scratch();
    let [clean, stopped] = ["clean", "stopped"].map(|name| home.path().join(name));
    begin(&clean, GROUP);
    begin(&stopped, GROUP);
    // The first question needs only δ, and the second has the boundary left to find. No stop comes later than half of both.
    let mut ticks = 0;
    for (is_whole, stage) in [(false, "thinness, by counting"), (true, "boundary")] {
        let ask = |folder: &Path, ticks| {
            let options = options(ticks);
            let monitor = options.monitor();
            let found = Group::open(folder, &options).and_then(|group| match is_whole {
                true => answers(&group, folder),
                false => group.describe().map(|properties| vec![properties.to_json()]),
            });
            (found, monitor.activity().0, monitor.ticks.get().unwrap().load(Relaxed))
        };
        let (expected, _, own) = ask(&clean, None);
        ticks += own;
        let mut stages = std::collections::BTreeSet::new();
        let found =
            (1..).map(|step| step * own / 80).take_while(|&limit| limit <= ticks / 2).find_map(|limit| {
                let (found, stage, _) = ask(&stopped, Some(limit));
                let found = found.map_err(|error| assert!(error.is_limit(), "{error}"));
                found.map_err(|()| stages.insert(stage)).ok()
            });
        assert_eq!(found.unwrap_or_else(|| panic!("no progress in {stage}")), expected.unwrap());
        assert!(stages.contains(stage), "{stages:?}");
    }
}

#[test]
fn spilling_changes_no_answer() {
    let home = scratch();
    begin(home.path(), GROUP);
    let ask = |spills: bool| {
        let group = Group::ready_for(Need::Geometry, None, home.path(), &options(None)).unwrap();
        let group = if spills { group.spilling(48 << 10) } else { group };
        let mut found = answers(&group, home.path()).unwrap();
        found.push(group.describe().unwrap().to_json());
        found.extend(group.centraliser("b*a^2*B").unwrap().generators);
        assert_eq!(group.engine().disk.usage.spilled.load(Relaxed) > 0, spills);
        found
    };
    assert_eq!(ask(true), ask(false));
}

#[test]
fn classes_and_torsion_go_on_after_stops() {
    for text in [GROUP, "<a,b | a^2, b^3, (ab)^7, [a,b]^8>"] {
        let home = scratch();
        begin(home.path(), text);
        let questions: [fn(&Group) -> Result<String>; 2] =
            [|group| Ok(group.classes(9)?.join(" ")), |group| Ok(group.describe()?.to_json())];
        for question in questions {
            let ask = |ticks| {
                let group = Group::ready_for(Need::Geometry, None, home.path(), &options(ticks))?;
                let before = group.engine().monitor.now();
                question(&group).map(|answer| (answer, before, group.engine().monitor.now()))
            };
            let (expected, opening, all) = ask(None).and_then(|_| ask(None)).unwrap();
            let answers = (0..40).map(|_| ask(Some(opening.max((all - opening) / 4))));
            let (stops, (answer, ..)) =
                answers.enumerate().find_map(|(stops, it)| Some((stops, it.ok()?))).unwrap();
            assert!(answer == expected && stops >= 2, "{text}: {stops} stops");
        }
    }
}
