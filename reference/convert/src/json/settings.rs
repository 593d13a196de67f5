//! FIT settings and a profile.

use super::error::Error;
use super::options::{Options, creation_date};
use super::sink::{Entry, Sink, timestamp};
use super::source::{File, SourceMessage};
use super::units::rounded;
use crate::Report;
use fitconform_fitness_json::model::{Profile, Sex};

/// What `user_profile` and `zones_target` messages say.
#[derive(Default)]
pub(super) struct AthleteMessages {
    profile: Profile,
    has_user: bool,
}

/// Devices write zero for a figure that the athlete has not given.
fn figure(message: &mut SourceMessage<'_>, name: &str) -> Option<f64> {
    message.number(name).filter(|number| *number > 0.0)
}

/// Sets an empty `slot`. A field is read only then, so that a second value is reported as dropped.
fn fill(slot: &mut Option<i64>, message: &mut SourceMessage<'_>, name: &str) {
    if slot.is_none() {
        *slot = figure(message, name).map(|number| number.ceil() as i64);
    }
}

impl AthleteMessages {
    /// `power_sport` is the FIT sport that a threshold power is for, if that is known.
    pub(super) fn add(&mut self, message: &mut SourceMessage<'_>, power_sport: Option<&str>) {
        const POWER: &str = "functional_threshold_power";
        let profile = &mut self.profile;
        if message.name() == "user_profile" && !std::mem::replace(&mut self.has_user, true) {
            message.stored("message_index");
            profile.name = message.text("friendly_name");
            profile.sex =
                message.word("gender").and_then(|sex| Sex::named(&sex)).unwrap_or(Sex::Unknown);
            profile.weight = figure(message, "weight");
            profile.height = figure(message, "height").map(|metres| rounded(metres * 100.0, 2));
            fill(&mut profile.resting_heart_rate, message, "resting_heart_rate");
            fill(&mut profile.max_heart_rate, message, "default_max_heart_rate");
        } else if message.name() == "zones_target" {
            fill(&mut profile.max_heart_rate, message, "max_heart_rate");
            fill(&mut profile.threshold_heart_rate, message, "threshold_heart_rate");
            match power_sport {
                Some("cycling") => fill(&mut profile.cycling_threshold_power, message, POWER),
                Some("running") => fill(&mut profile.running_threshold_power, message, POWER),
                _ => {}
            }
        }
    }

    pub(super) fn finish(self) -> Option<Profile> {
        (self.profile != Profile::new()).then_some(self.profile)
    }
}

pub(super) fn read(file: &File<'_>, report: &mut Report) -> Result<Profile, Error> {
    // The sport of a sport file may come after its zones, so it is looked up first.
    let mut sports: Vec<Option<String>> = Vec::new();
    file.read(&mut Report::default(), |message, _| match (message.name(), sports.last_mut()) {
        ("file_id", _) => sports.push(None),
        ("sport", Some(sport)) => *sport = message.word("sport"),
        _ => {}
    })?;
    let mut sports = sports.into_iter();
    let mut sport = None;
    let mut all = AthleteMessages::default();
    file.read(report, |message, _| match message.name() {
        "file_id" => sport = sports.next().flatten(),
        "sport" => _ = message.word("sport"),
        _ => all.add(message, Some(sport.as_deref().unwrap_or("cycling"))),
    })?;
    Ok(all.profile)
}

fn user(profile: &Profile, out: &mut Sink) -> Result<(), Error> {
    let unmapped = [
        ("email", profile.email.is_some()),
        ("link", profile.link.is_some()),
        ("profile_picture_url", profile.picture.is_some()),
        ("birthday", profile.birthday.is_some()),
        ("sex other", profile.sex == Sex::Other),
        ("vo2max", profile.vo2max.is_some()),
        ("swim_test_dist", profile.swim_test_distance.is_some()),
        ("swim_test_time", profile.swim_test_time.is_some()),
        ("run_tpace", profile.running_threshold_speed.is_some()),
        ("wheelchair", profile.wheelchair),
        ("handcycle", profile.handcycle),
    ];
    unmapped.into_iter().for_each(|(key, has)| out.lacks(&format!("profile.{key}"), has));
    let user = Entry::new("user_profile")
        .index(0)
        .offer("friendly_name", out.text("profile.name", profile.name.as_deref()))
        .offer("gender", matches!(profile.sex, Sex::Male | Sex::Female).then(|| profile.sex.name()))
        .offer("weight", profile.weight)
        .offer("height", profile.height.map(|centimetres| centimetres / 100.0))
        .offer("resting_heart_rate", profile.resting_heart_rate)
        .offer("default_max_heart_rate", profile.max_heart_rate);
    out.write(user)
}

fn zones(heart_rate: Option<i64>, power: Option<i64>) -> Option<Entry> {
    let zones = Entry::new("zones_target").offer("threshold_heart_rate", heart_rate);
    heart_rate.or(power).map(|_| zones.offer("functional_threshold_power", power))
}

/// Writes a profile into an activity.
pub(super) fn embed(profile: &Profile, out: &mut Sink) -> Result<(), Error> {
    user(profile, out)?;
    out.lacks("profile.rftpw", profile.running_threshold_power.is_some());
    zones(profile.threshold_heart_rate, profile.cycling_threshold_power)
        .map_or(Ok(()), |it| out.write(it))
}

/// Writes a settings file. Thresholds belong in sport files, which are chained to it.
pub(super) fn write(profile: &Profile, options: &Options, out: &mut Sink) -> Result<(), Error> {
    let created = timestamp(creation_date(options, &mut out.report))?;
    out.file_id("settings", created)?;
    user(profile, out)?;
    let sports = [
        ("generic", zones(profile.threshold_heart_rate, None)),
        ("cycling", zones(None, profile.cycling_threshold_power)),
        ("running", zones(None, profile.running_threshold_power)),
    ];
    for (sport, zones) in sports.into_iter().filter_map(|(sport, zones)| Some((sport, zones?))) {
        out.chain("sport", created)?;
        out.write(Entry::new("sport").set("sport", sport))?;
        out.write(zones)?;
    }
    Ok(())
}
