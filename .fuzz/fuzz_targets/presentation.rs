//! Any text is a presentation or an error, never a panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(presentation) = text.parse::<thintri::Presentation>() {
        assert!(presentation.to_string().starts_with('<'));
    }
});
