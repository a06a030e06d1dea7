//! Walks a TOML document strictly, and gathers every problem with its line.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::time::Duration;

use toml::de::{DeTable, DeValue};

use super::error::{MAX_NAME_CHARS, PanelError, Problem};
use crate::words::{Keyword, list, printable, quoted, shortened, way_out};

/// A day.
const MAX_MILLIS: u32 = 86_400_000;
const MIN_PERIOD_MILLIS: u32 = 10;
/// Reading ends here. More would help nobody, take long, and not fit in a D-Bus message.
const MAX_PROBLEMS: usize = 100;
const MAX_MESSAGE_CHARS: usize = 1000;

/// What has been found in one document.
pub struct Reader {
    line_breaks: Vec<usize>,
    problems: RefCell<Vec<Problem>>,
    warnings: RefCell<Vec<Problem>>,
}

/// A value, with the key that it is filed under. A method that gives `None` has reported why.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    reader: &'a Reader,
    value: &'a DeValue<'a>,
    offset: usize,
    pub key: &'a str,
}

/// A table whose keys have been checked.
#[derive(Default)]
pub struct Table<'a> {
    /// Absent for a table that the file leaves out.
    node: Option<Node<'a>>,
    entries: Vec<Node<'a>>,
}

pub fn check_name(name: &str) -> Result<(), PanelError> {
    let well_formed = (1..=MAX_NAME_CHARS).contains(&name.chars().count())
        && name.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_');
    if well_formed { Ok(()) } else { Err(PanelError::BadName(name.to_owned())) }
}

impl Reader {
    /// Gives what was built and the warnings, or else the problems. Both are in the order of the file.
    pub fn read<T>(text: &str, build: impl FnOnce(Node) -> Option<T>) -> Result<(T, Vec<Problem>), Vec<Problem>> {
        let line_breaks = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let reader = Self { line_breaks, problems: RefCell::default(), warnings: RefCell::default() };
        let root = DeTable::parse(text).map_err(|error| vec![reader.syntax_problem(text, &error)])?;
        let built = build(Node { reader: &reader, value: &DeValue::Table(root.into_inner()), offset: 0, key: "" });
        let is_cut_short = reader.is_full();
        let (mut problems, mut warnings) = (reader.problems.into_inner(), reader.warnings.into_inner());
        problems.sort_by_key(|problem| problem.line);
        warnings.sort_by_key(|warning| warning.line);
        if let Some(last) = problems.last().filter(|_| is_cut_short) {
            let message = format!("there may be more problems than these {MAX_PROBLEMS}; mend them and check again");
            problems.push(Problem { line: last.line, message });
        }
        match built {
            Some(built) if problems.is_empty() => Ok((built, warnings)),
            _ => Err(problems),
        }
    }

    fn is_full(&self) -> bool {
        self.problems.borrow().len() >= MAX_PROBLEMS
    }

    fn line_at(&self, offset: usize) -> usize {
        self.line_breaks.partition_point(|&line_break| line_break < offset) + 1
    }

    fn syntax_problem(&self, text: &str, error: &toml::de::Error) -> Problem {
        let line = self.line_at(error.span().map_or(0, |span| span.start));
        let source = text.lines().nth(line - 1).unwrap_or_default();
        let hint = match () {
            () if source.contains(['“', '”', '‘', '’']) => "; replace the curly quotes with straight ones",
            () if source.contains('\u{a0}') => "; replace the no-break spaces with plain ones",
            () if has_decimal_comma(source) => "; write a decimal point in place of the comma, as in 0.8",
            () if source.split_once('=').is_some_and(|(_, value)| is_bare_word(value)) => "; put the text in quotes",
            () => "",
        };
        Problem { line, message: format!("not valid TOML at {}: {}{hint}", quoted(source), printable(error.message())) }
    }
}

fn has_decimal_comma(line: &str) -> bool {
    let is_it = |bytes: &[u8]| bytes[0].is_ascii_digit() && bytes[1] == b',' && bytes[2].is_ascii_digit();
    line.as_bytes().windows(3).any(is_it)
}

/// Such as `1/4` or `GPIO25`.
fn is_bare_word(value: &str) -> bool {
    let value = value.split('#').next().unwrap_or_default().trim();
    value.contains(|c: char| c.is_alphabetic() || c == '/') && !value.contains(['"', '\'', '[', '{'])
}

impl<'a> Node<'a> {
    pub fn line(self) -> usize {
        self.reader.line_at(self.offset)
    }

    fn problem(self, message: impl Display) -> Problem {
        let message = match self.key {
            "" => message.to_string(),
            key if check_name(key).is_ok() => format!("{key}: {message}"),
            key => format!("{}: {message}", quoted(key)),
        };
        Problem { line: self.line(), message: shortened(&message, MAX_MESSAGE_CHARS) }
    }

    pub fn report(self, message: impl Display) {
        if !self.reader.is_full() {
            self.reader.problems.borrow_mut().push(self.problem(message));
        }
    }

    /// For what works, but most likely not as its writer wants.
    pub fn warn(self, message: impl Display) {
        let mut warnings = self.reader.warnings.borrow_mut();
        if warnings.len() < MAX_PROBLEMS {
            warnings.push(self.problem(message));
        }
    }

    pub fn fail<T>(self, message: impl Display) -> Option<T> {
        self.report(message);
        None
    }

