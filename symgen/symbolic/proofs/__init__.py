"""The checks that `verify` reports: the paper's identities, and one model's derivation."""
