//! The solver through its public interface. One binary, so that each scheme is compiled once.

mod checkpoint;
