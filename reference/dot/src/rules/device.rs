//! What a sensor says of itself: advertisements, device info, reports and the battery.

use super::context::{ALL, RuleContext};
use super::link::Link;
use crate::codec::{Battery, CodecErrorKind, DeviceInfo, Report, elapsed};
use crate::documents::SPEC;
use crate::trace::SECOND;
use crate::{Characteristic, Op, gatt};
use fitconform_core::clauses;

clauses! {
    COMPANY = "dot.advertise.company", SPEC["1.2"], Should Sensor Stated Warning,
        text: "An advertisement with manufacturer data has company identifier 0x0886.",
        why: "Hosts may filter on it.",
        fix: "Send 86 08 first in the manufacturer data.";
    INFO_SIZE = "dot.info.size", SPEC["2.1"], Must Sensor Stated Error,
        text: "Device info has 34 bytes. Firmware before 2.0.0 may give fewer.",
        why: "Hosts read its fields at fixed offsets.",
        fix: "Send every field, up to the six bytes of the product code.";
    INFO_ADDRESS = "dot.info.address", SPEC["2.1", "1.3"], Must Sensor Stated Warning,
        text: "Device info starts with the sensor's own address, least significant byte first.",
        why: "Hosts that cannot see addresses take the root of a synchronization from it.",
        fix: "Send the bytes in the opposite order to the printed address.";
    INFO_BUILD = "dot.info.build-time", SPEC["2.1"], Must Sensor Stated Warning,
        text: "The build time has a year from 2019 to 2100, and its other fields in their calendar ranges.",
        why: "Hosts make a date of it, and some throw on a bad one.",
        fix: "Send the year as a little-endian uint16, and count months and days from 1.";
    INFO_PRODUCT = "dot.info.product-code", SPEC["2.1"], Should Sensor Stated Warning,
        text: "The product code is XS-T01 or XS-T02.",
        why: "Hosts tell the hardware generation by it. A newer product may have another.",
        fix: "Send the first six characters of the product code.";
    REPORT_SIZE = "dot.report.size", SPEC["2.3"], Must Sensor Stated Warning,
        text: "A device report has 36 bytes.",
        why: "A host may test the length before it reads the type.",
        fix: "Pad the report.";
    REPORT_TYPE = "dot.report.type", SPEC["2.3", "2.3.1", "2.3.2"], Should Sensor Stated Warning,
        text: "A device report has type 1, 4 or 5. The later revision adds 6 and 7.",
        why: "Hosts cannot interpret another. The vendor's SDK names a few more, so real sensors may send them.",
        fix: "Use 1 for power off, 4 for power saving and 5 for a click.";
    REPORT_BUTTON = "dot.report.button", SPEC["2.3.3"], Must Sensor Stated Error,
        text: "A button report gives its timestamp a length of 4 or 8, and holds that many bytes.",
        why: "Hosts read the timestamp by that length.",
        fix: "Send the length byte between the type and the timestamp.";
    BATTERY = "dot.battery.value", SPEC["4.1"], Must Sensor Stated Error,
        text: "The battery value is two bytes: a level from 0 to 100, then 0 or 1 for charging.",
        why: "Hosts show the level as a percentage.",
        fix: "Send the level first.";
    BATTERY_CHANGE = "dot.battery.change", SPEC["4"], Must Sensor Stated Warning,
        text: "A sensor notifies each change of its battery level. A read may be up to 2% ahead of the last notification.",
        why: "Hosts do not poll it.",
        fix: "Notify when the percentage changes.";
    BATTERY_TREND = "dot.battery.trend", SPEC["4.1"], Should Sensor Inferred Note,
        text: "The battery level does not jump up while the sensor is not charging.",
        why: "Either the level or the charging status is wrong.",
        fix: "Send the level first, and 1 while charging.";
    INFO_CONSTANT = "dot.info.constant", SPEC["2.1"], Must Sensor Inferred Warning,
        text: "Device info stays the same during a connection. The serial number and the product code never change.",
        why: "Hosts know a sensor by it, and choose features by it.",
        fix: "Give the same bytes at each read.";
    INFO_FIRMWARE = "dot.info.firmware", SPEC["1.4", "2.1"], Should Sensor Stated Note,
        text: "An XS-T02 has firmware 2.0.0 or later.",
        why: "Earlier firmware does not run on it, so one of the two fields is wrong.",
        fix: "Send the major version first.";
    BUTTON_ORDER = "dot.report.button-order", SPEC["2.3.3"], Should Sensor Inferred Note,
        text: "The timestamp of a click is not before that of the click before it.",
        why: "Hosts place clicks in a recording by it.",
        fix: "Send the milliseconds since power-on, little-endian.";
}

