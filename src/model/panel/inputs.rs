//! Buttons and knobs on GPIO lines of their own.

use std::time::Duration;

use super::key::{Key, KeyId, read_code};
use super::wiring::read_line;
use crate::model::chip::{Level, LineName, Pull};
use crate::util::{Node, Table};

const DEBOUNCE_MILLIS: u32 = 20;

/// A button or a knob.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub name: String,
    /// One for a button. Two for a knob, of which the first leads in a clockwise turn.
    pub lines: Vec<LineName>,
    pub pull: Pull,
    pub kind: InputKind,
}

/// How an input's levels become key events.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InputKind {
    Button {
        key: KeyId,
        active: Level,
        debounce: Duration,
    },
    Knob {
        up: KeyId,
        down: KeyId,
        edges_per_click: u8,
    },
}

impl Input {
    /// `button` or `knob`, for messages.
    pub fn noun(&self) -> &'static str {
        match self.kind {
            InputKind::Button { .. } => "key",
            InputKind::Knob { .. } => "knob",
        }
    }

    /// Whether it is the same but for the numbers of its keys.
    pub fn is_wired_like(&self, other: &Self) -> bool {
        let decoding = |input: &Self| match input.kind {
            InputKind::Button { active, .. } => (Some(active), 0),
            InputKind::Knob {
                edges_per_click, ..
            } => (None, edges_per_click),
        };
        (&self.name, &self.lines, self.pull, decoding(self))
            == (&other.name, &other.lines, other.pull, decoding(other))
    }

    pub fn has_key(&self, id: KeyId) -> bool {
        match self.kind {
            InputKind::Button { key, .. } => key == id,
            InputKind::Knob { up, down, .. } => up == id || down == id,
        }
    }
}

pub fn read_button(name: &str, table: &Table, line: Node, key: KeyId) -> Option<Input> {
    let active = table.keyword("active").unwrap_or(Level::Low);
    let pull = table.keyword("pull").unwrap_or(if active == Level::Low {
        Pull::Up
    } else {
        Pull::Down
    });
    if let Some(node) = table.get("pull")
        && matches!(
            (active, pull),
            (Level::Low, Pull::Down) | (Level::High, Pull::Up)
        )
    {
        node.report(format!(
            "this would hold the key down; set active = \"{}\", or remove pull",
            active.opposite()
        ));
    }
    let millis = table
        .get("debounce-ms")
        .and_then(|node| node.integer(1..=200))
        .unwrap_or(DEBOUNCE_MILLIS);
    let kind = InputKind::Button {
        key,
        active,
        debounce: Duration::from_millis(millis.into()),
    };
    Some(Input {
        name: name.to_owned(),
        lines: vec![read_line(line)?],
        pull,
        kind,
    })
}

/// Gives the knob, and its keys, which are numbered from `first`.
pub fn read_knob(node: Node, first: KeyId) -> Option<(Input, [Key; 2])> {
    let table = Table::new(node, &["lines", "edges", "pull", "up-code", "down-code"])?;
    let list = table.require("lines", "add lines = [\"GPIO5\", \"GPIO6\"]")?;
    let [one, other] = list.items()?[..] else {
        return list.fail("give the knob's two lines, as in [\"GPIO5\", \"GPIO6\"]");
    };
    let lines = vec![read_line(one)?, read_line(other)?];
    if lines[0] == lines[1] {
        return list.fail("these are one line; give the knob's two contacts a line each");
    }
    let edges_per_click = match table.get("edges") {
        None => 4,
        Some(edges) => match edges.as_integer() {
            Some(count @ (1 | 2 | 4)) => count as u8,
            _ => {
                return edges
                    .fail("write 1, 2 or 4: the edges that both lines together make in one click");
            }
        },
    };
    let name = node.name();
    let key = |way: &str| {
        let code = table.get(&format!("{way}-code")).and_then(read_code);
        Key {
            name: format!("{name}-{way}"),
            place: None,
            code,
            hold: None,
        }
    };
    let kind = InputKind::Knob {
        up: first,
        down: KeyId(first.0 + 1),
        edges_per_click,
    };
    let pull = table.keyword("pull").unwrap_or(Pull::Up);
    Some((
        Input {
            name: name.to_owned(),
            lines,
            pull,
            kind,
        },
        [key("up"), key("down")],
    ))
}
