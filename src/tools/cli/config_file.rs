//! What follows when `walk` or `import` has written a config.

use std::path::Path;

use super::report::{Outcome, say};
use crate::api::Client;
use crate::model::panel::Panel;

/// Prints the config's warnings, and reloads the daemon if the file is its own.
pub async fn put_to_use(file: &Path, panel: &Panel, client: Option<&Client>) -> Outcome {
    let name = file.display();
    for warning in &panel.warnings {
        say(&format!(
            "{name}:{}: warning: {}",
            warning.line, warning.message
        ))?;
    }
    match client {
        Some(client) if is_in_use(file, client).await => {
            client.device.reload().await?;
            say(&format!("Wrote {name}, and the daemon is using it."))
        }
        _ => say(&format!("Wrote {name}.")),
    }
}

async fn is_in_use(file: &Path, client: &Client) -> bool {
    // Asking a daemon that is not running would start it.
    if !client.daemon_is_running().await.unwrap_or(false) {
        return false;
    }
    let Ok(running) = client.running().await else {
        return false;
    };
    let used = Path::new(&running.path).canonicalize().ok();
    used.is_some() && used == file.canonicalize().ok()
}
