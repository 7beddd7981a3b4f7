//! A signature file. Each line that starts with `#>` is then read as a scheme over it.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(signature) = subrow::Signature::from_toml(text) else { return };
    for scheme in text.lines().filter_map(|line| line.strip_prefix("#>")) {
        subrow_fuzz::check_text(&signature, scheme);
    }
});
