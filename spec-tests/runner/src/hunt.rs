//! Differential fuzzing of an implementation: generate, compare, shrink, and group by cause.

use crate::report::{CaseResult, Outcome};
use crate::{Case, Fault, Format, Hello, Implementation, Input, RunError, run_case};
use fitconform_generators::{Dice, Generator};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// How often one symptom is shrunk. After that it is counted under its last cause.
const SHRINKS_PER_SYMPTOM: u32 = 3;
/// How many clauses are tried for one that the chosen kind of input can break.
const BREAK_TRIES: usize = 12;

/// One way in which an implementation departs from the reference.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Find {
    /// The smallest input that was seen to show it.
    pub input: Vec<u8>,
    /// What came of that input. Its clause, if it has one, is the likely one.
    pub result: CaseResult,
    /// The run that first showed it.
    pub run: u64,
    /// How many runs showed it.
    pub count: u64,
}

/// What has been done about one symptom.
#[derive(Clone, Copy, Default)]
struct History {
    shrinks: u32,
    /// The index of the cause that it had when it was last shrunk.
    last_cause: usize,
}

/// What came of one input.
#[derive(Default)]
struct Trial {
    /// Whether there was an answer to compare.
    compared: bool,
    /// The result, if it is wrong.
    wrong: Option<CaseResult>,
}

/// What came of one input under each operation, before anything was shrunk.
pub struct Screening(Vec<Trial>);

/// One of our own faults that also goes wrong on an input. The greatest is the likeliest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Suspect {
    same_message: bool,
    same_answer: bool,
    /// A fault that fails fewer other clauses says more.
    other_clauses: Reverse<usize>,
    clause: &'static str,
}

/// A search for the faults of one implementation in one format.
pub struct Hunt<'f> {
    format: &'f dyn Format,
    generator: &'f dyn Generator,
    faults: Vec<Fault<'f>>,
    symptoms: BTreeMap<String, History>,
    /// The cause of each find, at the same index.
    causes: Vec<String>,
    finds: Vec<Find>,
    compared: u64,
}

impl<'f> Hunt<'f> {
    /// A hunt with no finds yet.
    pub fn new(format: &'f dyn Format, generator: &'f dyn Generator) -> Self {
        Self {
            format,
            generator,
            faults: format.faults(),
            symptoms: BTreeMap::new(),
            causes: Vec::new(),
            finds: Vec::new(),
            compared: 0,
        }
    }

    /// The finds so far, in the order in which they were made.
    pub fn finds(&self) -> &[Find] {
        &self.finds
    }

    /// How many answers were compared with the reference's. Where the specification leaves the
    /// answer open, only a crash or a hang counts, and nothing is compared.
    pub fn compared(&self) -> u64 {
        self.compared
    }

    /// The operations of this format that `hello` offers.
    pub fn operations(&self, hello: &Hello) -> Vec<String> {
        let all = ["decode", "encode", "check"].map(|op| format!("{}.{op}", self.format.name()));
        all.into_iter().filter(|op| hello.offers(op)).collect()
    }

    /// The input of a run. It depends on nothing but the two numbers.
    pub fn input(&self, seed: u64, run: u64) -> Vec<u8> {
        let dice = &mut Dice::seeded(Dice::seeded(seed).up_to(u64::MAX) ^ run.rotate_left(24));
        let (generator, kinds) = (self.generator, self.generator.kinds());
        // A format's first kind is its broadest.
        let kind = if dice.one_in(2) { kinds[0] } else { *dice.pick(&kinds) };
        // Of ten inputs, four are valid, two reshaped, one damaged, and three break one clause.
        let mode = dice.up_to(9);
        if mode >= 7 {
            let clauses = self.format.clauses();
            let mut tries =
                (0..BREAK_TRIES).map(|_| generator.broken(kind, dice.pick(&clauses).id, dice));
            if let Some(broken) = tries.find_map(Result::ok) {
                return broken;
            }
        }
        let valid = generator.valid(kind, dice).unwrap_or_default();
        match mode {
            0..=3 => valid,
            4 | 5 => generator.reshape(&valid, dice),
            _ => generator.damage(&valid, dice),
        }
    }

    /// Puts `input` to each operation on offer. Shrinking stops early once `is_over` is true.
    ///
    /// # Errors
    ///
    /// If the implementation halts.
    pub fn try_input(
        &mut self,
        implementation: &mut dyn Implementation,
        (run, input): (u64, &[u8]),
        is_over: &dyn Fn() -> bool,
    ) -> Result<(), RunError> {
        let screening = self.screen(implementation, input)?;
        self.follow_up(implementation, (run, input), screening, is_over)
    }

    /// The first half of [`try_input`](Self::try_input), which changes nothing in the hunt. So
    /// several copies of an implementation can each screen other inputs at the same time.
    ///
    /// # Errors
    ///
    /// If the implementation halts.
    pub fn screen(
        &self,
        implementation: &mut dyn Implementation,
        input: &[u8],
    ) -> Result<Screening, RunError> {
        let mut trials = Vec::new();
        for op in self.operations(&implementation.hello()) {
            trials.push(self.put(implementation, &op, input));
            if let Some(why) = implementation.halted() {
                return Err(RunError::Halted(why));
            }
        }
        Ok(Screening(trials))
    }

