use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::{consts, flag::register};

/// Makes a file that reaches its size limit an error like a full disk, and not the end of the process.
pub(crate) fn survive_size_limit() -> std::io::Result<()> {
    #[cfg(unix)]
    register(consts::SIGXFSZ, Arc::default())?;
    Ok(())
}

/// A flag that is set by Ctrl-C and similar signals, which then do not end the process.
pub(crate) fn interruption() -> std::io::Result<Arc<AtomicBool>> {
    let flag = Arc::<AtomicBool>::default();
    register(consts::SIGINT, flag.clone())?;
    register(consts::SIGTERM, flag.clone())?;
    #[cfg(unix)]
    {
        // Under nohup, which takes the terminal away, a hang-up has to stay ignored.
        if std::io::stderr().is_terminal() {
            register(consts::SIGHUP, flag.clone())?;
        }
        // If it was inherited as ignored, the programs' exit codes would be lost.
        register(consts::SIGCHLD, Arc::default())?;
    }
    Ok(flag)
}
