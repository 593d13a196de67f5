//! Valid guides, routes and profiles.

use super::builder::{Builder, ENVIRONMENTS, SPORTS, decimal};
use serde_json::{Value, json};

const METRICS: [&str; 4] = ["heart_rate", "cadence", "power", "speed"];
const TARGET_TYPES: [&str; 4] = ["none", "value", "rvalue", "zone"];

/// Each trigger that compares a value, with a likely range of it.
const TRIGGERS: [(&str, i64, i64); 12] = [
    ("time", 5, 3600),
    ("distance", 25, 42_195),
    ("hr", 60, 200),
    ("block_hr", 60, 200),
    ("speed", 1, 15),
    ("block_speed", 1, 15),
    ("cadence", 40, 200),
    ("power", 50, 900),
    ("power3", 50, 900),
    ("power10", 50, 900),
    ("power30", 50, 900),
    ("block_power", 50, 900),
];

/// The figures that a profile can hold.
const ANCHORS: [(&str, &str); 6] = [
    ("power", "threshold"),
    ("heart_rate", "min"),
    ("heart_rate", "max"),
    ("heart_rate", "threshold"),
    ("speed", "threshold"),
    ("speed", "test"),
];

/// Key, least, most and decimals.
const FIGURES: [(&str, i64, i64, u32); 9] = [
    ("hrr", 30, 80, 0),
    ("hrmax", 160, 220, 0),
    ("lthr", 130, 190, 0),
    ("ftp", 80, 450, 0),
    ("rftpw", 100, 450, 0),
    ("vo2max", 25, 85, 0),
    ("weight", 40, 130, 1),
    ("height", 140, 210, 0),
    ("run_tpace", 2, 6, 2),
];

impl Builder<'_> {
    pub(super) fn guide(&mut self, mut guide: Value) -> Value {
        self.offer_texts(&mut guide, &["title", "description"]);
        self.offer(&mut guide, "symbol", |it| it.word(&["T1", "Z", "坂", "🇨🇭🏁"]));
        self.offer(&mut guide, "symbol_color", Self::color);
        self.offer(&mut guide, "author", |it| it.person(json!({})));
        self.offer(&mut guide, "ref", |_| "https://example.com/guide");
        guide["created_at"] = self.any_date().into();
        let usual = self.word(&SPORTS);
        let mut turn = 0;
        guide["intervals"] = self.list(1, 4, |it| it.interval(usual, &mut turn)).into();
        guide
    }

    fn interval(&mut self, usual: &'static str, turn: &mut usize) -> Value {
        let sport = if self.dice.one_in(8) { self.word(&SPORTS) } else { usual };
        let mut interval = json!({"sport": sport, "env": self.word(&ENVIRONMENTS)});
        self.offer_texts(&mut interval, &["title", "description"]);
        self.offer(&mut interval, "repeats", |it| it.dice.range(1..=12));
        interval["blocks"] = Value::from(self.list(1, 4, |it| {
            // A full guide takes the target types in turn, so that it has each of them.
            *turn += 1;
            let target_type =
                if it.is_full { TARGET_TYPES[*turn % 4] } else { it.word(&TARGET_TYPES) };
            it.block(target_type)
        }));
        interval
    }

    fn block(&mut self, target_type: &str) -> Value {
        let kind = self.word(&["work", "warmup", "rest", "cooldown"]);
        let mut block =
            json!({"type": kind, "duration": self.completion(), "target_type": target_type});
        if let Some(target) = self.target(target_type) {
            block[format!("target_{target_type}")] = target;
        }
        self.offer(&mut block, "description", Self::text);
        block
    }

    fn completion(&mut self) -> Value {
        if !self.is_full && self.dice.one_in(8) {
            return json!({"trigger": "user"});
        }
        let choices = if self.dice.one_in(2) { &TRIGGERS[..] } else { &TRIGGERS[..2] };
        let &(trigger, low, high) = self.dice.pick(choices);
        let is_total = matches!(trigger, "time" | "distance");
        let condition =
            self.word(if is_total { &["gte", "gt"] } else { &["gte", "gt", "lte", "lt"] });
        json!({"trigger": trigger, "condition": condition, "value": self.number(low, high, is_total.into())})
    }

    fn target(&mut self, target_type: &str) -> Option<Value> {
        let lower = self.dice.range(40..=180);
        let upper = lower + self.dice.range(1..=40);
        let metric = self.word(&METRICS);
        let (mut target, scale) = match target_type {
            "value" => (json!({"metric": metric}), if metric == "speed" { 20 } else { 1 }),
            "rvalue" => {
                let (metric, anchor) = self.dice.pick(&ANCHORS);
                (json!({"metric": metric, "anchor": anchor}), 100)
            }
            "zone" => return Some(json!({"metric": metric, "index": self.dice.range(0..=6)})),
            _ => return None,
        };
        target["lower"] = decimal(lower, scale);
        target["upper"] = decimal(upper, scale);
        Some(target)
    }

    pub(super) fn route(&mut self, mut route: Value) -> Value {
        self.offer_texts(&mut route, &["name", "description"]);
        self.offer(&mut route, "ref", |_| "https://example.com/route");
        // A route with neither paths nor points would be empty.
        let has_pois = self.maybe();
        if !has_pois || self.maybe() {
            route["paths"] = self.list(1, 3, Self::path).into();
        }
        if has_pois {
            let poi = |it: &mut Self| {
                let place = it.location();
                it.labelled(json!({"coordinate": place}))
            };
            route["pois"] = self.list(1, 3, poi).into();
        }
        route
    }

    /// A walk in steps of up to a hundred metres.
    fn path(&mut self) -> Value {
        const SCALE: i64 = 1_000_000;
        let mut at = [80, 179].map(|degrees| self.dice.range(-degrees * SCALE..=degrees * SCALE));
        let waypoints = self.list(2, 10, |it| {
            at = at.map(|units| units + it.dice.range(-900..=900));
            json!({"lt": decimal(at[0], SCALE), "ln": decimal(at[1], SCALE)})
        });
        self.labelled(json!({"waypoints": waypoints}))
    }

    fn labelled(&mut self, mut object: Value) -> Value {
        self.offer(&mut object, "name", Self::text);
        self.offer(&mut object, "color", Self::color);
        object
    }

    pub(super) fn profile(&mut self, profile: Value) -> Value {
        let mut profile = self.person(profile);
        self.offer(&mut profile, "birthday", |it| {
            let [year, month, day] =
                [1940..=2010, 1..=12, 1..=28].map(|range| it.dice.range(range));
            format!("{year}-{month:02}-{day:02}")
        });
        self.offer(&mut profile, "sex", |it| it.word(&["female", "male", "other", "unknown"]));
        for (key, low, high, decimals) in FIGURES {
            self.offer(&mut profile, key, |it| it.number(low, high, decimals));
        }
        if self.maybe() {
            profile["swim_test_dist"] = self.number(200, 1500, 0);
            profile["swim_test_time"] = self.number(150, 2000, 1);
        }
        for key in ["wheelchair", "handcycle"] {
            self.offer(&mut profile, key, |it| it.dice.one_in(2));
        }
        profile
    }
}
