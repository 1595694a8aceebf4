"""`verify`: checks a schedule, and the certificate of a bound."""
