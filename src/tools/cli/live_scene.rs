//! Fetches what is on the running panel, for `draw`.

use std::collections::BTreeMap;

use crate::api::{Client, ClientError, readings};
use crate::model::panel::Value;
use crate::tools::draw::{Picture, Scene};

pub async fn fetch(client: &Client) -> Result<Scene, ClientError> {
    let mut scene = dark_scene(client).await?;
    refresh(&mut scene, client).await?;
    Ok(scene)
}

/// Fetches the picture again, and the panel too if the daemon has been reloaded.
pub async fn refresh(scene: &mut Scene, client: &Client) -> Result<(), ClientError> {
    let mut texts = BTreeMap::new();
    for (name, value) in readings(client.monitor.get_shown().await?) {
        if let Value::Text(text) = value {
            texts.insert(name, text);
        }
    }
    let outputs = client.monitor.get_picture().await?;
    if scene
        .picture
        .reloads
        .is_some_and(|known| known != outputs.reloads)
    {
        *scene = dark_scene(client).await?;
    }
    let places = scene.panel.places();
    scene.picture = Picture {
        reloads: Some(outputs.reloads),
        lit: outputs
            .lit
            .iter()
            .filter_map(|name| places.segment(name).ok())
            .collect(),
        duty_cycles: outputs.duty_cycles,
        texts,
        pressed: outputs.pressed,
        power: outputs.power,
        health: outputs.health,
    };
    Ok(())
}

async fn dark_scene(client: &Client) -> Result<Scene, ClientError> {
    let running = client.running().await?;
    Ok(Scene {
        simulated: running.simulated,
        ..Scene::dark(running.panel)
    })
}
