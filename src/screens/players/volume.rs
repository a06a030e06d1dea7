//! Turns, sets and mutes a player's volume.

use std::time::Duration;

use tokio::time::sleep;

use super::player::{Player, PlayerError};
use super::track::PlayerRequest;

/// How often a player is asked whether it has taken a new volume, and how far apart.
const CHECKS: usize = 6;
const BETWEEN_CHECKS: Duration = Duration::from_millis(50);

/// What is remembered of one player's volume.
#[derive(Clone, Copy, Default)]
pub struct VolumeControl {
    /// What was last asked for, and what the player made of it.
    last: Option<(f64, f64)>,
    before_mute: Option<f64>,
}

async fn volume_of(player: &impl Player) -> Result<f64, PlayerError> {
    let track = player.status().await?;
    track
        .and_then(|track| track.volume)
        .ok_or(PlayerError::NoVolume)
}

/// Sets it to a whole per cent.
pub async fn set_volume(player: &impl Player, volume: f64) -> Result<(), PlayerError> {
    // The millionth is for players that cut 28.999… down to 28.
    let nudge = if volume > 0.0 && volume < 1.0 {
        1e-6
    } else {
        0.0
    };
    player
        .execute(&PlayerRequest::SetVolume(volume + nudge))
        .await
}

impl VolumeControl {
    /// Mutes or unmutes if `change` is `None`. Gives the volume that the player has afterwards.
    pub async fn change(
        &mut self,
        player: &impl Player,
        change: Option<f64>,
        most: f64,
    ) -> Result<f64, PlayerError> {
        let before = volume_of(player).await?;
        // Going on from what was asked for lets small steps add up on a player with coarse ones.
        let start = match self.last {
            Some((asked_for, taken)) if taken == before => asked_for,
            _ => before,
        };
        let wanted = match (change, self.before_mute.take()) {
            // A volume above the limit is not raised, but neither does raising lower it.
            (Some(change), _) => {
                (((start + change) * 100.0).round() / 100.0).clamp(0.0, start.max(most))
            }
            (None, Some(earlier)) if before == 0.0 => earlier.min(most),
            (None, _) => {
                self.before_mute = Some(start);
                0.0
            }
        };
        set_volume(player, wanted).await?;

        let mut after = volume_of(player).await?;
        for _ in 1..CHECKS {
            if after != before || wanted == before {
                break;
            }
            sleep(BETWEEN_CHECKS).await;
            after = volume_of(player).await?;
        }
        self.last = Some((wanted, after));
        Ok(after)
    }
}
