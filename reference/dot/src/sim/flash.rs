//! The recordings of a simulated sensor. Their samples are worked out when they are exported.

use super::body::Body;
use super::clock::Clock;
use super::hardware::Hardware;
use crate::codec::{
    BLOCK_BYTES, FILE, FILE_UNIT, FileHeader, FlashBlock, FlashHeader, Sample, UNTIMED, period,
};

const MOST_FILES: usize = 0xfe;
/// What a sample takes of the flash, so that 88 minutes at 60 Hz about fill 90% of 16 MiB.
const SAMPLE_BYTES: u32 = 47;
/// What one mark of the file indicator stands for.
const UNIT_BYTES: u32 = 228 << 10;
/// When a simulated sensor's flash was made: the start of 2022.
pub(super) const FACTORY_UTC: u32 = 1_640_995_200;

#[derive(Debug, Clone)]
pub(super) struct File {
    pub(super) utc: u32,
    pub(super) samples: u32,
    rate: u16,
    /// The time of its first sample.
    start: i64,
    clock: Clock,
    body: Body,
}

impl File {
    pub(super) fn new(utc: u32, rate: u16, samples: u32, start: i64, hardware: &Hardware) -> Self {
        Self { utc, samples, rate, start, clock: hardware.clock, body: hardware.body.clone() }
    }

    fn period(&self) -> i64 {
        period(self.rate).into()
    }

    /// The time of its last sample.
    pub(super) fn end(&self) -> i64 {
        self.start + (i64::from(self.samples) - 1) * self.period()
    }

    /// Drops the samples after `time`.
    pub(super) fn cut(&mut self, time: i64) {
        let taken = (time - self.start).div_euclid(self.period()) + 1;
        self.samples = taken.clamp(0, self.samples.into()) as u32;
    }

    pub(super) fn sample(&self, number: u32) -> Sample {
        let time = self.start + i64::from(number) * self.period();
        self.body.sample(time, self.period(), self.clock.timestamp(time))
    }

    pub(super) fn header(&self) -> FileHeader {
        let seconds = self.samples / u32::from(self.rate);
        FileHeader::new(self.utc, seconds.try_into().unwrap_or(UNTIMED))
    }
}

#[derive(Debug)]
pub(super) struct Flash {
    pub(super) files: Vec<File>,
    pub(super) is_formatted: bool,
    erased: u32,
    bytes: u32,
    /// The samples that fill it to 90%.
    capacity: u32,
}

impl Flash {
    pub(super) fn new(is_first_generation: bool, is_formatted: bool) -> Self {
        let (bytes, minutes) = if is_first_generation { (16 << 20, 88) } else { (64 << 20, 362) };
        Self {
            files: Vec::new(),
            is_formatted,
            erased: FACTORY_UTC,
            bytes,
            capacity: minutes * 3600,
        }
    }

    pub(super) fn erase(&mut self, utc: u32) {
        (self.files, self.is_formatted, self.erased) = (Vec::new(), true, utc);
    }

    /// The samples that another file can have.
    pub(super) fn room(&self) -> u32 {
        let used: u32 = self.files.iter().map(|file| file.samples).sum();
        if self.files.len() < MOST_FILES { self.capacity.saturating_sub(used) } else { 0 }
    }

    /// The file with this index, from 1.
    pub(super) fn file(&self, index: u8) -> Option<&File> {
        self.files.get(usize::from(index).checked_sub(1)?)
    }

    /// The header, and then as much of the file indicator as is in use.
    pub(super) fn blocks(&self) -> Vec<FlashBlock> {
        let mut marks = Vec::new();
        for file in &self.files {
            let units = (file.samples * SAMPLE_BYTES).div_ceil(UNIT_BYTES);
            marks.push(FILE);
            marks.extend((0..units).map(|_| FILE_UNIT));
        }
        let mut blocks = vec![FlashBlock::Header(FlashHeader::new(self.erased, self.bytes))];
        blocks.extend(
            marks
                .chunks(BLOCK_BYTES)
                .map(|part| FlashBlock::Indicator { indicator: part.to_vec() }),
        );
        blocks
    }
}
