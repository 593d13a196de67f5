//! The 17 base types and the numbers that they store.

use std::fmt;

/// The order of the bytes of a multi-byte value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ByteOrder {
    /// Least significant byte first.
    #[default]
    Little,
    /// Most significant byte first.
    Big,
}

impl ByteOrder {
    /// Reads an unsigned integer of 1, 2, 4 or 8 bytes.
    #[inline]
    pub(crate) fn read(self, bytes: &[u8]) -> u64 {
        match (self, bytes) {
            (_, &[a]) => a.into(),
            (Self::Little, &[a, b]) => u16::from_le_bytes([a, b]).into(),
            (Self::Little, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
            (Self::Big, &[a, b]) => u16::from_be_bytes([a, b]).into(),
            (Self::Big, &[a, b, c, d]) => u32::from_be_bytes([a, b, c, d]).into(),
            (Self::Little, _) => bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte)),
            (Self::Big, _) => bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)),
        }
    }

    /// Appends the low 1, 2, 4 or 8 bytes of `bits`.
    #[inline]
    pub(crate) fn write(self, bits: u64, size: usize, out: &mut Vec<u8>) {
        let bytes = match self {
            Self::Little => bits.to_le_bytes(),
            Self::Big => (bits << (64 - size * 8)).to_be_bytes(),
        };
        // A copy of a fixed size is one instruction, and one of any size is a call.
        out.extend_from_slice(&bytes);
        out.truncate(out.len() - bytes.len() + size);
    }
}

/// One stored element of a field.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Number {
    /// The base type's invalid value: there is no data.
    Invalid,
    /// From an unsigned, enum or byte type.
    Unsigned(u64),
    /// From a signed type.
    Signed(i64),
    /// From a float type, or a component that is finer than its destination field.
    Float(f64),
}

impl Number {
    /// The number as a float, unless it is invalid.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        match self {
            Self::Invalid => None,
            Self::Unsigned(number) => Some(number as f64),
            Self::Signed(number) => Some(number as f64),
            Self::Float(number) => Some(number),
        }
    }

    /// The number, if it is an integer that is not negative.
    #[inline]
    pub fn as_u64(self) -> Option<u64> {
        match self {
            Self::Unsigned(number) => Some(number),
            Self::Signed(number) => number.try_into().ok(),
            Self::Invalid | Self::Float(_) => None,
        }
    }
}

macro_rules! base_types {
    ($($variant:ident $name:literal $code:literal $size:literal $invalid:literal,)*) => {
        /// How a field's bytes are read (FIT Protocol, §4.2.1.4.3).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum BaseType {
            $(#[doc = concat!("`", $name, "`.")] $variant,)*
        }

        impl BaseType {
            /// Every base type, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in the protocol, such as `uint16`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The byte that stands for it in a definition.
            pub fn code(self) -> u8 {
                match self { $(Self::$variant => $code,)* }
            }

            /// The bytes in one element.
            #[inline]
            pub fn size(self) -> usize {
                match self { $(Self::$variant => $size,)* }
            }

            /// The bits that mean "no data".
            #[inline]
            pub fn invalid(self) -> u64 {
                match self { $(Self::$variant => $invalid,)* }
            }
        }
    };
}

base_types! {
    Enum "enum" 0x00 1 0xFF,
    Sint8 "sint8" 0x01 1 0x7F,
    Uint8 "uint8" 0x02 1 0xFF,
    Sint16 "sint16" 0x83 2 0x7FFF,
    Uint16 "uint16" 0x84 2 0xFFFF,
    Sint32 "sint32" 0x85 4 0x7FFF_FFFF,
    Uint32 "uint32" 0x86 4 0xFFFF_FFFF,
    String "string" 0x07 1 0,
    Float32 "float32" 0x88 4 0xFFFF_FFFF,
    Float64 "float64" 0x89 8 0xFFFF_FFFF_FFFF_FFFF,
    Uint8z "uint8z" 0x0A 1 0,
    Uint16z "uint16z" 0x8B 2 0,
    Uint32z "uint32z" 0x8C 4 0,
    Byte "byte" 0x0D 1 0xFF,
    Sint64 "sint64" 0x8E 8 0x7FFF_FFFF_FFFF_FFFF,
    Uint64 "uint64" 0x8F 8 0xFFFF_FFFF_FFFF_FFFF,
    Uint64z "uint64z" 0x90 8 0,
}

impl BaseType {
    /// The base type that a definition's byte names. Only the low five bits count.
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.get(usize::from(code & 0x1F)).copied()
    }

    /// The base type with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|base| base.name() == name)
    }

    /// How to read `size` bytes declared as `declared`: as plain bytes, if the type is unknown or
    /// the size does not suit it.
    pub(crate) fn readable(declared: Option<Self>, size: u8) -> Self {
        declared.filter(|base| usize::from(size) % base.size() == 0).unwrap_or(Self::Byte)
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self, Self::Sint8 | Self::Sint16 | Self::Sint32 | Self::Sint64)
    }

    /// Whether it is `float32` or `float64`.
    pub fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }

    /// The smallest and largest integers that the bits can hold, the invalid value included.
    pub(crate) fn range(self) -> (i128, i128) {
        let bits = self.size() * 8;
        if self.is_signed() {
            (-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
        } else {
            (0, (1 << bits) - 1)
        }
    }

    /// The number that `bits` stand for. A `byte` is only invalid together with its whole field.
    #[inline(always)]
    pub(crate) fn number(self, bits: u64) -> Number {
        match self {
            Self::Byte => Number::Unsigned(bits),
            _ if bits == self.invalid() => Number::Invalid,
            Self::Sint8 => Number::Signed((bits as i8).into()),
            Self::Sint16 => Number::Signed((bits as i16).into()),
            Self::Sint32 => Number::Signed((bits as i32).into()),
            Self::Sint64 => Number::Signed(bits as i64),
            Self::Float32 => Number::Float(f32::from_bits(bits as u32).into()),
            Self::Float64 => Number::Float(f64::from_bits(bits)),
            _ => Number::Unsigned(bits),
        }
    }

    /// The bits that store `number`, which must fit.
    #[inline]
    pub(crate) fn bits(self, number: Number) -> u64 {
        match number {
            Number::Invalid => self.invalid(),
            Number::Unsigned(number) => number,
            Number::Signed(number) => number as u64,
            Number::Float(number) if self == Self::Float32 => (number as f32).to_bits().into(),
            Number::Float(number) if self == Self::Float64 => number.to_bits(),
            Number::Float(number) => number.round() as i64 as u64,
        }
    }

    /// Whether a whole field holds no data.
    #[inline]
    pub(crate) fn is_blank(self, bytes: &[u8], order: ByteOrder) -> bool {
        match self {
            Self::String => bytes.first().is_none_or(|&byte| byte == 0),
            _ => bytes.chunks_exact(self.size()).all(|chunk| order.read(chunk) == self.invalid()),
        }
    }
}

impl fmt::Display for BaseType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
