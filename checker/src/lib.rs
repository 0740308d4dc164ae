//! Checks a `proof.txt`, whoever wrote it.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod automata;
mod budget;
mod group;
mod input;
mod lemmas;
mod presentation;
mod refusal;
mod search;
