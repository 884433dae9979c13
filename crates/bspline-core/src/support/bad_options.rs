/// Declares a crate's `BadOption` from each variant and the text that `Error::Option` holds for it.
///
/// `Error::Option` holds a text, which callers match on, so `Error::bad_option` finds the variant by that text.
#[doc(hidden)]
#[macro_export]
macro_rules! bad_options {
    ($error:ident; $($(#[$doc:meta])* $variant:ident => $text:literal,)+) => {
        /// Which option is out of range. [`Error::bad_option`] gives it.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum BadOption {
            $($(#[$doc])* $variant,)+
        }

        impl From<BadOption> for $error {
            fn from(option: BadOption) -> Self {
                Self::Option(match option {
                    $(BadOption::$variant => $text,)+
                })
            }
        }

        impl $error {
            /// The option that an [`Error::Option`] is about.
            pub fn bad_option(&self) -> Option<BadOption> {
                match self {
                    $(Self::Option($text) => Some(BadOption::$variant),)+
                    _ => None,
                }
            }
        }
    };
}
