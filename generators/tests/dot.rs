//! Properties of the DOT generators, and of the reference under what they make.

use fitconform_core::Role;
use fitconform_dot::codec::{Frame, Timeline, checksum, elapsed};
use fitconform_dot::sim::{Action, Flow, Options, Plan, Simulation};
use fitconform_dot::trace::read_all;
use fitconform_dot::{Characteristic, Decoder, check};
use fitconform_generators::dot::{Dot, Script, fuzz};
use fitconform_generators::{Dice, Generator, strategy};
use proptest::test_runner::{Config, RngSeed};
use quickcheck::{Gen, QuickCheck};
use std::collections::BTreeSet;

fn broken_by(trace: &[u8]) -> BTreeSet<&'static str> {
    check(trace).unwrap().findings.list().iter().map(|finding| finding.clause.id).collect()
}

/// The clauses that a trace can show.
fn traceable() -> impl Iterator<Item = &'static fitconform_core::Clause> {
    fitconform_dot::clauses()
        .filter(|clause| clause.untestable.is_none() && !clause.id.starts_with("dot.read."))
}

fn any_trace(dice: &mut Dice) -> Vec<u8> {
    let kind = *dice.pick(&Dot.kinds());
    Dot.valid(kind, dice).unwrap()
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest::proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_generated_trace_breaks_nothing_and_another_form_of_it_means_the_same(
        (trace, reshaped) in strategy(|dice| {
            let trace = any_trace(dice);
            let reshaped = Dot.reshape(&trace, dice);
            (trace, reshaped)
        })
    ) {
        assert_eq!(broken_by(&trace), BTreeSet::new());
        assert!(fitconform_dot::recognise(&reshaped[..reshaped.len().min(1024)]));
        assert_eq!(read_all(&reshaped[..]).unwrap(), read_all(&trace[..]).unwrap());
    }

    #[test]
    fn damage_keeps_the_framing_and_the_readers_agree_on_it(
        trace in strategy(|dice| Dot.damage(&any_trace(dice), dice))
    ) {
        let framing = ["dot.message.checksum", "dot.reply.checksum", "dot.message.length", "dot.trace.readable"];
        assert!(broken_by(&trace).is_disjoint(&framing.into()));
        fuzz::captures(&trace);
    }
}

proptest::proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn under_any_host_script_the_sensor_breaks_no_clause(script in strategy(Script::any)) {
        fuzz::blameless(&script);
    }
}

#[test]
fn every_kind_breaks_just_the_clause_that_is_asked_for() {
    for (clause, seed) in traceable().zip(0..) {
        for kind in Dot.kinds() {
            // Spent dice give the smallest session, and the seed still chooses among the episodes.
            let dice =
                &mut if kind == "dot-stream" { Dice::seeded(seed) } else { Dice::from_bytes(&[]) };
            let trace = Dot.broken(kind, clause.id, dice);
            if (kind, clause.id) == ("dot-capture", "dot.link.exists") {
                assert!(trace.is_err());
                continue;
            }
            let trace = trace.unwrap();
            assert_eq!(broken_by(&trace), [clause.id].into(), "{kind}");
        }
    }
    assert!(Dot.broken("dot-stream", "dot.read.status", &mut Dice::seeded(0)).is_err());
    assert!(Dot.valid("dot-nothing", &mut Dice::seeded(0)).is_err());
}

#[test]
fn valid_traces_reach_every_mode_message_and_clause() {
    let (mut exercised, mut seen) = (BTreeSet::new(), BTreeSet::new());
    for seed in 0..150 {
        let trace = Dot.valid("dot-session", &mut Dice::seeded(seed)).unwrap();
        let findings = check(&trace[..]).unwrap().findings;
        assert!(findings.list().is_empty(), "seed {seed}: {:?}", findings.list());
        exercised.extend(findings.exercised().map(|clause| clause.id));
        let mut decoder = Decoder::default();
        for event in read_all(&trace[..]).unwrap() {
            let Some(value) = decoder.decode(&event).unwrap() else { continue };
            // Looking into every sample would take most of the time.
            if value.as_ref().unwrap().sample().is_none() || !seen.contains("\"export_file_data\"")
            {
                let json = serde_json::json!(value.unwrap());
                seen.extend(["mode", "message", "report"].map(|key| json[key].to_string()));
            }
        }
    }
    // Few seeds draw two heading flows, the second of which reads back the reset of the first.
    // None has a battery that runs out, or two streams in one connection.
    let (mut options, mut events) = (Options::default(), Vec::new());
    options.battery = 2;
    let mut simulation = Simulation::new(options).unwrap();
    simulation.act(0, Action::Connect).unwrap();
    simulation.act(0, Action::Subscribe(Characteristic::SHORT)).unwrap();
    for action in [1, 0, 1, 0] {
        simulation.act(0, Action::Write(Characteristic::MEASUREMENT, vec![1, action, 4])).unwrap();
        simulation.advance(simulation.now() + 3_000_000);
    }
    simulation.act(0, Action::Disconnect).unwrap();
    for flow in [Flow::Heading, Flow::Heading, Flow::Battery] {
        let keep = |event| {
            events.push(event);
            std::ops::ControlFlow::Continue(())
        };
        Plan::new(flow).play(&mut simulation, keep).unwrap();
    }
    let findings = check(&fitconform_dot::trace::to_lines(&events)[..]).unwrap().findings;
    exercised.extend(findings.exercised().map(|clause| clause.id));
    let missed: Vec<_> =
        traceable().map(|clause| clause.id).filter(|id| !exercised.contains(id)).collect();
    assert_eq!(missed, [""; 0]);
    // 18 modes, 14 commands, 2 acknowledges, 3 reports and null, with the 18 notifications but for
    // EraseFlashDone, FlashFull and NoRecordingFile, which a careful host does not meet here.
    assert_eq!(seen.len(), 18 + 14 + 2 + 3 + 1 + 15, "{seen:?}");
}

