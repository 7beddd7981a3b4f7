//! A text, read as a scheme over the standard signature.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    subrow_fuzz::check_text(&subrow::Signature::standard(), text);
});
