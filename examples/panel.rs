//! Shows a frequency, dims the backlight, then shows the name of each key.
//!
//! Its crate needs `segmentd` with `default-features = false`, `futures-util`, and `tokio` with `macros` and `rt`.

use futures_util::StreamExt;
use segmentd::client::{DisplayProxy, Error, KeypadProxy, LightsProxy, zbus};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let bus = zbus::Connection::system().await?;
    let display = DisplayProxy::new(&bus).await?;
    let lights = LightsProxy::new(&bus).await?;
    let mut taps = KeypadProxy::new(&bus).await?.receive_key_tapped().await?;

    display.set_text("main", "87.9").await?;
    lights.set_brightness("backlight", 0.25, 300).await?;
    while let Some(tap) = taps.next().await {
        match display.set_text("main", &tap.args()?.key).await {
            Err(Error::DoesNotFit(why)) => eprintln!("{why}"),
            other => other?,
        }
    }
    Ok(())
}
