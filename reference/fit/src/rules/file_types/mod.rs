//! The clauses of FIT File Types: what each of the 17 kinds of file must hold.

pub(super) mod activity;
mod activity_records;
mod activity_sums;
mod course;
mod measurement;
mod monitoring;
mod order;
mod plans;
mod segment;
mod settings;
pub(super) mod table;
mod workout;
mod workout_targets;

pub(super) use order::Order;
use std::sync::OnceLock;

use super::Rules;
use fitconform_core::Clause;
use table::{Need, Table};

pub(super) static GROUPS: &[&[&Clause]] = &[
    order::CLAUSES,
    settings::CLAUSES,
    measurement::CLAUSES,
    workout::CLAUSES,
    workout_targets::CLAUSES,
    activity::CLAUSES,
    activity_records::CLAUSES,
    activity_sums::CLAUSES,
    course::CLAUSES,
    plans::CLAUSES,
    monitoring::CLAUSES,
    segment::CLAUSES,
];

pub(super) const WORKOUT: u64 = 5;
pub(super) const COURSE: u64 = 6;

/// A value of `file_id.type` that has rules.
pub(super) struct FileType {
    number: u64,
    pub(super) name: &'static str,
    pub(super) needs_time_created: bool,
    /// What its table in the specification asks for.
    needs: &'static [&'static [Need]],
    /// What its prose asks for.
    prose: fn() -> Rules<'static>,
}

macro_rules! file_types {
    ($($number:expr, $name:literal, $created:literal, [$($needs:path),*], [$($rule:expr),*];)*) => {
        static ALL: &[FileType] = &[$(FileType {
            number: $number,
            name: $name,
            needs_time_created: $created,
            needs: &[$($needs),*],
            prose: || vec![$(Box::new($rule)),*],
        }),*];
    };
}

// Number, name, whether time_created is required, tables, and rules from the prose.
file_types! {
    1, "device", false, [], [settings::Counts];
    2, "settings", false, [settings::SETTINGS], [];
    3, "sport settings", false, [settings::SPORT], [settings::Zones::default()];
    4, "activity", true, [activity::ACTIVITY, activity::SUMMARIES],
        [activity_records::Recording::default(), activity_sums::Summaries::default()];
    WORKOUT, "workout", true, [workout::WORKOUT], [workout::Steps::default(), workout_targets::Targets];
    COURSE, "course", true, [course::COURSE], [course::Timer::default()];
    7, "schedule", false, [plans::SCHEDULE], [plans::Dates::default()];
    9, "weight", false, [measurement::WEIGHT], [measurement::Links::weight()];
    10, "totals", false, [plans::TOTALS], [];
    11, "goals", false, [plans::GOALS], [plans::Dates::default()];
    14, "blood pressure", false, [measurement::BLOOD_PRESSURE], [measurement::Links::blood_pressure()];
    15, "monitoring A", true, [monitoring::MONITORING], [monitoring::Log::new(monitoring::Kind::A)];
    20, "activity summary", false, [activity::SUMMARY_FILE, activity::SUMMARIES], [activity_sums::Summaries::default()];
    28, "daily monitoring", true, [monitoring::MONITORING], [monitoring::Log::new(monitoring::Kind::Daily)];
    32, "monitoring B", true, [monitoring::MONITORING], [monitoring::Log::new(monitoring::Kind::B)];
    34, "segment", true, [segment::SEGMENT], [segment::Leaders::default()];
    35, "segment list", true, [segment::SEGMENT_LIST], [segment::Listing];
}

pub(super) fn find(number: u64) -> Option<&'static FileType> {
    ALL.iter().find(|file_type| file_type.number == number)
}

impl FileType {
    pub(super) fn rules(&self) -> Rules<'static> {
        let mut rules = (self.prose)();
        static RESOLVED: [OnceLock<table::Resolved>; 17] = [const { OnceLock::new() }; 17];
        let position = ALL.iter().position(|other| other.number == self.number).unwrap_or(0);
        let resolved =
            RESOLVED[position].get_or_init(|| table::Resolved::new(self.name, self.needs));
        rules.push(Box::new(Table::new(resolved)));
        rules
    }
}

#[test]
fn every_table_names_messages_and_fields_of_the_profile() {
    assert_eq!(ALL.len(), 17);
    for need in ALL.iter().flat_map(|file_type| file_type.needs.iter().copied().flatten()) {
        need.assert_names_exist();
    }
}
