//! One line for an encoder's test.

use crate::Checker;
use crate::check::UNNAMED;
use crate::render::{Form, Options};
use std::io::Cursor;

/// Fails a test unless `bytes` conform, with the diagnostics that `fitconform check` shows.
///
/// ```should_panic
/// fitconform::assert_conforms(br#"{"ftp": "high"}"#);
/// ```
///
/// # Panics
///
/// If the bytes have an error, or cannot be judged.
#[track_caller]
pub fn assert_conforms(bytes: impl AsRef<[u8]>) {
    Checker::new().assert_conforms(bytes);
}

impl Checker {
    /// Like [`assert_conforms`], with these options.
    ///
    /// # Panics
    ///
    /// If the bytes have an error, or cannot be judged.
    #[track_caller]
    pub fn assert_conforms(&self, bytes: impl AsRef<[u8]>) {
        let report = self.check_file(UNNAMED, Cursor::new(bytes.as_ref()));
        let options = Options { verbose: true, ..Options::default() };
        assert!(report.conforms(), "\n{}", report.render(Form::Text, &options));
    }
}
