//! JSON Schemas, made from the same tables as the checker.

use crate::Kind;
use crate::kind::REVISION;
use crate::model::TargetType;
use crate::rules::sample::is_measurement;
use crate::shape::{Key, Shape, Type, Versioned};
use fitconform_core::Severity;
use serde_json::{Map, Value, json};

/// The outline of an ISO 8601 date. It cannot know how many days a month has.
const DATE: &str = concat!(
    r"^[0-9]{4}(-[0-9]{2}|-?W[0-9]{2})?$|",
    r"^[0-9]{4}(-[0-9]{2}-[0-9]{2}|-?[0-9]{3}|[0-9]{4}|-W[0-9]{2}-[0-9]|W[0-9]{3})",
    r"([Tt ][0-9]{2}(:?[0-9]{2}){0,2}([.,][0-9]+)?([Zz]|[+−-][0-9]{2}(:?[0-9]{2})?)?)?$",
);

/// Keys that readers ignore in some places, so that their table alone cannot say what they hold.
const ACCURACIES: [&str; 2] = ["ha", "va"];
const OPERANDS: [&str; 2] = ["condition", "value"];
const BIAS: &str = "pb";

/// The JSON Schema (draft 2020-12) of a kind of file.
///
/// It accepts whatever [`check`](crate::check) finds no error in, and refuses as much of the rest
/// as a schema can express.
///
/// ```
/// use fitconform_fitness_json::{Kind, schema};
///
/// let route = schema(Kind::Route);
/// assert_eq!(route["$defs"]["location"]["required"], serde_json::json!(["lt", "ln"]));
/// ```
pub fn schema(kind: Kind) -> Value {
    let mut definitions = Definitions::default();
    let top = definitions.object(kind.shape());
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": format!("fitness·json {REVISION} {kind}"),
        "$ref": top["$ref"],
        "required": ["version"],
        "properties": { "version": { "type": "string" } },
        "$defs": definitions.0,
    })
}

#[derive(Default)]
struct Definitions(Map<String, Value>);

impl Definitions {
    /// A reference to `name`, which `define` is asked for the first time.
    fn refer(&mut self, name: &str, define: impl FnOnce(&mut Self) -> Value) -> Value {
        let name = name.to_lowercase().replace(' ', "_");
        if !self.0.contains_key(&name) {
            // The place is taken first, so that a table comes before the tables that it uses.
            self.0.insert(name.clone(), Value::Null);
            self.0[&name] = define(self);
        }
        json!({ "$ref": format!("#/$defs/{name}") })
    }

    fn object(&mut self, shape: &'static Shape) -> Value {
        self.refer(shape.name, |all| {
            let mut table = all.table(shape);
            if shape.name == "sample" {
                table = sample(shape, table);
            }
            let mut object = json!({ "description": shape.about.trim(), "type": "object" });
            merge(&mut object, table);
            object
        })
    }

    fn table(&mut self, shape: &'static Shape) -> Value {
        let mut properties = Map::new();
        let mut conditions = Vec::new();
        properties.extend(version(shape.versioned).map(|version| ("version".into(), version)));
        for key in shape.keys {
            let value = self.value(key);
            // An alias counts only where the table's own spelling is absent.
            if let Some(alias) = key.alias {
                conditions.push(
                    json!({ "if": has(key.name), "else": { "properties": { alias: value } } }),
                );
            }
            let mut described = json!({ "description": key.about.trim() });
            // What a block's target keys must hold depends on its target type.
            let is_target = TargetType::ALL.iter().any(|kind| kind.key() == Some(key.name));
            if OPERANDS.contains(&key.name) {
                let applies = json!({ "properties": { key.name: value } });
                conditions.push(json!({ "if": is("trigger", "user"), "else": applies }));
            } else if !is_target && key.name != BIAS && !ACCURACIES.contains(&key.name) {
                merge(&mut described, value);
            }
            properties.insert(key.name.into(), described);
        }
        match shape.name {
            "workout" => conditions.push(json!({
                "if": is("status", "empty"),
                "else": { "properties": { "activities": { "minItems": 1 } } },
            })),
            "block" => {
                conditions
                    .extend(TargetType::ALL.iter().filter_map(|kind| self.target(shape, *kind)));
            }
            _ => {}
        }
        let required: Vec<_> =
            shape.keys.iter().filter(|key| key.required).map(|key| key.name).collect();
        let mut table =
            json!({ "required": required, "properties": properties, "allOf": conditions });
        // JSON Schema does not allow an empty `allOf`.
        if let Value::Object(members) = &mut table {
            members.retain(|_, value| value.as_array().is_none_or(|items| !items.is_empty()));
        }
        table
    }

