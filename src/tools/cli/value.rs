//! `segmentctl value`.

use std::collections::BTreeMap;

use futures_util::StreamExt;
use serde_json::{Value as Json, json};
use zbus::Variant;

use super::piped::{line_text, lines};
use super::report::{Failure, Outcome, OutputFormat, Status, bad_input, columns, note};
use crate::api::{Client, ClientError, SCREENS_NAME, buffered};
use crate::client::Variants;
use crate::client::values::ValuesProxy;
use crate::util::list;

/// List, read, set or follow the values of `segmentctl screens`
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl value
  segmentctl value wake 06:30
  segmentctl value egg start
  segmentctl value target --follow
  mosquitto_sub -t home/target | segmentctl value target --stdin")]
pub struct ValueArgs {
    /// A name in the `value` table of the screens file. Without one, all are listed
    name: Option<String>,

    /// What to set it to. A timer takes a time, start, pause or cancel
    #[arg(allow_negative_numbers = true, conflicts_with_all = ["follow", "stdin"])]
    new: Option<String>,

    /// Print the value, and then a line for each change
    #[arg(long, conflicts_with = "stdin")]
    follow: bool,

    /// Set it to each line of standard input. Without NAME, a line is a name and a value
    #[arg(long)]
    stdin: bool,

    #[command(flatten)]
    format: OutputFormat,
}

fn failure(error: impl Into<ClientError>) -> Failure {
    let error = error.into();
    if !error.is_absence() {
        return error.into();
    }
    Status::NoDaemon.because(
        "no `segmentctl screens` answers, and the values are in there; `systemctl status segmentd-screens` may say \
         why, or add --session if it runs on the session bus",
    )
}

fn to_json(variant: &Variant) -> Json {
    match variant {
        Variant::Str(text) => text.as_str().into(),
        Variant::F64(number) => (*number).into(),
        Variant::Bool(on) => (*on).into(),
        Variant::Array(items) => items.iter().map(to_json).collect(),
        _ => Json::Null,
    }
}

fn facts_as_json(facts: &Variants) -> Json {
    facts
        .iter()
        .map(|(key, fact)| (key.clone(), to_json(fact)))
        .collect()
}

/// What a value may be, in words.
fn limits(facts: &Json) -> String {
    let number = |key| facts[key].as_f64().unwrap_or_default();
    match facts["kind"].as_str().unwrap_or_default() {
        "number" => format!(
            "number from {} to {}, in steps of {}",
            number("min"),
            number("max"),
            number("step")
        ),
        "choice" => {
            let choices = facts["choices"].as_array().into_iter().flatten();
            format!("choice of {}", list(choices.filter_map(Json::as_str)))
        }
        "timer" if facts["running"] == true => "timer, running".to_owned(),
        "timer" if facts["paused"] == true => "timer, paused".to_owned(),
        kind => kind.to_owned(),
    }
}

impl ValueArgs {
    pub async fn run(self, session: bool) -> Outcome {
        let client = Client::connect_to_bus(session).await?;
        let values = client.values().await?;
        match (&self.name, &self.new) {
            _ if self.follow => self.follow(&client, &values).await,
            _ if self.stdin => self.set_from_lines(&client, &values).await,
            (Some(name), Some(new)) => values.set(name, new).await.map_err(failure),
            (Some(name), None) => self.print(name, &values.get(name).await.map_err(failure)?),
            (None, _) => self.list(&values).await,
        }
    }

    async fn list(&self, values: &ValuesProxy<'_>) -> Outcome {
        let mut all = serde_json::Map::new();
        let mut rows = Vec::new();
        for (name, facts) in values.describe().await.map_err(failure)? {
            let facts = facts_as_json(&facts);
            let value = facts["value"].as_str().unwrap_or_default().to_owned();
            rows.push(vec![name.clone(), value, limits(&facts)]);
            all.insert(name, facts);
        }
        self.format.print(&all.into(), &columns(&rows))
    }

