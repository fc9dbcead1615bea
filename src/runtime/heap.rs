//! Gives free memory back to the system.

/// For the end of start-up, which leaves some 3 MiB free in the main thread's heap. glibc would
/// keep that, although other threads serve the requests and have heaps of their own.
pub fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        #[expect(unsafe_code, reason = "it is thread-safe, takes no pointer and allows any value")]
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
