//! Raw values that remember where they came from, and the keys that lead to them.

use serde_json::Value;

use crate::{InputError, Origin};

/// How deeply tables and lists may nest.
pub(super) const DEEPEST: usize = 32;

/// A raw value and its origin.
#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    /// The value.
    pub item: Item,
    /// Where it was written.
    pub origin: Origin,
}

/// A raw value. Unlike JSON it can hold `nan`, so that the checker can refuse it by name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Item {
    /// `true` or `false`.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// Text.
    Text(String),
    /// A list.
    List(Vec<Node>),
    /// Keys and values, in the order written.
    Table(Vec<(String, Node)>),
}

impl Node {
    /// Gives every part of `value` the same origin. `null` becomes `false`, which removes a key.
    pub fn from_json(value: &Value, origin: &Origin) -> Self {
        let item = match value {
            Value::Null => Item::Flag(false),
            Value::Bool(flag) => Item::Flag(*flag),
            Value::Number(number) => number
                .as_i64()
                .map_or_else(|| Item::Number(number.as_f64().unwrap_or(f64::NAN)), Item::Integer),
            Value::String(text) => Item::Text(text.clone()),
            Value::Array(list) => Item::List(list.iter().map(|value| Self::from_json(value, origin)).collect()),
            Value::Object(table) => Item::Table(
                table
                    .iter()
                    .map(|(key, value)| (key.clone(), Self::from_json(value, origin)))
                    .collect(),
            ),
        };
        Self {
            item,
            origin: origin.clone(),
        }
    }

    /// The value without its origins. What is not a finite number becomes `null`.
    pub(crate) fn to_json(&self) -> Value {
        match &self.item {
            Item::Flag(flag) => Value::from(*flag),
            Item::Integer(number) => Value::from(*number),
            Item::Number(number) => Value::from(*number),
            Item::Text(text) => Value::from(text.as_str()),
            Item::List(list) => list.iter().map(Self::to_json).collect(),
            Item::Table(entries) => entries
                .iter()
                .map(|(name, node)| (name.clone(), node.to_json()))
                .collect(),
        }
    }

    /// The value under one key of a table.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries()
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, node)| node)
    }

    /// The entries of a table, or none for any other value.
    pub fn entries(&self) -> &[(String, Self)] {
        if let Item::Table(entries) = &self.item {
            entries
        } else {
            &[]
        }
    }

    /// The text, if that is what it is.
    pub fn text(&self) -> Option<&str> {
        if let Item::Text(text) = &self.item {
            Some(text)
        } else {
            None
        }
    }

    pub(super) fn number(&self) -> Option<f64> {
        match self.item {
            Item::Integer(number) => Some(number as f64),
            Item::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The value as an error message would mention it.
    pub(super) fn mention(&self) -> String {
        match &self.item {
            Item::Flag(flag) => flag.to_string(),
            Item::Integer(number) => number.to_string(),
            Item::Number(number) if number.is_finite() => format!("{number:?}"),
            Item::Number(number) => number.to_string().to_lowercase(),
            Item::Text(text) => format!("the text {:?}", text.chars().take(60).collect::<String>()),
            Item::List(_) => "a list".to_owned(),
            Item::Table(_) => "a table".to_owned(),
        }
    }

    /// The value under a key such as `disease.stages[1].days`.
    pub(super) fn find(&self, key: &str) -> Option<&Self> {
        // Nearly every key is plain names through tables, which takes no parsing.
        let mut node = self;
        for name in key.split('.') {
            let is_plain = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            if !is_plain || matches!(node.item, Item::List(_)) {
                return steps(key).ok()?.iter().try_fold(self, Self::enter);
            }
            node = node.get(name)?;
        }
        Some(node)
    }

    /// A key's steps, with every item of a list named by its position, so that two spellings of one key are equal.
    pub(super) fn by_position(&self, key: &str) -> Vec<Step> {
        let mut steps = steps(key).unwrap_or_default();
        let mut node = Some(self);
        for step in &mut steps {
            if let Some(Item::List(list)) = node.map(|node| &node.item)
                && let Some(position) = step.position(list.iter().map(Self::name))
            {
                *step = Step::Index(position);
            }
            node = node.and_then(|node| node.enter(step));
        }
        steps
    }

    pub(super) fn enter(&self, step: &Step) -> Option<&Self> {
        match &self.item {
            Item::List(list) => list.get(step.position(list.iter().map(Self::name))?),
            _ => self.get(step.name()?),
        }
    }

    pub(super) fn name(&self) -> Option<&str> {
        self.get("name")?.text()
    }
}

/// One step of a key such as `disease.stages[1].days`. A list's item can also be entered by its name.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Step {
    Name(String),
    Index(usize),
}

impl Step {
    pub(super) fn name(&self) -> Option<&str> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }

    /// Where this step leads in a list whose items have these `names`.
    pub(super) fn position<'a>(&self, mut names: impl ExactSizeIterator<Item = Option<&'a str>>) -> Option<usize> {
        match self {
            Self::Index(index) => (*index < names.len()).then_some(*index),
            Self::Name(name) => names.position(|other| other == Some(name)),
        }
    }

    pub(super) fn enter_json<'a>(&self, value: &'a Value) -> Option<&'a Value> {
        match value {
            Value::Array(list) => list.get(self.position(list.iter().map(|item| item.get("name")?.as_str()))?),
            _ => value.get(self.name()?),
        }
    }
}

pub(super) fn steps(key: &str) -> Result<Vec<Step>, InputError> {
    let unreadable = || {
        InputError::new(
            "this is not a key",
            "write it like disease.r0 or disease.stages[1].days",
        )
        .for_key(key)
    };
    let mut steps = Vec::new();
    for part in key.split('.') {
        let mut pieces = part.split('[');
        let name = pieces
            .next()
            .map(|name| name.trim().trim_matches('"'))
            .filter(|name| !name.is_empty());
        steps.push(Step::Name(name.ok_or_else(unreadable)?.to_owned()));
        for index in pieces {
            steps.push(Step::Index(
                index
                    .strip_suffix(']')
                    .and_then(|index| index.parse().ok())
                    .ok_or_else(unreadable)?,
            ));
        }
    }
    if steps.len() > DEEPEST {
        Err(unreadable())
    } else {
        Ok(steps)
    }
}

/// Whether a key is `parent` itself, or a part of it.
pub fn is_under(key: &str, parent: &str) -> bool {
    key.strip_prefix(parent)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}
