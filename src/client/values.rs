//! The interface of `segmentctl screens`. It has its own module, since the daemon too has a signal `Reloaded`.

use std::collections::BTreeMap;

use zbus::proxy;

use super::{Error, Variants};

/// The values of `segmentctl screens`, each as the text that a person would type.
#[proxy(
    interface = "io.segmentd1.Values",
    default_service = "io.segmentd1.Screens",
    default_path = "/io/segmentd1/Screens"
)]
pub trait Values {
    /// The present value.
    fn get(&self, name: &str) -> Result<String, Error>;
    /// Sets it as a key would.
    fn set(&self, name: &str, value: &str) -> Result<(), Error>;
    /// Each value with its kind and its limits.
    fn describe(&self) -> Result<BTreeMap<String, Variants>, Error>;
    /// Once for each real change, whoever made it.
    #[zbus(signal)]
    fn changed(&self, name: String, value: String) -> zbus::Result<()>;
    /// The screens file was read again, so the values and their limits may differ.
    #[zbus(signal)]
    fn reloaded(&self) -> zbus::Result<()>;
}
