//! Breaks of the protocol, and of what every file type asks.

use super::Table;
use crate::Dice;
use crate::fit::kinds::device;
use crate::fit::model::{
    Chain, Field, File, FramingFault, Message, Oddity, PRIVATE, TIMESTAMP, message,
};
use crate::fit::wire::{description, developer_id};
use fitconform_fit::BaseType::{self, Float32, Uint8, Uint16, Uint32};

/// No generated file has a developer of this index.
const DEVELOPER: u8 = 9;
const UNLISTED_SPORT: i64 = 200;

pub(super) const TABLES: &[Table] = &[
    (
        |_| true,
        &[
            ("header.signature", |c, dice| {
                let faults = [
                    FramingFault::Signature,
                    FramingFault::Replaced(b""),
                    FramingFault::Replaced(b"<gpx></gpx>\n"),
                ];
                fault(c, dice.pick(&faults).clone())
            }),
            ("header.size", |c, dice| header(c, |file| file.header_size = dice.up_to(11) as u8)),
            ("header.legacy", |c, _| header(c, |file| file.header_size = 12)),
            ("header.protocol-version", |c, _| header(c, |file| file.protocol = 2)),
            ("header.data-size", |c, _| fault(c, FramingFault::ZeroSize)),
            ("crc.header", |c, _| {
                fault(c, FramingFault::HeaderCrc).filter(|()| c.file().has_header_crc)
            }),
            ("crc.file", |c, _| fault(c, FramingFault::FileCrc)),
            ("crc.covers-header", |c, _| {
                // A header that ends in its own CRC sums to zero, and would hide the fault.
                c.file().has_header_crc = false;
                fault(c, FramingFault::CrcOfRecords)
            }),
            ("file.complete", |c, dice| fault(c, FramingFault::Cut(1 + dice.index(20)))),
            ("record.within-data", |c, _| {
                // The record that is cut must be one that nothing else misses.
                let mut last = c.file().messages.last()?.clone();
                last.fields = vec![Field::new(0, Uint32, &[0x0F0F_0F0F])];
                c.append(Message { num: PRIVATE, compress: false, developer: Vec::new(), ..last })?;
                fault(c, FramingFault::Overrun)
            }),
            ("chain.trailing-bytes", |c, dice| {
                // A definition and a record, as from a writer that went on after its CRC.
                let appended = vec![0x40, 0, 0, 0, 0, 1, 0, 1, 0, 0, 4];
                let padding = vec![0; 1 + dice.index(40)];
                fault(c, FramingFault::Trailing(if dice.one_in(2) { appended } else { padding }))
            }),
            ("chain.file-id", |c, _| {
                c.0.push(File::new(vec![message("hr", &[("timestamp", 1_000_000_000)])]));
                Some(())
            }),
            ("record.defined", |c, dice| {
                if dice.one_in(2) {
                    return c.insert([Message::numbered(PRIVATE).at(14).odd(Oddity::Undefined)]);
                }
                // A definition does not outlive its file.
                let id = device(dice).messages.swap_remove(0);
                c.0.extend([id.clone(), id.odd(Oddity::Undefined)].map(|id| File::new(vec![id])));
                Some(())
            }),
            ("record.reserved-bit", |c, _| c.insert([private(&[]).odd(Oddity::ReservedBit)])),
            ("record.data-bit-5", |c, _| c.insert([private(&[]).odd(Oddity::DataBit5)])),
            ("timestamp.reference", |c, _| {
                c.insert([private(&[Field::new(TIMESTAMP, Uint32, &[7])]).odd(Oddity::Compressed)])
            }),
            ("definition.reserved", |c, _| c.insert([private(&[]).odd(Oddity::ReservedByte)])),
            ("definition.architecture", |c, _| {
                c.insert([Message { big_endian: true, ..private(&[]) }.odd(Oddity::Architecture)])
            }),
            ("definition.message-size", |c, _| {
                c.insert([private(&[Field::new(1, Uint8, &[7; 255])])])
            }),
            ("definition.not-empty", |c, _| c.insert([Message::numbered(PRIVATE)])),
            ("definition.repeated", |c, _| {
                c.insert([private(&[]), private(&[]).odd(Oddity::Redefined)])
            }),
            ("field.number", |c, _| c.insert([private(&[Field::new(255, Uint8, &[7])])])),
            ("field.unique", |c, _| c.insert([private(&[Field::new(0, Uint8, &[7])])])),
            ("field.size-zero", |c, _| c.insert([private(&[Field::new(1, Uint8, &[])])])),
            ("field.size-multiple", |c, dice| {
                c.insert([private(&[Field::raw(1, Uint32, vec![7; 1 + dice.index(3)])])])
            }),
            ("field.base-type", |c, dice| coded(c, 0x11 + dice.up_to(14) as u8)),
            ("field.endian-bit", |c, _| coded(c, 0x04)),
            ("field.reserved-bits", |c, _| coded(c, 0xA4)),
            ("string.terminated", |c, _| c.first("file_id")?.set_bytes("product_name", b"Watch")),
            ("string.utf8", |c, _| c.first("file_id")?.set_bytes("product_name", b"Cafe\xe9\0")),
            ("profile.base-type", |c, _| {
                let id = c.first("file_id")?;
                id.put(Field::new(2, Uint32, &[id.get("product")?]));
                Some(())
            }),
            ("developer.protocol-version", |c, dice| {
                developer(c, dice, |_| Some(())).and(header(c, |file| file.protocol = 0x10))
            }),
            ("developer.id-first", |c, dice| {
                developer(c, dice, |[id, ..]| id.set("developer_data_index", 8))
            }),
            ("developer.application-id", |c, dice| {
                developer(c, dice, |[id, ..]| id.unset("application_id"))
            }),
            ("developer.description-fields", |c, dice| {
                developer(c, dice, |[_, about, _]| about.unset("fit_base_type_id"))
            }),
            ("developer.field-name", |c, dice| {
                developer(c, dice, |[_, about, _]| about.unset("field_name"))
            }),
            ("developer.described", |c, dice| {
                developer(c, dice, |[_, about, _]| about.set("field_definition_number", 1))
            }),
            ("developer.size-multiple", |c, dice| {
                developer(c, dice, |[_, about, _]| {
                    about.set("fit_base_type_id", Uint32.code().into())
                })
            }),
            ("developer.native-unscaled", |c, dice| {
                developer(c, dice, |[_, about, _]| {
                    about.set("native_field_num", 0).and(about.set("scale", 10))
                })
            }),
            ("file-id.required", |c, _| c.remove(&["file_id"])),
            ("file-id.first", |c, _| {
                c.file().messages.insert(0, private(&[]));
                Some(())
            }),
            ("file-id.type", |c, _| c.first("file_id")?.unset("type")),
            ("file-id.single", |c, _| c.repeat("file_id")),
            ("file-id.fields", |c, _| c.first("file_id")?.unset("manufacturer")),
            ("developer.id-index", |c, dice| {
                let mut id = developer_id(DEVELOPER, dice);
                id.unset("developer_data_index").and(c.insert([id]))
            }),
            ("order.timestamps", |c, _| {
                c.insert(
                    [9, 8].map(|time| {
                        private(&[Field::new(TIMESTAMP, Uint32, &[800_000_000 + time])])
                    }),
                )
            }),
        ],
    ),
    // These add messages of the profile, which a summary file has no room for.
    (
        |kind| kind != "activity-summary",
        &[
            ("profile.enum-value", |c, _| header(c, |file| file.profile = 2078).and(unlisted(c))),
            ("profile.newer-value", |c, _| {
                header(c, |file| file.profile = 60_000).and(unlisted(c))
            }),
            ("profile.unpublished-value", |c, _| {
                c.first("file_id")?.set("manufacturer", 1)?;
                c.all("device_info").for_each(|device| _ = device.unset("manufacturer"));
                header(c, |file| file.profile = 2078).and(unlisted(c))
            }),
            ("common.part-index", |c, _| {
                c.first("memo_glob").is_none().then_some(())?;
                c.insert([0, 2].map(|part| message("memo_glob", &[("part_index", part)])))
            }),
            ("common.message-index", |c, _| {
                c.insert([message("exercise_title", &[("message_index", 3)])])
            }),
            ("developer.native-units", |c, dice| {
                developer(c, dice, |[_, about, data]| {
                    // Field 3 of a split is its distance, in metres.
                    *data = Message {
                        developer: data.developer.clone(),
                        ..message("split", &[("total_distance", 100)])
                    };
                    // The field is a float, so that only its units are wrong.
                    data.developer[0] = Field::new(0, Float32, &[0]).of_developer(DEVELOPER);
                    about.set("fit_base_type_id", Float32.code().into())?;
                    about.set("native_field_num", 3).and(about.set_bytes("units", b"km\0"))
                })
            }),
            ("developer.native-precision", |c, dice| {
                developer(c, dice, |[_, about, data]| {
                    data.num = message("split", &[]).num;
                    data.fields.clear();
                    about.set("native_field_num", 3)
                })
            }),
            ("sensor.samples", |c, _| {
                c.insert([message("gyroscope_data", &[]).with_all("gyro_x", &[7; 31])])
            }),
        ],
    ),
    (
        |kind| kind == "settings" || kind == "sport",
        &[("file-id.before-creator", |c, _| {
            c.file().messages.insert(0, message("file_creator", &[("software_version", 100)]));
            Some(())
        })],
    ),
    (
        |kind| kind != "workout" && kind != "course",
        &[("file-id.product-and-serial", |c, dice| {
            c.first("file_id")?.unset(dice.pick::<&str>(&["product", "serial_number"]))
        })],
    ),
    (
        |kind| {
            ["activity", "workout", "course", "segment", "segment-list"].contains(&kind)
                || kind.contains("monitoring")
        },
        &[("file-id.time-created", |c, _| c.first("file_id")?.unset("time_created"))],
    ),
];

