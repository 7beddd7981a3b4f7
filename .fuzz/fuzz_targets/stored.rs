//! JSON, loaded as a scheme with its signature and origins.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(scheme) = serde_json::from_slice::<subrow::Scheme<String>>(bytes) {
        subrow_fuzz::check_scheme(&scheme);
    }
});