#[derive(Debug, Default)]
pub(super) struct Device {
    /// Whether the firmware is older than the specification's, and so may have shorter values.
    pub(super) is_early: bool,
    /// Whether it is known to be of the first hardware generation.
    pub(super) is_v1: bool,
    /// The last device info, and whether it is of this connection.
    info: Option<(DeviceInfo, bool)>,
    last_click: Option<u64>,
    battery: Option<Reading>,
}

/// The battery's last value.
#[derive(Debug)]
struct Reading {
    battery: Battery,
    time: i64,
    /// Whether the host has listened to the battery since then.
    is_heard: bool,
}

pub(super) fn advertisement(name: Option<&str>, company: Option<u16>, cx: &mut RuleContext<'_>) {
    let is_later = name.is_some_and(|name| name.eq_ignore_ascii_case(gatt::LATER_NAME));
    cx.later(is_later, "the name Movella DOT");
    if let Some(company) = company {
        cx.check(&COMPANY, company == gatt::COMPANY, ALL, || {
            (format!("the advertisement has company identifier {company:#06x}"), "0x0886")
        });
    }
}

impl Device {
    pub(super) fn connect(&mut self) {
        self.info.iter_mut().for_each(|(_, is_current)| *is_current = false);
        (self.last_click, self.battery) = (None, None);
    }

    /// Whether the last battery value is too low to run on, if there is one.
    pub(super) fn is_flat(&self) -> Option<bool> {
        self.battery.as_ref().map(|last| last.battery.level < 2 && last.battery.charging == 0)
    }

    pub(super) fn unsubscribe_battery(&mut self) {
        self.battery.iter_mut().for_each(|reading| reading.is_heard = false);
    }

