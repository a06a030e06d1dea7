//! A panel and what is lit on it, as the daemon reports them.

use std::collections::{BTreeMap, HashSet};

use crate::ctl::report::Status;
use crate::ctl::{Client, Outcome};
use crate::panel::{Kind, Panel, Segment, Source};
use crate::text::{Cell, Strokes};

pub struct Scene {
    pub panel: Panel,
    pub config_path: String,
    pub simulated: bool,
    pub picture: Picture,
}

#[derive(Default)]
pub struct Picture {
    reloads: Option<u64>,
    pub lit: HashSet<Segment>,
    pub duty_cycles: BTreeMap<String, f64>,
    pub pressed: Vec<String>,
    pub power: String,
    pub health: String,
}

/// An element with its state. Each cell comes with its lit strokes.
pub enum Shape<'a> {
    Field(Vec<(&'a Cell, Strokes)>),
    Icon(bool),
    Bar(Vec<bool>),
    Light(f64),
}

impl Scene {
    pub fn dark(panel: Panel) -> Self {
        Self { panel, config_path: String::new(), simulated: false, picture: Picture::default() }
    }

    pub async fn fetch(client: &Client) -> Outcome<Self> {
        let mut scene = Self::fetch_config(client).await?;
        scene.refresh(client).await.map(|()| scene)
    }

    async fn fetch_config(client: &Client) -> Outcome<Self> {
        let (config_path, config, chip_files, simulated) = client.ask("Monitor.GetConfig", &()).await?;
        let too_new = |_| {
            Status::Fault.because("the daemon's config is too new for this segmentctl; use the one that came with it")
        };
        Ok(Self { config_path, simulated, ..Self::dark(Source { config, chip_files }.parse().map_err(too_new)?) })
    }

    pub async fn refresh(&mut self, client: &Client) -> Outcome {
        let (reloads, lit, duty_cycles, pressed, power, health): (u64, Vec<String>, _, _, _, _) =
            client.ask("Monitor.GetPicture", &()).await?;
        if self.picture.reloads.is_some_and(|known| known != reloads) {
            *self = Self::fetch_config(client).await?;
        }
        let lit = lit.iter().filter_map(|name| self.panel.places().segment(name).ok()).collect();
        self.picture = Picture { reloads: Some(reloads), lit, duty_cycles, pressed, power, health };
        Ok(())
    }

    pub fn shapes(&self) -> impl Iterator<Item = (&str, Shape<'_>)> {
        let is_lit = |segment| self.picture.lit.contains(&segment);
        self.panel.elements.iter().map(move |element| {
            let shape = match &element.kind {
                Kind::Field(field) => Shape::Field(field.line.cells.iter().zip(field.lit_strokes(is_lit)).collect()),
                Kind::Icon(segments) => Shape::Icon(segments.iter().copied().any(is_lit)),
                Kind::Bar(steps) => Shape::Bar(steps.iter().map(|step| step.iter().copied().any(is_lit)).collect()),
                Kind::Light(_) => Shape::Light(self.picture.duty_cycles.get(&element.name).copied().unwrap_or(0.0)),
            };
            (element.name.as_str(), shape)
        })
    }

    /// What is lit but belongs to no element.
    pub fn strays(&self) -> Vec<String> {
        let known: HashSet<Segment> = self.panel.mapped_segments().collect();
        let mut strays: Vec<_> = self.picture.lit.difference(&known).copied().collect();
        strays.sort();
        strays.into_iter().map(|segment| self.panel.places().pin_name(segment)).collect()
    }
}