    pub fn check<T>(self, result: Result<T, impl Display>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Ends once enough problems are known, so that no file costs more than a good one of its size.
    pub fn while_reading(self, nodes: Vec<Self>) -> impl Iterator<Item = Self> {
        nodes.into_iter().take_while(move |_| !self.reader.is_full())
    }

    fn expect<T>(self, found: Option<T>, wanted: &str) -> Option<T> {
        found.or_else(|| self.fail(format!("write {wanted} here, not this {}", self.value.type_str())))
    }

    /// The key, as the name of something.
    pub fn name(self) -> &'a str {
        self.check(check_name(self.key));
        self.key
    }

    pub fn is_table(self) -> bool {
        self.value.is_table()
    }

    pub fn as_str(self) -> Option<&'a str> {
        self.value.as_str()
    }

    pub fn as_bool(self) -> Option<bool> {
        self.value.as_bool()
    }

    pub fn string(self) -> Option<&'a str> {
        self.expect(self.as_str(), "text in quotes")
    }

    pub fn boolean(self) -> Option<bool> {
        self.expect(self.as_bool(), "true or false")
    }

    pub fn keyword<K: Keyword>(self) -> Option<K> {
        let choices = || list(K::WORDS.iter().map(|(word, _)| quoted(word)));
        let word =
            self.as_str().or_else(|| self.fail(format!("write one of these, with its quotes: {}", choices())))?;
        self.check(K::from_word(word))
    }

    pub fn as_integer(self) -> Option<i128> {
        self.value.as_integer().map(|number| i128::from_str_radix(number.as_str(), number.radix()).unwrap_or(i128::MAX))
    }

    pub fn integer(self, range: RangeInclusive<u32>) -> Option<u32> {
        let number = self.expect(self.as_integer(), "a whole number")?;
        let within = u32::try_from(number).ok().filter(|number| range.contains(number));
        within.or_else(|| self.fail(format!("{number} is out of range; use {} to {}", range.start(), range.end())))
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Option<f64> {
        let float = self.value.as_float().and_then(|number| number.as_str().parse().ok());
        let number = self.expect(float.or(self.as_integer().map(|number| number as f64)), "a number")?;
        let within = range.contains(&number).then_some(number);
        within.or_else(|| self.fail(format!("{number} is out of range; use {} to {}", range.start(), range.end())))
    }

    pub fn items(self) -> Option<Vec<Node<'a>>> {
        let items = self.expect(self.value.as_array(), "a list in [ ]")?;
        Some(items.iter().map(|item| Node { value: item.get_ref(), offset: item.span().start, ..self }).collect())
    }

    pub fn one_or_more(self) -> impl Iterator<Item = Self> {
        let items = if self.value.is_array() { self.items().unwrap_or_default() } else { vec![self] };
        if items.is_empty() {
            self.report("the list is empty; give at least one entry");
        }
        self.while_reading(items)
    }

    pub fn entries(self) -> Option<Vec<Node<'a>>> {
        let entries = self.expect(self.value.as_table(), "a table")?.iter();
        let node = |(key, value): (&'a toml::Spanned<toml::de::DeString>, &'a toml::Spanned<DeValue>)| Node {
            value: value.get_ref(),
            offset: key.span().start,
            key: key.get_ref(),
            ..self
        };
        Some(entries.map(node).collect())
    }

    pub fn table(self, known: &[&str]) -> Option<Table<'a>> {
        let entries = self.entries()?;
        for entry in self.while_reading(entries.clone()).filter(|entry| !known.contains(&entry.key)) {
            entry.report(format!("unknown key; {}", way_out(entry.key, known.iter().copied())));
        }
        Some(Table { node: Some(self), entries })
    }
}

impl<'a> Table<'a> {
    pub fn or_empty(node: Option<Node<'a>>, known: &[&str]) -> Self {
        node.and_then(|node| node.table(known)).unwrap_or_default()
    }

    pub fn check<T>(&self, result: Result<T, impl Display>) -> Option<T> {
        self.node?.check(result)
    }

    /// For reports on the table as a whole.
    pub fn node(&self) -> Option<Node<'a>> {
        self.node
    }

    /// Whether the table under `key` has an entry of this name, good or bad.
    pub fn declares(&self, key: &str, name: &str) -> bool {
        self.get(key).is_some_and(|node| node.value.get(name).is_some())
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    pub fn require(&self, key: &str, way_out: &str) -> Option<Node<'a>> {
        self.get(key).or_else(|| self.node?.fail(format!("{key} is missing; {way_out}")))
    }

    pub fn entries_of(&self, key: &str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.get(key).into_iter().flat_map(|node| node.while_reading(node.entries().unwrap_or_default()))
    }

    pub fn keyword<K: Keyword>(&self, key: &str) -> Option<K> {
        self.get(key)?.keyword()
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        self.get(key)?.boolean()
    }

    pub fn period(&self, key: &str, default_millis: u32) -> Duration {
        let millis = self.get(key).and_then(|node| node.integer(MIN_PERIOD_MILLIS..=MAX_MILLIS));
        Duration::from_millis(millis.unwrap_or(default_millis).into())
    }

    /// A period that 0 turns off.
    pub fn optional_period(&self, key: &str, default_millis: u32) -> Option<Duration> {
        let is_off = self.get(key).map_or(default_millis == 0, |node| node.as_integer() == Some(0));
        (!is_off).then(|| self.period(key, default_millis))
    }
}
