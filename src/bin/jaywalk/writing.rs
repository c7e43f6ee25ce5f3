//! A store that a command writes to.

use std::ops::Deref;

use jaywalk::Store;

use crate::console;

/// Tells the store's warnings when the command is done with it.
pub struct Writing(Option<Store>);

impl Writing {
    pub fn new(store: Store) -> Writing {
        Writing(Some(store))
    }

    /// Deletes the store if this command made it and stored nothing. The command's own failure is the one to report.
    pub fn abandon(mut self) {
        self.warn();
        let _ = self.0.take().map(Store::abandon);
    }

    fn warn(&self) {
        let warnings = self.0.iter().flat_map(Store::take_warnings);
        warnings.for_each(|warning| console::tell(format_args!("warning: {warning}")));
    }
}

impl Deref for Writing {
    type Target = Store;

    fn deref(&self) -> &Store {
        self.0.as_ref().expect("only `abandon` takes the store, and it consumes its holder")
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        self.warn();
    }
}