    fn print(&self, name: &str, value: &str) -> Outcome {
        let words = match self.name {
            Some(_) => value.to_owned(),
            None => format!("{name} {value}"),
        };
        self.format
            .print(&json!({ "name": name, "value": value }), &words)
    }

    /// The value that was named, or all.
    async fn read(
        &self,
        values: &ValuesProxy<'_>,
    ) -> Result<BTreeMap<String, String>, ClientError> {
        if let Some(name) = &self.name {
            return Ok([(name.clone(), values.get(name).await?)].into());
        }
        let mut texts = BTreeMap::new();
        for (name, facts) in values.describe().await? {
            texts.insert(
                name,
                facts_as_json(&facts)["value"]
                    .as_str()
                    .unwrap_or_default()
                    .to_owned(),
            );
        }
        Ok(texts)
    }

    async fn follow(&self, client: &Client, values: &ValuesProxy<'static>) -> Outcome {
        let mut owner_changes = client.owner_changes_of(SCREENS_NAME).await?;
        let mut changes = buffered(values.receive_changed().await?);
        let mut printed = self.read(values).await.map_err(failure)?;
        for (name, value) in &printed {
            self.print(name, value)?;
        }
        loop {
            let mut news = BTreeMap::new();
            tokio::select! {
                biased;
                Some(signal) = changes.next() => if let Ok(change) = signal.args() {
                    news.insert(change.name, change.value);
                },
                is_running = owner_changes.next() => if is_running.ok_or(ClientError::BusGone)? {
                    match self.read(values).await {
                        Ok(present) => news = present,
                        Err(error) => note(&failure(error).message),
                    }
                    news.retain(|name, value| printed.get(name) != Some(value));
                },
            }
            news.retain(|name, _| self.name.as_ref().is_none_or(|wanted| wanted == name));
            for (name, value) in news {
                self.print(&name, &value)?;
                printed.insert(name, value);
            }
        }
    }

    /// A name and its new value, or `None` for an empty line.
    fn parse_line(&self, line: &[u8]) -> Result<Option<(String, String)>, &'static str> {
        let text = line_text(line)?;
        let text = text.trim();
        let (name, value) = match &self.name {
            _ if text.is_empty() => return Ok(None),
            Some(name) => (name.as_str(), text),
            None => text
                .split_once(char::is_whitespace)
                .ok_or("write a name and a value, as in \"wake 06:30\"")?,
        };
        Ok(Some((name.to_owned(), value.to_owned())))
    }

    /// While `screens` is away, the latest line for each value waits for it.
    async fn set_from_lines(&self, client: &Client, values: &ValuesProxy<'_>) -> Outcome {
        let mut owner_changes = client.owner_changes_of(SCREENS_NAME).await?;
        self.read(values).await.map_err(failure)?;
        let mut lines = lines();
        let mut waiting: BTreeMap<String, String> = BTreeMap::new();
        let mut absence = None;
        let mut outcome = Ok(());
        loop {
            tokio::select! {
                change = owner_changes.next() => { change.ok_or(ClientError::BusGone)?; }
                line = lines.recv() => match line.transpose()?.map(|line| self.parse_line(&line)) {
                    Some(Ok(new)) => waiting.extend(new),
                    Some(Err(why)) => outcome = refuse(why),
                    None => return absence.map_or(outcome, Err),
                },
            }
            for (name, value) in std::mem::take(&mut waiting) {
                match values.set(&name, &value).await.map_err(ClientError::from) {
                    Ok(()) => {}
                    Err(error) if error.is_absence() => {
                        if absence.replace(failure(error)).is_none() {
                            note(
                                "screens does not answer; the latest line will be set once it is back",
                            );
                        }
                        waiting.insert(name, value);
                    }
                    Err(ClientError::Refused(why)) => outcome = refuse(&why.message),
                    Err(error) => return Err(error.into()),
                }
            }
            absence.take_if(|_| waiting.is_empty());
        }
    }
}

/// Says why now, and gives the exit status for the end.
fn refuse(why: &str) -> Outcome {
    note(why);
    Err(bad_input(""))
}
