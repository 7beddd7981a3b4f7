//! What the module exports. JavaScript holds a buffer as a number, and reads and writes its bytes in the memory.

#![expect(unsafe_code, reason = "a function is exported only with `no_mangle`; there is no unsafe block")]

/// The bytes of the stack in the module's memory. The call stack is apart from it, and is the browser's.
const DATA_STACK: usize = 4 << 20;

/// The bytes of a request or of an answer.
struct Buffer(Vec<u8>);

#[unsafe(no_mangle)]
extern "C" fn buffer_new(length: usize) -> Box<Buffer> {
    Box::new(Buffer(vec![0; length]))
}

#[unsafe(no_mangle)]
extern "C" fn buffer_start(buffer: &mut Buffer) -> *mut u8 {
    buffer.0.as_mut_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn buffer_length(buffer: &Buffer) -> usize {
    buffer.0.len()
}

#[unsafe(no_mangle)]
extern "C" fn buffer_free(_: Box<Buffer>) {}

/// Replaces the request in a buffer with its answer.
#[unsafe(no_mangle)]
extern "C" fn answer(buffer: &mut Buffer) {
    // `stacker` knows the end of a stack only if it has made it, and would otherwise make one for each recursion.
    buffer.0 = stacker::grow(DATA_STACK, || crate::answer(&buffer.0));
}
