//! Lights a user's own SVG. Only class attributes change, and a style is added if the drawing has none for them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use roxmltree::{Document, Node, ParsingOptions};

use super::scene::{Scene, Shape};
use super::svg::{class, escaped};
use crate::model::text::Strokes;

const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
const SHAPES: [&str; 11] = [
    "path", "rect", "circle", "ellipse", "polygon", "polyline", "line", "text", "use", "g", "image",
];
/// Inkscape writes each shape's opacity into its own style, which a plain rule would lose to.
const STYLE: &str = ".off{opacity:.08!important}";
/// The parser recurses.
const MAX_DEPTH: usize = 200;

/// Why a drawing cannot be lit.
#[derive(Debug, thiserror::Error)]
pub enum DrawingError {
    #[error("it is not well-formed SVG: {0}; save it again as Inkscape SVG or plain SVG")]
    NotXml(#[from] roxmltree::Error),
    #[error("it is not SVG; save it as Inkscape SVG or plain SVG")]
    NotSvg,
    #[error("its groups are nested more than {MAX_DEPTH} deep; ungroup some")]
    TooDeep,
    #[error(
        "no shape in it is named after anything on the panel; give them ids or labels such as main.1.a, or start from a \
         plain screenshot"
    )]
    NoNames,
}

/// A drawing with its classes set, and the names that one side has and the other lacks.
pub struct Lit {
    pub svg: String,
    pub undrawn: Vec<String>,
    pub unknown: Vec<String>,
}

/// A part of the source, and the text that takes its place.
type Edit = (Range<usize>, String);

/// The panel's parts under the names that shapes use.
struct Parts<'a> {
    shapes: BTreeMap<&'a str, Shape<'a>>,
    /// The strokes of each cell, and the other names, that have a shape.
    drawn_strokes: BTreeMap<(String, usize), Strokes>,
    drawn: BTreeSet<String>,
}

impl Parts<'_> {
    /// Whether the part of this name is lit, if there is one.
    fn claim(&mut self, name: &str) -> Option<bool> {
        let words: Vec<&str> = name.trim().split('.').collect();
        let index = || words.get(1)?.parse::<usize>().ok()?.checked_sub(1);
        let is_lit = match (self.shapes.get(words[0])?, &words[1..]) {
            (Shape::Icon(is_lit), []) => *is_lit,
            (Shape::Light(duty_cycle), []) => *duty_cycle > 0.0,
            (Shape::Bar(steps), [_]) => *steps.get(index()?)?,
            (Shape::Field(cells), [_, strokes]) => {
                let (cell, lit) = cells.get(index()?)?;
                let strokes = Strokes::parse(strokes)
                    .ok()
                    .filter(|&strokes| !strokes.is_empty() && cell.strokes().contains(strokes))?;
                // One shape for g would be wrong whenever only g1 is lit.
                cell.segments()
                    .iter()
                    .find(|segment| segment.contains(strokes))?;
                *self
                    .drawn_strokes
                    .entry((words[0].to_owned(), index()?))
                    .or_default() |= strokes;
                lit.contains(strokes)
            }
            _ => return None,
        };
        self.drawn.insert(name.trim().to_owned());
        Some(is_lit)
    }

    /// A group may be named after a whole field, cell or bar.
    fn is_a_whole(&self, name: &str) -> bool {
        let words: Vec<&str> = name.split('.').collect();
        matches!(
            (self.shapes.get(words[0]), words.len()),
            (Some(Shape::Field(_)), 1 | 2) | (Some(Shape::Bar(_)), 1)
        )
    }

    fn undrawn(&self) -> Vec<String> {
        let mut names = Vec::new();
        for (&name, shape) in &self.shapes {
            match shape {
                Shape::Icon(_) => names.push(name.to_owned()),
                Shape::Bar(steps) => {
                    names.extend((1..=steps.len()).map(|step| format!("{name}.{step}")))
                }
                Shape::Field(cells) => {
                    for (index, (cell, _)) in cells.iter().enumerate() {
                        let drawn = self
                            .drawn_strokes
                            .get(&(name.to_owned(), index))
                            .copied()
                            .unwrap_or_default();
                        let parts = cell
                            .segments()
                            .iter()
                            .flat_map(|segment| segment.without(drawn).parts());
                        names.extend(
                            parts.map(|(stroke, _)| format!("{name}.{}.{stroke}", index + 1)),
                        );
                    }
                }
                Shape::Light(_) => {}
            }
        }
        names.retain(|name| !self.drawn.contains(name));
        names
    }
}

