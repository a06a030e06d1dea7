//! Names the keys of a matrix. The daemon tells no program of a key that has no name.

use std::path::Path;

use futures_util::{FutureExt, StreamExt};

use crate::api::{Client, buffered};
use crate::platform::files::{parse_panel, read_config, replace_file};
use crate::tools::cli::prompt::Prompt;
use crate::tools::cli::report::{Outcome, bad_input};
use crate::tools::mapping::draft::Draft;

/// Each name is written at once.
pub async fn ask(
    config: &Path,
    client: &Client,
    is_simulated: bool,
    prompt: &mut dyn Prompt,
) -> Outcome {
    let mut found_keys = buffered(client.probe.receive_key_found().await?);
    if is_simulated {
        prompt.tell(
            "\nTo press a simulated key, run `segmentctl --session press KD1` on the same bus.",
        );
    }
    loop {
        client.probe.show(&[]).await?;
        let name = prompt.ask(
            "\nPress a key of the panel, and then type a name for it, as in ok. Enter alone ends:",
        )?;
        if name.is_empty() {
            client.probe.end().await?;
            return Ok(client.device.reload().await?);
        }
        // Whatever the daemon has sent so far arrives before this call's answer.
        client.probe.show(&[]).await?;
        let mut last_place = None;
        while let Some(signal) = found_keys.next().now_or_never().flatten() {
            last_place = Some(signal.args()?.place);
        }
        let Some(place) = last_place else {
            prompt.tell("No key was heard. Press it first, a little longer.");
            continue;
        };
        match add_key(config, &name, &place) {
            Ok(()) => prompt.tell(&format!("{place} is now {name}.")),
            Err(failure) => {
                prompt.tell(&format!("{}\nThat name was not written.", failure.message))
            }
        }
    }
}

fn add_key(config: &Path, name: &str, place: &str) -> Outcome {
    let draft = Draft {
        keys: vec![(name.to_owned(), place.to_owned())],
        ..Draft::default()
    };
    let text = draft.added_to(&read_config(config)?).map_err(bad_input)?;
    parse_panel(&text, config)?;
    Ok(replace_file(config, text.as_bytes())?)
}
