//! The headers of the recording flash and of its files (§5.2.4).

use super::wire::Wire;
use serde::{Deserialize, Serialize};

/// The size of a header, and of each part of the file indicator.
pub(crate) const BLOCK_BYTES: usize = 128;

/// In the file indicator: the start of a file.
pub(crate) const FILE: u8 = 0xee;
/// In the file indicator: 228 kB of the file.
pub(crate) const FILE_UNIT: u8 = 0xcc;
/// What reserved and unused bytes hold.
const UNUSED: u8 = 0xff;

macro_rules! header {
    ($(#[$doc:meta])* $name:ident($magic:literal) { $(#[$last_doc:meta])* $last:ident: $kind:ty }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub struct $name {
            /// [`Self::MAGIC`].
            pub magic: u32,
            /// 128.
            pub header_size: u32,
            /// Two bytes, as they are on the wire.
            pub revision: [u8; 2],
            /// When it was made, in seconds since 1970.
            pub utc: u32,
            $(#[$last_doc])*
            pub $last: $kind,
            /// The reserved bytes, up to the last that is not `ff`.
            #[serde(default, skip_serializing_if = "Vec::is_empty", with = "hex")]
            pub reserved: Vec<u8>,
        }

        impl $name {
            /// The number that it starts with.
            pub const MAGIC: u32 = $magic;

            /// A header of revision 0.1.
            pub fn new(utc: u32, $last: $kind) -> Self {
                let (magic, header_size) = (Self::MAGIC, BLOCK_BYTES as u32);
                Self { magic, header_size, revision: [0, 1], utc, $last, reserved: Vec::new() }
            }
        }

        impl Wire for $name {
            fn take(bytes: &mut &[u8]) -> Option<Self> {
                let block = &mut bytes.split_off(..BLOCK_BYTES)?;
                Some(Self {
                    magic: Wire::take(block)?,
                    header_size: Wire::take(block)?,
                    revision: Wire::take(block)?,
                    utc: Wire::take(block)?,
                    $last: Wire::take(block)?,
                    reserved: used(block),
                })
            }

            fn put(&self, out: &mut Vec<u8>) {
                let end = out.len() + BLOCK_BYTES;
                [self.magic, self.header_size].put(out);
                self.revision.put(out);
                self.utc.put(out);
                self.$last.put(out);
                self.reserved.put(out);
                out.resize(end, UNUSED);
            }
        }
    };
}

header! {
    /// The header of the recording flash.
    FlashHeader(0x466c_6173) {
        /// The size of the flash in bytes.
        flash_size: u32
    }
}

header! {
    /// The header of one recording.
    FileHeader(0x5265_636f) {
        /// Its length in seconds.
        seconds: u16
    }
}

/// `bytes` without the unused ones at their end.
fn used(bytes: &[u8]) -> Vec<u8> {
    let end = bytes.iter().rposition(|&byte| byte != UNUSED).map_or(0, |last| last + 1);
    bytes[..end].to_vec()
}

/// The 128 bytes of one `ExportFlashInfo`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum FlashBlock {
    /// The first block, known by its magic number.
    Header(FlashHeader),
    /// Any other block.
    Indicator {
        /// Its bytes, up to the last that is not `ff`: `ee` for a file, then `cc` for each 228 kB.
        #[serde(with = "hex")]
        indicator: Vec<u8>,
    },
}

impl FlashBlock {
    /// Whether a part of the file indicator has nothing but marks.
    pub(crate) fn is_valid(&self) -> bool {
        match self {
            Self::Header(_) => true,
            Self::Indicator { indicator } => {
                indicator.iter().all(|&mark| mark == FILE || mark == FILE_UNIT)
            }
        }
    }

    /// The number of files that start in this block.
    pub fn files(&self) -> usize {
        match self {
            Self::Header(_) => 0,
            Self::Indicator { indicator } => indicator.iter().filter(|&&mark| mark == FILE).count(),
        }
    }
}

impl Wire for FlashBlock {
    fn take(bytes: &mut &[u8]) -> Option<Self> {
        if bytes.starts_with(&FlashHeader::MAGIC.to_le_bytes()) {
            return Wire::take(bytes).map(Self::Header);
        }
        Some(Self::Indicator { indicator: used(bytes.split_off(..BLOCK_BYTES)?) })
    }

    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Self::Header(header) => header.put(out),
            Self::Indicator { indicator } => {
                out.extend(indicator.iter().chain(std::iter::repeat(&UNUSED)).take(BLOCK_BYTES));
            }
        }
    }
}