/// What the artist called a shape. Editors make up ids such as `path123-4`.
fn given_name<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let is_made_up = |id: &&str| {
        let stem = id.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
        stem.len() < id.len() && (SHAPES.contains(&stem) || stem == "layer")
    };
    let is_artwork = SHAPES.contains(&node.tag_name().name())
        && node.attribute((INKSCAPE, "groupmode")).is_none()
        && node
            .ancestors()
            .all(|above| above.tag_name().name() != "defs");
    if !is_artwork {
        return None;
    }
    let own_id = node.attribute("id").filter(|id| !is_made_up(id));
    node.attribute((INKSCAPE, "label")).or(own_id)
}

fn end_of_name(source: &str, node: Node) -> usize {
    let start = node.range().start;
    start
        + source[start..]
            .find(|c: char| c.is_whitespace() || c == '/' || c == '>')
            .unwrap_or(0)
}

fn class_edit(source: &str, node: Node, is_lit: bool) -> Edit {
    let Some(old) = node.attribute_node("class") else {
        let at = end_of_name(source, node);
        return (at..at, format!(" class=\"{}\"", class(is_lit)));
    };
    let kept = old
        .value()
        .split_whitespace()
        .filter(|word| !["on", "off"].contains(word));
    (
        old.range(),
        format!(
            "class=\"{}\"",
            escaped(&kept.chain([class(is_lit)]).collect::<Vec<_>>().join(" "))
        ),
    )
}

fn is_too_deep(source: &str) -> bool {
    let mut depth = 0_usize;
    source.split('<').any(|tag| {
        let is_whole = tag.split('>').next().is_some_and(|tag| tag.ends_with('/'));
        match tag.chars().next() {
            Some('/') => depth = depth.saturating_sub(1),
            Some(first) if first.is_alphabetic() && !is_whole => depth += 1,
            _ => {}
        }
        depth > MAX_DEPTH
    })
}

/// Gives each named shape the class `on` or `off`.
pub fn light(source: &str, scene: &Scene) -> Result<Lit, DrawingError> {
    if is_too_deep(source) {
        return Err(DrawingError::TooDeep);
    }
    let document = Document::parse_with_options(
        source,
        ParsingOptions {
            allow_dtd: true,
            ..Default::default()
        },
    )?;
    let root = Some(document.root_element())
        .filter(|root| root.tag_name().name() == "svg")
        .ok_or(DrawingError::NotSvg)?;
    let mut parts = Parts {
        shapes: scene.shapes().collect(),
        drawn_strokes: BTreeMap::new(),
        drawn: BTreeSet::new(),
    };
    let mut edits = Vec::new();
    let mut unknown = BTreeSet::new();
    for node in root.descendants().skip(1).filter(Node::is_element) {
        let names = [node.attribute((INKSCAPE, "label")), node.attribute("id")];
        match names
            .into_iter()
            .flatten()
            .find_map(|name| parts.claim(name))
        {
            Some(is_lit) => edits.push(class_edit(source, node, is_lit)),
            None => unknown.extend(
                given_name(node)
                    .filter(|name| node.tag_name().name() != "g" || !parts.is_a_whole(name)),
            ),
        }
    }
    if edits.is_empty() {
        return Err(DrawingError::NoNames);
    }
    edits.extend(style_edit(source, root));
    edits.extend(encoding_edit(source));
    let unknown = unknown.into_iter().map(str::to_owned).collect();
    Ok(Lit {
        svg: edited(source, edits),
        undrawn: parts.undrawn(),
        unknown,
    })
}

/// Adds a style for unlit shapes, unless the drawing has its own.
fn style_edit(source: &str, root: Node) -> Option<Edit> {
    let styles = root
        .descendants()
        .filter(|node| node.tag_name().name() == "style");
    let mut rules = styles
        .flat_map(|style| style.children())
        .filter_map(|child| child.text());
    if rules.any(|text| text.contains(".off")) {
        return None;
    }
    // The root may have a prefix, as in `svg:svg`.
    let root_tag = &source[root.range().start + 1..end_of_name(source, root)];
    let tag = root_tag
        .replace("svg", "style")
        .replacen("style:", "svg:", 1);
    let at = source[..root.range().end].rfind("</").unwrap_or(0);
    Some((at..at, format!("<{tag}>{STYLE}</{tag}>\n")))
}

/// What is written is UTF-8, whatever was read.
fn encoding_edit(source: &str) -> Option<Edit> {
    let end = source.find("?>")?;
    let declares_another =
        source.starts_with("<?xml ") && !source[..end].to_lowercase().contains("utf-8");
    declares_another.then(|| {
        (
            0..end,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"".to_owned(),
        )
    })
}

fn edited(source: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| range.start);
    edits.dedup();
    let mut svg = String::new();
    let mut copied = 0;
    for (range, text) in edits {
        svg += source.get(copied..range.start).unwrap_or_default();
        svg += &text;
        copied = range.end;
    }
    svg + &source[copied..]
}
