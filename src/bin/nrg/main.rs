//! The command `nrg`.

fn main() {}
