//! The paper's balances and lemmas as properties of random basins, and its consistency theorem.
//!
//! `PROPTEST_CASES` sets the number of basins, and `PROPTEST_RNG_SEED` which they are.

mod balances {
    mod basin;
    mod consistency;
    mod faults;
    mod forcing;
    mod identities;
    mod lemmas;
}
