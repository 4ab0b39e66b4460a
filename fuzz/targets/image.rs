#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| parityforge::internals::readers::image(bytes));
