//! Macros that turn one table of the specification into a type and its [`Shape`](crate::shape::Shape).

/// Declares an enum of strings, and the static `Words` that describes it.
macro_rules! words {
    (
        $(#[doc = $doc:literal])+
        $name:ident, $words:ident = $noun:literal, $clause:path
        $(, default $default:ident)? $(, $alias:literal => $spelling:literal)? {
            $($(#[doc = $value_doc:literal])+ $variant:ident = $word:literal,)+
        }
    ) => {
        $(#[doc = $doc])+
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $value_doc])+ $variant,)+
        }

        pub(crate) static $words: $crate::shape::Words = $crate::shape::Words {
            name: $noun,
            clause: &$clause,
            values: &[$($word),+],
            aliases: &[$(($alias, $spelling))?],
        };

        impl $name {
            /// Every value, in the order of the specification's table.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// How it is spelt in a file.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $word,)+ }
            }

            /// The value that is spelt so.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($word => Some(Self::$variant),)+
                    $($alias => Self::named($spelling),)?
                    _ => None,
                }
            }

            pub(crate) fn of(node: $crate::syntax::Node<'_>) -> Option<Self> {
                Self::named(&node.text()?)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl $crate::model::Part for $name {
            fn read(node: $crate::syntax::Node<'_>, _: &$crate::shape::Type) -> Option<Self> {
                Self::of(node)
            }

            fn emit(&self, _: &$crate::shape::Type, out: &mut $crate::emit::Emitter) {
                out.string(self.name());
            }
        }

        $(impl $crate::model::part::Optional for $name {
            fn absent() -> Self {
                Self::$default
            }
        })?
    };
}

/// Declares a struct, and the static `Shape` that describes it. The comments on its fields are
/// also the descriptions in the schemas.
macro_rules! object {
    (
        $(#[doc = $doc:literal])+
        $name:ident, $shape:ident = $table:expr;
        required { $($(#[doc = $r_doc:literal])+ $r_field:ident: $r_type:ty = $r_key:expr;)* }
        optional { $($(#[doc = $o_doc:literal])+ $o_field:ident: $o_type:ty = $o_key:expr;)* }
    ) => {
        $(#[doc = $doc])+
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $r_doc])+ pub $r_field: $r_type,)*
            $($(#[doc = $o_doc])+ pub $o_field: $o_type,)*
            /// The members that mean nothing to this revision.
            pub unknown: $crate::model::Unknown,
        }

        pub(crate) static $shape: $crate::shape::Shape = $crate::shape::Shape {
            about: concat!($($doc),+),
            struct_bytes: size_of::<$name>(),
            keys: &[
                $($crate::shape::Key { about: concat!($($r_doc),+), required: true, ..$r_key },)*
                $($crate::shape::Key { about: concat!($($o_doc),+), ..$o_key },)*
            ],
            ..$table
        };

        impl $name {
            /// One with only the required keys.
            pub fn new($($r_field: $r_type),*) -> Self {
                Self {
                    $($r_field,)*
                    $($o_field: $crate::model::part::Optional::absent(),)*
                    unknown: $crate::model::Unknown::new(),
                }
            }
        }

        impl $crate::model::Part for $name {
            fn read(node: $crate::syntax::Node<'_>, _: &$crate::shape::Type) -> Option<Self> {
                let bound = $shape.bind(node);
                let mut rows = $crate::model::part::Rows::new(&bound);
                Some(Self {
                    $($r_field: rows.read()?,)*
                    $($o_field: rows.read().unwrap_or_else($crate::model::part::Optional::absent),)*
                    unknown: rows.unknown(),
                })
            }

            fn emit(&self, _: &$crate::shape::Type, out: &mut $crate::emit::Emitter) {
                use $crate::model::part::Field;
                let fields = &[
                    $(Field { value: &self.$r_field, is_default: false },)*
                    $(Field { value: &self.$o_field, is_default: $crate::model::part::Optional::is_absent(&self.$o_field) },)*
                ];
                $crate::model::part::emit_object(&$shape, fields, &self.unknown, out);
            }

            fn forget_unknown(&mut self) -> usize {
                std::mem::take(&mut self.unknown).len()
                    $(+ self.$r_field.forget_unknown())*
                    $(+ self.$o_field.forget_unknown())*
            }

            fn forget(&mut self, _name: &str) -> bool {
                $(if $o_key.name == _name {
                    let absent = $crate::model::part::Optional::absent();
                    let was = std::mem::replace(&mut self.$o_field, absent);
                    return !$crate::model::part::Optional::is_absent(&was);
                })*
                false
            }
        }
    };
}