fn header(chain: &mut Chain, change: impl FnOnce(&mut File)) -> Option<()> {
    change(chain.file());
    Some(())
}

fn fault(chain: &mut Chain, fault: FramingFault) -> Option<()> {
    header(chain, |file| file.fault = Some(fault))
}

/// A manufacturer's message, which any file may hold, with these fields before a plain one.
fn private(fields: &[Field]) -> Message {
    Message {
        fields: [fields, &[Field::new(0, Uint8, &[42])]].concat(),
        ..Message::numbered(PRIVATE)
    }
}

fn coded(chain: &mut Chain, code: u8) -> Option<()> {
    chain.insert([private(&[Field { code, ..Field::new(1, Uint16, &[7]) }])])
}

fn unlisted(chain: &mut Chain) -> Option<()> {
    match chain.first("sport") {
        Some(sport) => sport.set("sport", UNLISTED_SPORT),
        None => chain.insert([message("sport", &[("sport", UNLISTED_SPORT)])]),
    }
}

/// Adds a developer, a description and a message with that field, after `change` has had them.
fn developer(
    chain: &mut Chain,
    dice: &mut Dice,
    change: fn(&mut [Message; 3]) -> Option<()>,
) -> Option<()> {
    let mut data = private(&[]);
    data.developer.push(Field::new(0, Uint16, &[7]).of_developer(DEVELOPER));
    let mut messages =
        [developer_id(DEVELOPER, dice), description(DEVELOPER, 0, BaseType::Uint16, "extra"), data];
    change(&mut messages)?;
    chain.file().protocol = 0x20;
    chain.insert(messages)
}
