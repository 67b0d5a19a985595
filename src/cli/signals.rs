//! Leaves no half-written file behind when the program is told to stop.

use std::path::Path;

/// Deletes `draft` if a signal ends the program. It is no harm if the file has its final name by then.
#[cfg(unix)]
pub(super) fn delete_on_signal(draft: &Path) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let draft = draft.to_owned();
    // Under `nohup`, or in the background of a script, some of them are to be ignored.
    let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| !is_ignored(*signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded) else { return };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let _ = std::fs::remove_file(draft);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the present one.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub(super) fn delete_on_signal(_: &Path) {}