/// A trace may start anywhere, and what it does not show is nobody's fault.
#[test]
fn a_generated_trace_breaks_nothing_from_wherever_it_is_read() {
    for seed in 0..25 {
        let trace = Dot.valid("dot-session", &mut Dice::seeded(seed)).unwrap();
        let events = read_all(&trace[..]).unwrap();
        let is_sample =
            |start: &usize| events[*start].op.name() == "notify" && !start.is_multiple_of(16);
        for start in (0..events.len()).filter(|start| !is_sample(start)) {
            let mut checker = fitconform_dot::Checker::default();
            for event in events[start..].iter().take(300) {
                checker.event(event, Default::default()).unwrap();
            }
            let findings = checker.finish().findings;
            let mut found: Vec<_> = findings.list().iter().map(|each| each.clause.id).collect();
            // The 300 events may end between a damaged packet and its retransmission.
            found.retain(|&id| id != "dot.export.loss" || start + 300 >= events.len());
            assert!(found.is_empty(), "seed {seed}, from event {start}: {found:?}");
        }
    }
}

#[test]
fn scripts_reach_most_of_the_hosts_mistakes() {
    let traces = (0..150).map(|seed| Script::any(&mut Dice::seeded(seed)).events().unwrap());
    let broken: BTreeSet<_> =
        traces.flat_map(|events| broken_by(&fitconform_dot::trace::to_lines(&events))).collect();
    let hosts: Vec<_> = traceable().filter(|clause| clause.role == Role::Host).collect();
    let missed: Vec<_> =
        hosts.iter().map(|clause| clause.id).filter(|id| !broken.contains(id)).collect();
    assert!(missed.len() * 4 < hosts.len(), "{missed:?}");
}

#[test]
fn a_find_shrinks_to_the_events_that_matter() {
    for kind in ["dot-session", "dot-capture"] {
        let trace = Dot.broken(kind, "dot.heading.revert-first", &mut Dice::seeded(3)).unwrap();
        let keeps = &mut |trace: &[u8]| {
            check(trace).is_ok_and(|checked| checked.findings.broke("dot.heading.revert-first"))
        };
        let small = read_all(&Dot.shrink(&trace, keeps)[..]).unwrap();
        assert_eq!(
            small.iter().map(|event| event.op.bytes()).collect::<Vec<_>>(),
            [Some(&[1, 0][..]); 2]
        );
    }
}

#[test]
fn the_fuzz_bodies_hold_on_seeded_bytes() {
    let mut dice = Dice::seeded(1);
    for _ in 0..20_000 {
        let length = *dice.pick(&[1, 2, 3, 5, 10, 20, 32, 34, 40, 63, 132]);
        let mut data: Vec<u8> = (0..length + 3).map(|_| dice.byte()).collect();
        if length > 3 && dice.one_in(2) {
            (data[3], data[4]) = (dice.range(1..=3) as u8, length as u8 - 3);
        }
        fuzz::messages(&data);
    }
    for kind in Dot.kinds() {
        let mut data = Dot.valid(kind, &mut Dice::from_bytes(&[])).unwrap();
        fuzz::sessions(&data);
        for _ in 0..10 {
            let index = dice.index(data.len());
            data[index] = dice.byte();
            fuzz::captures(&data);
        }
    }
}

fn law<F: quickcheck::Testable>(law: F) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(1000).quickcheck(law);
}

#[test]
fn a_frame_sums_to_zero_reads_back_and_shows_any_changed_byte() {
    law((|mid: u8, id: u8, rest: Vec<u8>, place: usize, change: u8| {
        let frame = Frame::new(mid, id, &rest);
        let mut bytes = frame.encode().unwrap();
        let is_sound = bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256 == 0
            && checksum(&bytes) == 0
            && Frame::decode(&bytes) == Ok(frame);
        // A changed LEN moves the checksum, and may by chance find a right one.
        let place = place % bytes.len();
        bytes[place] ^= change;
        is_sound && (change == 0 || place == 1 || Frame::decode(&bytes).is_err())
    }) as fn(u8, u8, Vec<u8>, usize, u8) -> bool);
}

#[test]
fn a_timeline_adds_up_its_steps_across_any_number_of_wraps() {
    law((|start: u32, steps: Vec<u32>| {
        let (mut timeline, mut time) = (Timeline::default(), i64::from(start));
        timeline.extend(start) == time
            && steps.iter().map(|step| step >> 1).all(|step| {
                let before = time as u32;
                time += i64::from(step);
                elapsed(before, time as u32) == step as i32 && timeline.extend(time as u32) == time
            })
    }) as fn(u32, Vec<u32>) -> bool);
}
