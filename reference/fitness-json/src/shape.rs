//! The tables of the specification as data. The reader, the writer, the checker and the schemas
//! all follow them.

use crate::Kind;
use crate::rules::Judge;
use crate::syntax::{JsonType, Members, Node};
use fitconform_core::Clause;

/// The longest table.
const MOST_KEYS: usize = 20;

/// What a key holds.
#[derive(Clone, Copy)]
pub(crate) enum Type {
    Text,
    Texts,
    Color,
    Flag,
    Whole,
    Number,
    Date(Usage),
    Word(&'static Words),
    Object(&'static Shape),
    Objects(&'static Shape),
}

/// What a date is for, which decides the form that it is best written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Sample,
    Event,
    Birthday,
}

/// A closed set of strings.
pub(crate) struct Words {
    pub(crate) name: &'static str,
    pub(crate) clause: &'static Clause,
    pub(crate) values: &'static [&'static str],
    /// Spellings from the specification's examples, each with the table's.
    pub(crate) aliases: &'static [(&'static str, &'static str)],
}

/// The numbers that a key may hold.
pub(crate) struct Bounds {
    pub(crate) clause: &'static Clause,
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// Whether `most` itself is outside.
    pub(crate) open: bool,
}

/// One row of a table.
pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) ty: Type,
    pub(crate) required: bool,
    /// Whether it is written even when it holds its default.
    pub(crate) always_written: bool,
    /// Another name that the specification prints for it.
    pub(crate) alias: Option<&'static str>,
    /// What other formats call it.
    pub(crate) mistaken: &'static [&'static str],
    pub(crate) bounds: Option<Bounds>,
}

pub(crate) const fn key(name: &'static str, ty: Type) -> Key {
    Key {
        name,
        about: "",
        ty,
        required: false,
        always_written: false,
        alias: None,
        mistaken: &[],
        bounds: None,
    }
}

impl Key {
    pub(crate) const fn always_written(self) -> Self {
        Self { always_written: true, ..self }
    }

    pub(crate) const fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    pub(crate) const fn not(self, mistaken: &'static [&'static str]) -> Self {
        Self { mistaken, ..self }
    }

    pub(crate) const fn within(self, least: f64, most: f64, clause: &'static Clause) -> Self {
        Self { bounds: Some(Bounds { clause, least, most, open: false }), ..self }
    }

    pub(crate) const fn below(self, most: f64, clause: &'static Clause) -> Self {
        Self { bounds: Some(Bounds { clause, least: 0.0, most, open: true }), ..self }
    }

    pub(crate) const fn at_least(self, least: f64, clause: &'static Clause) -> Self {
        self.within(least, f64::INFINITY, clause)
    }

    /// Whether it holds an array or an object. Those are written last, being long.
    pub(crate) fn is_long(&self) -> bool {
        matches!(self.ty, Type::Object(_) | Type::Objects(_))
    }
}

/// Whether an object has a `version`, and of what kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Versioned {
    No,
    /// An activity: no fragment is defined for it.
    Any,
    As(Kind),
}

/// One table.
pub(crate) struct Shape {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) keys: &'static [Key],
    pub(crate) versioned: Versioned,
    /// The size of the model's struct for it.
    pub(crate) struct_bytes: usize,
    /// Broken by a value of another type.
    pub(crate) types: &'static Clause,
    /// Broken by the absence of a required key.
    pub(crate) required: Option<&'static Clause>,
    /// Moves values between rows, where one key decides what another means.
    pub(crate) rebind: fn(&mut Bound<'_>),
    /// Whether the object is judged at all, or is one that readers ignore.
    pub(crate) admit: fn(&Bound<'_>, &mut Judge<'_>) -> bool,
    /// The rules that the table does not express.
    pub(crate) rules: fn(&Bound<'_>, &mut Judge<'_>),
}

pub(crate) const fn shape(name: &'static str, types: &'static Clause) -> Shape {
    Shape {
        name,
        about: "",
        keys: &[],
        versioned: Versioned::No,
        struct_bytes: 0,
        types,
        required: None,
        rebind: |_| {},
        admit: |_, _| true,
        rules: |_, _| {},
    }
}

impl Shape {
    pub(crate) const fn required(self, clause: &'static Clause) -> Self {
        Self { required: Some(clause), ..self }
    }

    pub(crate) const fn versioned(self, versioned: Versioned) -> Self {
        Self { versioned, ..self }
    }

    pub(crate) const fn rebind(self, rebind: fn(&mut Bound<'_>)) -> Self {
        Self { rebind, ..self }
    }

    pub(crate) const fn admit(self, admit: fn(&Bound<'_>, &mut Judge<'_>) -> bool) -> Self {
        Self { admit, ..self }
    }

    pub(crate) const fn rules(self, rules: fn(&Bound<'_>, &mut Judge<'_>)) -> Self {
        Self { rules, ..self }
    }

    #[inline]
    pub(crate) fn row(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key.name == name)
    }

    /// Matches the members of an object to the rows.
    pub(crate) fn bind<'t>(&'static self, node: Node<'t>) -> Bound<'t> {
        let mut bound = Bound {
            shape: self,
            node,
            rows: [None; MOST_KEYS],
            unknown: Members::of(node),
            ignored: Vec::new(),
            nulls: Members::of(node),
        };
        for member @ (key, value) in node.members() {
            let name = key.text().unwrap_or_default();
            match self.row(&name) {
                Some(_) if value.json_type() == JsonType::Null => bound.nulls.push(key),
                // Of a key that is given twice, the first counts. Another rule reports that.
                Some(row) => _ = bound.rows[row].get_or_insert(member),
                None if name == "version" && self.versioned != Versioned::No => {}
                None => bound.unknown.push(key),
            }
        }
        // An alias fills its row only if the table's own spelling has not, wherever that stands.
        let Bound { rows, unknown, .. } = &mut bound;
        unknown.retain(|member @ (key, value)| {
            let row = self.keys.iter().position(|row| row.alias.is_some_and(|name| key.is(name)));
            let free =
                row.filter(|&row| rows[row].is_none() && value.json_type() != JsonType::Null);
            let Some(row) = free else { return true };
            rows[row] = Some(member);
            false
        });
        (self.rebind)(&mut bound);
        bound
    }
}

/// A key and its value.
pub(crate) type Member<'t> = (Node<'t>, Node<'t>);

/// An object, matched to its table.
pub(crate) struct Bound<'t> {
    pub(crate) shape: &'static Shape,
    pub(crate) node: Node<'t>,
    /// By row. The key is another than the row's if it came by an alias.
    pub(crate) rows: [Option<Member<'t>>; MOST_KEYS],
    pub(crate) unknown: Members<'t>,
    /// Members of the table that mean nothing here.
    pub(crate) ignored: Vec<Member<'t>>,
    /// Members of the table that hold `null`.
    pub(crate) nulls: Members<'t>,
}

impl<'t> Bound<'t> {
    /// The value of the row with this name.
    #[inline]
    pub(crate) fn get(&self, name: &str) -> Option<Node<'t>> {
        self.rows[self.shape.row(name)?].map(|(_, value)| value)
    }
}
