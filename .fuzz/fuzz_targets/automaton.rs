//! Any file is an automaton or an error, never a panic, and a small automaton can be minimised.
#![no_main]

use thintri::{Engine, Options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let engine = Engine::new(&Options::new(64 << 20).threads(1)).unwrap();
    if let Ok(automaton) = engine.read(&file)
        && automaton.transitions() < 16
    {
        let _ = engine.minimise(&automaton);
    }
});