    pub(super) fn info(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        self.is_early = matches!(bytes.get(6), Some(0 | 1));
        // Revisions C and E added the serial number and the product code to the first 20 bytes.
        if self.is_early && (20..Characteristic::INFO.size()).contains(&bytes.len()) {
            // Such firmware runs on the first generation only.
            self.is_v1 = true;
            return;
        }
        let Some(info) = cx.decoded(&INFO_SIZE, DeviceInfo::decode(bytes)) else { return };
        // A host may have been given another address than the sensor's own.
        if let Some(own) = cx.event.sensor.address()
            && (own.is_vendors() || own == info.address || own == info.address.reversed())
        {
            cx.check(&INFO_ADDRESS, info.address == own, 0..6, || {
                (format!("device info has address {}", info.address), own.to_string())
            });
        }
        let (year, [month, day], [hour, minute, second]) =
            (info.build_year, info.build_date, info.build_time);
        let days = match month {
            2 => 29,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        let is_date = matches!((year, month), (2019..=2100, 1..=12)) && (1..=days).contains(&day);
        cx.check(&INFO_BUILD, is_date && hour < 24 && minute < 60 && second < 60, 9..16, || {
            let time = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            (format!("the firmware was built at {time}"), "a time from 2019 to 2100")
        });
        let code = &info.product_code;
        self.is_v1 = code == "XS-T01";
        cx.check(&INFO_PRODUCT, self.is_v1 || code == "XS-T02", 28..34, || {
            (format!("the product code is {code:?}"), "XS-T01 or XS-T02")
        });
        if code == "XS-T02" {
            cx.check(&INFO_FIRMWARE, !self.is_early, 6..9, || {
                (
                    format!(
                        "an XS-T02 has firmware {}",
                        info.firmware.map(|n| n.to_string()).join(".")
                    ),
                    "2.0.0 or later",
                )
            });
        }
        self.compare(info, cx);
    }

    fn compare(&mut self, info: DeviceInfo, cx: &mut RuleContext<'_>) {
        let Some((before, is_current)) = self.info.replace((info.clone(), true)) else { return };
        // A name such as "left" may stand for another sensor in each connection.
        if !is_current && cx.event.sensor.address().is_none() {
            return;
        }
        let is_same_sensor =
            info.serial_number == before.serial_number && info.product_code == before.product_code;
        // Between connections, the firmware may have been updated.
        let holds = if is_current { info == before } else { is_same_sensor };
        cx.check(&INFO_CONSTANT, holds, ALL, || {
            ("device info differs from its earlier value", hex::encode(before.encode()))
        });
    }

    /// Judges a device report, and gives it if it can be read.
    pub(super) fn report(
        &mut self,
        bytes: &[u8],
        link: &Link,
        cx: &mut RuleContext<'_>,
    ) -> Option<Report> {
        let report = match Report::decode(bytes) {
            Err(error) if !bytes.is_empty() => {
                let is_unknown = error.kind == CodecErrorKind::Unknown;
                cx.refuse(if is_unknown { &REPORT_TYPE } else { &REPORT_BUTTON }, error);
                return None;
            }
            report => report.ok(),
        };
        cx.held(&REPORT_TYPE);
        // The unused bytes are no loss, so a report that the MTU cut is nobody's fault.
        let size = Characteristic::REPORT.size();
        let is_whole = bytes.len() == size.min(link.room(cx)) || bytes.len() == size;
        cx.check(&REPORT_SIZE, is_whole, ALL, || {
            (format!("the size of a device report is {}", bytes.len()), "36 bytes")
        });
        if let Some(Report::Button { clicks, timestamp, .. }) = report {
            cx.held(&REPORT_BUTTON);
            cx.later(clicks > 1, "double and triple clicks");
            // The first click has nothing to be compared with. Four bytes wrap after 49 days.
            let before = self.last_click.replace(timestamp).unwrap_or(timestamp);
            cx.check(&BUTTON_ORDER, elapsed(before as u32, timestamp as u32) >= 0, 2..6, || {
                (format!("a click at {timestamp} ms follows one at {before} ms"), "a later time")
            });
        }
        report
    }

    /// `hears` says that the host is subscribed to the battery.
    pub(super) fn battery(&mut self, bytes: &[u8], hears: bool, cx: &mut RuleContext<'_>) {
        let before = self.battery.take();
        let Some(battery) = cx.decoded(&BATTERY, Battery::decode(bytes)) else { return };
        let Battery { level, charging } = battery;
        if level > 100 {
            return cx.broke(&BATTERY, 0..1, &format!("the battery level is {level}"), "0 to 100");
        }
        if charging > 1 {
            return cx.broke(
                &BATTERY,
                1..2,
                &format!("the charging status is {charging}"),
                "0 or 1",
            );
        }
        self.battery = Some(Reading { battery, time: cx.event.time, is_heard: hears });
        let Some(Reading { battery: old, time, is_heard }) = before else { return };
        if matches!(cx.event.op, Op::Notify(..)) {
            cx.held(&BATTERY_CHANGE);
        } else if is_heard && level.abs_diff(old.level) > 2 {
            let message =
                format!("the level went from {} to {level} without a notification", old.level);
            return cx.broke(&BATTERY_CHANGE, 0..1, &message, "one for each change");
        }
        // A charger may have come and gone between the two values, at about 2% a minute.
        let most = i64::from(old.level) + 5 + cx.since(time) / (20 * SECOND);
        if charging == 0 && old.charging == 0 {
            cx.check(&BATTERY_TREND, i64::from(level) <= most, 0..1, || {
                (
                    format!("the level rose from {} to {level} without charging", old.level),
                    "no such rise",
                )
            });
        }
    }
}