    /// The second half: shrinks and files what went wrong. Call it in the order of the runs, and
    /// the finds are the same however the screening was shared out.
    ///
    /// # Errors
    ///
    /// If the implementation halts.
    pub fn follow_up(
        &mut self,
        implementation: &mut dyn Implementation,
        (run, input): (u64, &[u8]),
        screening: Screening,
        is_over: &dyn Fn() -> bool,
    ) -> Result<(), RunError> {
        for Trial { compared, wrong } in screening.0 {
            self.compared += u64::from(compared);
            let Some(result) = wrong else { continue };
            let seen = symptom(&result);
            let History { shrinks, last_cause } =
                self.symptoms.get(&seen).copied().unwrap_or_default();
            // Each try of a hang costs the whole timeout, so one is shrunk only once.
            let most = if result.outcome == Outcome::Timeout { 1 } else { SHRINKS_PER_SYMPTOM };
            if shrinks >= most {
                self.finds[last_cause].count += 1;
                continue;
            }
            let (input, mut result) = self.shrink(implementation, input, result, is_over);
            result.clauses =
                self.likely_clause(&implementation.hello(), &input, &result).into_iter().collect();
            let cause = self.record(Find { input, result, run, count: 1 });
            self.symptoms.insert(seen, History { shrinks: shrinks + 1, last_cause: cause });
        }
        implementation.halted().map_or(Ok(()), |why| Err(RunError::Halted(why)))
    }

    fn put(&self, implementation: &mut dyn Implementation, op: &str, input: &[u8]) -> Trial {
        // Where the answer is open there is no probe, and only a timeout or a crash is wrong.
        let (case, least) = match self.format.probe(op, input, &implementation.hello()) {
            Some(mut case) => {
                case.op = op.to_owned();
                (case, Outcome::Fail)
            }
            None if op.ends_with(".encode") => return Trial::default(),
            None => {
                let inputs = vec![Input::Bytes(input.to_vec())];
                (Case::new(op, inputs, serde_json::Value::Null, |_, _| Ok(())), Outcome::Timeout)
            }
        };
        let result = run_case(self.format, &case, implementation);
        let compared = least == Outcome::Fail && result.outcome != Outcome::Unsupported;
        Trial { compared, wrong: Some(result).filter(|result| result.outcome >= least) }
    }

    fn shrink(
        &self,
        implementation: &mut dyn Implementation,
        input: &[u8],
        result: CaseResult,
        is_over: &dyn Fn() -> bool,
    ) -> (Vec<u8>, CaseResult) {
        // A budget of tries, and not of time, keeps a hunt reproducible.
        let mut budget = match result.outcome {
            Outcome::Timeout => 12,
            Outcome::Crash => 150,
            _ => 1500,
        };
        let wanted = symptom(&result);
        let mut best = (input.to_vec(), result);
        self.generator.shrink(input, &mut |smaller| {
            if budget == 0 || is_over() || implementation.halted().is_some() {
                return false;
            }
            let wrong = self.put(implementation, &best.1.op, smaller).wrong;
            let same = wrong
                .filter(|result| symptom(result) == wanted && implementation.halted().is_none());
            // What makes a hang slow is the hang, so the tries that end in time are free.
            budget -= u32::from(same.is_some() || best.1.outcome == Outcome::Fail);
            same.map(|result| best = (smaller.to_vec(), result)).is_some()
        });
        best
    }

    /// The clause of the named fault that goes wrong on `input` most like `result` did.
    fn likely_clause(
        &mut self,
        hello: &Hello,
        input: &[u8],
        result: &CaseResult,
    ) -> Option<String> {
        let case = self.format.probe(&result.op, input, hello)?;
        let theirs = result.failure.clone().unwrap_or_default();
        let mut suspects = Vec::new();
        for fault in
            self.faults.iter_mut().filter(|fault| fault.implementation.hello().offers(&case.op))
        {
            let own = run_case(self.format, &case, &mut *fault.implementation);
            if let Some(ours) = own.failure.filter(|_| own.outcome == Outcome::Fail) {
                suspects.push(Suspect {
                    same_message: ours.message == theirs.message,
                    same_answer: ours.actual == theirs.actual,
                    other_clauses: Reverse(fault.also.len()),
                    clause: fault.clause,
                });
            }
        }
        // A suspect that fails in another way counts only if all point to one clause.
        let agree = suspects.windows(2).all(|pair| pair[0].clause == pair[1].clause);
        let best = suspects.into_iter().max().filter(|best| best.same_message || agree);
        let clause = best.map(|best| best.clause).or(case.clause.map(|clause| clause.id));
        clause.map(str::to_owned)
    }

    /// Files `find` under its cause, and returns the index of that.
    fn record(&mut self, find: Find) -> usize {
        let cause = match find.result.clauses.first() {
            Some(clause) => format!("{} {} {clause}", find.result.op, find.result.outcome),
            None => symptom(&find.result),
        };
        let Some(index) = self.causes.iter().position(|known| *known == cause) else {
            self.causes.push(cause);
            self.finds.push(find);
            return self.finds.len() - 1;
        };
        let known = &mut self.finds[index];
        known.count += 1;
        if find.input.len() < known.input.len() {
            known.input = find.input;
            known.result = find.result;
        }
        index
    }
}

/// What a failure looks like from outside, without the numbers that vary from input to input.
fn symptom(result: &CaseResult) -> String {
    let failure = result.failure.clone().unwrap_or_default();
    // Only a refusal's wording tells two refusals apart, and what a dying adapter says varies.
    let refusal = failure.actual.strip_prefix("rejected:").unwrap_or_default();
    let message = failure.message.lines().next().unwrap_or_default();
    let text = format!("{message} {refusal}");
    let words = text.split_whitespace().filter(|word| !word.contains(|c: char| c.is_ascii_digit()));
    format!("{} {} {}", result.op, result.outcome, words.take(8).collect::<Vec<_>>().join(" "))
}
