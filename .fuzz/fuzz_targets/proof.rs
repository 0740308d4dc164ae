//! Any bytes are accepted or refused, never a panic. Start it from the files in `checker/tests/proofs`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let questions = std::cell::Cell::new(0);
    let allows = |memory| memory < 16 << 20 && questions.replace(questions.get() + 1) < 300;
    if let Ok(accepted) = thintri_checker::check(&mut &bytes[..], &allows) {
        let facts = &accepted.statement().facts;
        let says = |text| facts.iter().any(|fact| fact.ends_with(text));
        assert!(!(says("is not hyperbolic.") && (says("is hyperbolic.") || says("so hyperbolic."))), "{facts:?}");
    }
});
