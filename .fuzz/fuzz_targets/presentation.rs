//! Any text is a presentation or an error, never a panic. A presentation is read back as it is printed.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(presentation) = text.parse::<thintri::Presentation>() {
        let printed = presentation.to_string();
        if printed.len() < 1 << 16 {
            // An inverse may come back under another name, but only once.
            let reprint = |text: &str| text.parse::<thintri::Presentation>().expect(text).to_string();
            let again = reprint(&printed);
            assert_eq!(reprint(&again), again);
        }
    }
});
