//! Breaks one clause in a full, valid file.

use super::breaches::BREACHES;
use super::builder::Builder;
use super::edit::{Edit, take};
use super::print::{pretty, verbatim};
use super::tree::{Place, places};
use crate::Dice;
use fitconform_fitness_json::Kind;
use serde_json::Value;

pub(super) fn broken(kind: Kind, clause: &str, dice: &mut Dice) -> Option<Vec<u8>> {
    let mut file = Builder::full(dice).file(kind);
    let mut objects = places(&file);
    objects.retain(|place| file.pointer(&place.pointer).is_some_and(Value::is_object));
    // Each edit for the clause, with the objects that it can be made in.
    let mut ways = Vec::new();
    for (_, keys, edit) in
        BREACHES.iter().filter(|(id, ..)| clause.strip_prefix("json.") == Some(id))
    {
        let suits = |place: &&Place| match place.pointer.as_str() {
            "" => keys.split(' ').any(|it| it == "top" || it == kind.name()),
            _ => keys.split(' ').any(|it| it == place.key),
        };
        let pointers: Vec<_> = objects.iter().filter(suits).map(|place| &place.pointer).collect();
        ways.extend((!pointers.is_empty()).then_some((*edit, pointers)));
    }
    let (edit, pointers) = ways.get(dice.index(ways.len()))?;
    let object = file.pointer_mut(dice.pick(pointers).as_str())?;
    match *edit {
        Edit::Set(key, texts) => object[key] = verbatim(dice.pick::<&str>(texts)),
        Edit::Append(key, texts) => {
            take(object, key);
            object[key] = verbatim(dice.pick::<&str>(texts));
        }
        Edit::Remove(keys) => _ = take(object, dice.pick::<&str>(keys)),
        Edit::Rename(old, new) => object[new] = take(object, old),
        Edit::With(change) => change(object),
        Edit::Save(save) => return Some(save(&pretty(&file))),
    }
    Some(pretty(&file).into())
}
