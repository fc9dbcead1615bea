//! Moving a portal's tables in from files, and out again.

mod cells;
mod dates;
mod export;
mod import;
mod reading;
mod tables;

pub use dates::DateOrder;
pub use export::export;
pub use import::{ImportOptions, ImportReport, import};
pub use reading::MAX_FILE_BYTES;
pub use tables::Table;
