/// Generates a builder-style setter for each field of a parameter struct, like those of
/// [`Options`](crate::Options).
///
/// List each field with the type that its setter takes. Leaving one out does not compile:
///
/// ```compile_fail
/// struct Walk { step: f64, restarts: bool }
/// evo_core::setters!(Walk { step: f64 });
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($parameters:ident { $($field:ident: $argument:ty),+ $(,)? }) => {
        impl $parameters {
            $(
                #[doc = concat!(
                    "Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ")."
                )]
                #[must_use]
                pub fn $field(mut self, $field: $argument) -> Self {
                    self.$field = $field.into();
                    self
                }
            )+
        }

        // This pattern has no `..`, so it fails to compile if a field has no setter.
        const _: fn($parameters) = |$parameters { $($field: _),+ }| ();
    };
}
