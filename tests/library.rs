//! The public library, as a program uses it.

use std::sync::{Arc, Mutex};

use thintri::{Cancel, Error, Group, Options, Proof, Status, Until, Verdict};

#[test]
fn a_run_reports_progress_is_cancelled_and_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let endless = "<a,b | Bab = a^2>".parse().unwrap();
    let cancel = Cancel::default();
    let switch = cancel.clone();
    let stages = Arc::new(Mutex::new(Vec::new()));
    let seen = stages.clone();
    let options = Options::new(256 << 20).cancelled_by(&cancel).on_progress(move |progress| {
        seen.lock().unwrap().push(progress.stage);
        if progress.done > 0 {
            switch.cancel();
        }
    });
    let report = thintri::run(&endless, folder.path(), &options).unwrap();
    assert!(
        report.status() == Status::Stopped && report.to_json().contains("\"stopped_by\": \"cancellation\"")
    );
    assert!(report.verdict().is_none() && stages.lock().unwrap().contains(&"automatic structure"));
    assert!(matches!(Group::open(folder.path(), &Options::new(64 << 20)), Err(Error::Input(_))));
}

#[test]
fn a_group_outlives_its_folder_and_its_acceptors_agree_with_its_growth() {
    let folder = tempfile::tempdir().unwrap();
    let options = Options::new(64 << 20).until(Until::Delta).proof(Proof::Count);
    thintri::run(&"<a,b,c,d | [a,b][c,d]>".parse().unwrap(), folder.path(), &options).unwrap();
    let checked = thintri::check(folder.path(), &options).unwrap();
    let group = Group::open(folder.path(), &options).unwrap();
    drop(folder);

    assert_eq!((checked.verdict(), checked.delta()), (Verdict::Hyperbolic, Some(4)));
    assert_eq!(
        (group.verdict(), group.delta(), group.order()),
        (Some(Verdict::Hyperbolic), Some(4), "infinite")
    );
    let series = [group.growth(5).unwrap(), group.geodesic_growth(5).unwrap().unwrap()];
    for (acceptor, series) in
        [group.word_acceptor(), group.geodesic_acceptor().unwrap()].into_iter().zip(series)
    {
        let mut words = Vec::from_iter((0..acceptor.states()).map(|state| u64::from(state == 0)));
        for sphere in series.spheres {
            assert_eq!(words.iter().sum::<u64>().to_string(), sphere);
            let before = std::mem::replace(&mut words, vec![0; acceptor.states()]);
            acceptor.transitions().for_each(|(from, _, to)| words[to] += before[from]);
        }
    }
    // It can move to another thread, and be shared there.
    let forms = std::thread::spawn(move || (group.reduce("[a,b][c,d]").unwrap(), group.reduce("z").is_err()));
    assert_eq!(forms.join().unwrap(), ("IdWord".into(), true));
}

#[test]
fn options_keep_their_traits() {
    fn holds<
        T: Clone + std::fmt::Debug + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe,
    >(
        value: T,
    ) -> String {
        format!("{value:?}")
    }
    assert!(holds(Options::new(1 << 20).on_progress(|_| ())).contains("Callback"));
}
