//! Checks a `proof.txt`, whoever wrote it.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod action;
mod automata;
mod bigons;
mod budget;
mod group;
mod input;
mod lemmas;
mod presentation;
mod refusal;
mod search;
mod structure;
