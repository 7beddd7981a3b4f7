//! Many named schemes that are stored with one signature.

use std::fmt;

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::LoadError;
use super::signature::StoredSignature;
use super::version::Version;
use crate::index::Table;
use crate::limits::Limits;
use crate::scheme::{Polarity, Scheme};
use crate::signature::Signature;
use crate::solver::Misuse;
use crate::solver::portable::{Portable, PortableOrigin, unlimited_input};

/// Named schemes over one signature, such as the interface of a module. The signature is stored once, so storing and
/// loading take time linear in the file.
///
/// ```
/// use subrow::{Bundle, Constructor, Signature, Solver};
///
/// let signature = Signature::standard().extend().symbol(Constructor::new("path")).build()?;
/// let mut files = Bundle::<()>::new(&signature);
/// files.insert("read", Solver::new(&signature).parse("path -> string")?)?;
/// let json = serde_json::to_string(&files)?;
///
/// let files: Bundle = serde_json::from_str(&json)?;
/// let mut solver = Solver::new(files.signature());
/// assert!(solver.instantiate(files.get("read").unwrap(), ()).is_ok());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Bundle<O = ()> {
    signature: Signature,
    schemes: Table<String, Scheme<O>>,
}

impl<O> Bundle<O> {
    /// A bundle with no scheme.
    pub fn new(signature: &Signature) -> Self {
        Self { signature: signature.clone(), schemes: Table::default() }
    }

    /// The signature, which is stored whole.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Adds a scheme, and returns the one that had the name before.
    ///
    /// # Errors
    ///
    /// Unless the scheme [is closed](Scheme::is_closed) and a solver over the bundle's signature could instantiate it.
    pub fn insert(&mut self, name: impl Into<String>, scheme: Scheme<O>) -> Result<Option<Scheme<O>>, Misuse> {
        if !scheme.is_closed() {
            return Err(Misuse::OpenScheme);
        }
        scheme.0.check_fits(&self.signature)?;
        Ok(self.schemes.insert(name.into(), scheme))
    }

    /// The scheme of this name.
    pub fn get(&self, name: &str) -> Option<&Scheme<O>> {
        self.schemes.get(name)
    }

    /// The names and their schemes, in the order in which the names were first inserted.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Scheme<O>)> {
        self.schemes.iter().map(|(name, scheme)| (name.as_str(), scheme))
    }
}

impl<O> fmt::Debug for Bundle<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.iter()).finish()
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Bundle", deny_unknown_fields)]
struct Contents<O> {
    version: Version,
    signature: StoredSignature,
    schemes: Vec<Entry<O>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry<O> {
    name: String,
    constraints: String,
    roots: Vec<(String, Polarity)>,
    origins: Vec<(usize, PortableOrigin<O>)>,
}

/// A stored [`Bundle`] that has been read but not loaded, as a [`StoredScheme`](crate::StoredScheme) is.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct StoredBundle<O = ()>(Contents<O>);

impl<O: Clone> StoredBundle<O> {
    /// Builds the signature again, then reads and solves each scheme, with a budget of its own under `limits`.
    ///
    /// # Errors
    ///
    /// See [`LoadError`].
    pub fn load(self, limits: &Limits) -> Result<Bundle<O>, LoadError> {
        let mut bundle = Bundle::new(&self.0.signature.load(limits)?);
        for Entry { name, constraints, roots, origins } in self.0.schemes {
            if bundle.schemes.contains_key(&name) {
                return Err(LoadError::Damaged { name: Some(name), cause: "another has the same name".to_owned() });
            }
            let loaded = Portable { constraints, roots, origins }.load(&bundle.signature, limits);
            let scheme = loaded.map_err(|error| LoadError::of_scheme(Some(&name), &error))?;
            bundle.schemes.insert(name, scheme);
        }
        Ok(bundle)
    }
}

impl<O> fmt::Debug for StoredBundle<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.0.schemes.iter().map(|it| (&it.name, &it.constraints))).finish()
    }
}

/// Written by names, with a format version and the origins of its schemes.
impl<O: Serialize> Serialize for Bundle<O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut schemes = Vec::with_capacity(self.schemes.len());
        for (name, scheme) in &self.schemes {
            let Portable { constraints, roots, origins } =
                scheme.portable_in(&self.signature).map_err(S::Error::custom)?;
            schemes.push(Entry { name: name.clone(), constraints, roots, origins });
        }
        let signature = StoredSignature::whole(&self.signature);
        Contents { version: Version::FIRST, signature, schemes }.serialize(serializer)
    }
}

/// Refused and limited as a [`Scheme`] is; [`StoredBundle`] takes other limits.
impl<'de, O: Clone + Deserialize<'de>> Deserialize<'de> for Bundle<O> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredBundle::deserialize(deserializer)?.load(&unlimited_input(&Limits::new())).map_err(D::Error::custom)
    }
}