    fn target(&mut self, block: &Shape, kind: TargetType) -> Option<Value> {
        let name = kind.key()?;
        let target = self.of_type(block.keys[block.row(name)?].ty);
        let under = |key: &str| json!({ "required": [key], "properties": { key: target } });
        let then = match kind {
            TargetType::Value => under(name),
            _ => json!({ "if": has(name), "then": under(name), "else": under("target_value") }),
        };
        Some(json!({ "if": is("target_type", kind.name()), "then": then }))
    }

    fn value(&mut self, key: &Key) -> Value {
        let mut value = self.of_type(key.ty);
        // Accuracies count in a sample's location, but not in a route's.
        if let ("l", Type::Object(location)) = (key.name, key.ty) {
            for accuracy in location.keys.iter().filter(|key| ACCURACIES.contains(&key.name)) {
                value["properties"][accuracy.name] = self.value(accuracy);
            }
        }
        // A schema can only refuse, so bounds that give a warning are left out.
        if let Some(bounds) = key.bounds.as_ref().filter(|it| it.clause.severity == Severity::Error)
        {
            value["minimum"] = json!(bounds.least as i64);
            if bounds.most.is_finite() {
                value[if bounds.open { "exclusiveMaximum" } else { "maximum" }] =
                    json!(bounds.most as i64);
            }
        }
        // Readers take `null` for an absent key, so an optional key may hold it.
        match value["type"].as_str() {
            _ if key.required => {}
            Some(name) => value["type"] = json!([name, "null"]),
            None => value = json!({ "anyOf": [value, { "type": "null" }] }),
        }
        value
    }

    fn of_type(&mut self, ty: Type) -> Value {
        match ty {
            Type::Text => json!({ "type": "string" }),
            Type::Texts => json!({ "type": "array", "items": { "type": "string" } }),
            Type::Color => json!({ "type": "string", "pattern": "^#?[0-9A-Fa-f]{6}$" }),
            Type::Flag => json!({ "type": "boolean" }),
            Type::Whole => json!({ "type": "integer" }),
            Type::Number => json!({ "type": "number" }),
            Type::Date(_) => self.refer("date", |_| {
                let description = "UNIX seconds, or an ISO 8601 date.";
                json!({ "description": description, "type": ["number", "string"], "pattern": DATE })
            }),
            Type::Word(words) => self.refer(words.name, |_| {
                let aliases = words.aliases.iter().map(|(alias, _)| alias);
                json!({ "enum": words.values.iter().chain(aliases).collect::<Vec<_>>() })
            }),
            Type::Object(shape) => self.object(shape),
            Type::Objects(shape) => json!({ "type": "array", "items": self.object(shape) }),
        }
    }
}

/// The table applies only to samples that readers do not ignore.
fn sample(shape: &Shape, mut table: Value) -> Value {
    let measurements = shape.keys.iter().filter(|key| is_measurement(key.name));
    let mut counts = has("t");
    counts["anyOf"] = measurements.map(|key| has(key.name)).collect();
    let bias = json!({ "type": ["number", "null"], "minimum": 0, "maximum": 1 });
    table["if"] = has("p");
    table["then"] = json!({ "properties": { BIAS: bias } });
    json!({ "if": counts, "then": table })
}

fn version(versioned: Versioned) -> Option<Value> {
    let fragment = match versioned {
        Versioned::No => return None,
        Versioned::Any => "(#|$)".into(),
        Versioned::As(Kind::Guide) => "#(guide|gudie)$".into(),
        Versioned::As(kind) => format!("#{kind}$"),
    };
    Some(json!({
        "description": "The URL of the format's revision.",
        "type": ["string", "null"],
        "pattern": format!(r"^https://fitnessjson\.org/version/[0-9A-Za-z.+-]+{fragment}"),
    }))
}

/// An object in which `key` is present and not `null`.
fn has(key: &str) -> Value {
    json!({ "required": [key], "properties": { key: { "not": { "type": "null" } } } })
}

fn is(key: &str, value: &str) -> Value {
    json!({ "required": [key], "properties": { key: { "const": value } } })
}

fn merge(into: &mut Value, from: Value) {
    if let (Value::Object(into), Value::Object(from)) = (into, from) {
        into.extend(from);
    }
}
