//! Makes many broken inputs from one valid file.

use serde::Deserialize;
use std::ops::Range;

/// What is done at each of a run of offsets. The run includes its start and not its end, and a
/// negative offset counts from the end of the file. An end of 0 is the end of the file.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Damage {
    /// The file ends there.
    Cut([isize; 2]),
    /// One bit of the byte is changed, for each of its bits.
    Flip([isize; 2]),
}

impl Damage {
    pub(crate) fn apply(self, valid: &[u8]) -> Result<Vec<Vec<u8>>, String> {
        let (Self::Cut(bounds) | Self::Flip(bounds)) = self;
        let offsets = resolve(bounds, valid.len()).ok_or("the damage is not within the file")?;
        let flipped = |offset: usize, bit: u8| {
            let mut broken = valid.to_vec();
            broken[offset] ^= 1 << bit;
            broken
        };
        Ok(match self {
            Self::Cut(_) => offsets.map(|offset| valid[..offset].to_vec()).collect(),
            Self::Flip(_) => {
                offsets.flat_map(|at| (0..8).map(move |bit| flipped(at, bit))).collect()
            }
        })
    }
}

fn resolve([start, end]: [isize; 2], length: usize) -> Option<Range<usize>> {
    let start = if start < 0 { length.checked_add_signed(start)? } else { start.unsigned_abs() };
    let end = if end <= 0 { length.checked_add_signed(end)? } else { end.unsigned_abs() };
    (start < end && end <= length).then_some(start..end)
}

#[test]
fn offsets_may_count_from_the_end() {
    assert_eq!(Damage::Cut([-2, 0]).apply(&[1, 2, 3]).unwrap(), [vec![1], vec![1, 2]]);
    assert_eq!(Damage::Flip([1, -1]).apply(&[1, 2, 3]).unwrap()[7], [1, 130, 3]);
    assert!(Damage::Cut([2, 9]).apply(&[1, 2, 3]).is_err());
}
