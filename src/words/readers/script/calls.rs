//! What is known of a call from its name.

/// Calls that neither change a group or a list, nor make another presented group. They give a number, a table, a map, a
/// field, a group of permutations or matrices, or the like.
const ASKS: &str = "\
    AbelianInvariants AbelianQuotientInvariants AllHomomorphismClasses AllHomomorphisms Alt AlternatingGroup AQInvariants \
    AutomaticGroup AutomaticStructure CF CharacterTable ConjugacyClasses CosetAction CosetTable CosetTableFromGensAndRels \
    Display Elements EnumerateReducedWords Exponent FactorCosetAction FirstWordDifferenceAutomaton GeneralMultiplier GF GL \
    GQuotients GrowthFunction Homomorphisms IdGroup IdSmallGroup Index IndexInWholeGroup Indeterminate Irr \
    KBMAGRewritingSystem KnuthBendix KnuthBendixRewritingSystem Length LoadPackage LowIndexSubgroups \
    LowIndexSubgroupsFpGroup MakeConfluent NewmanInfinityCriterion Ngens OptionsRecordOfKBMAGRewritingSystem Order \
    OrderingOfKBMAGRewritingSystem PGL Print PSL Rationals ReducedForm ReducedWord Relations RelatorsOfFpGroup \
    RequirePackage ResetRewritingSystem RSymTest Rules Runtime RWSGroup SecondWordDifferenceAutomaton SetInfoLevel SetName \
    SetOrderingOfKBMAGRewritingSystem SetReducedMultiplication SetVerbose SimpleQuotients Size SL String \
    StructureDescription Sym SymmetricGroup ToddCoxeter View WordAcceptor WriteRWS \
    abelian_invariants alexander_matrix as_permutation_group cardinality coset_enumeration coset_enumeration_c \
    coset_enumeration_r coset_table describe display elements epimorphisms gap hom Hom homomorphism index len \
    low_index_subgroups make_confluent ngens order print println reduce relations relators rewriting_system show \
    structure_description symmetric_group";

/// The programs' libraries name whole families of such calls alike: by their first word, or by their last.
const ASKING_STARTS: &str = "epimorphism is isomorphism nr number";
const ASKING_ENDS: &str = "field ring";

/// Calls that give back what they are given, perhaps with a function applied.
const COLLECTS: &str = "Collected Filtered ForAll ForAny List Maximum Minimum Number Set Sum list";

/// Words in the name of a call that runs other code.
const RUNS: &str = "eval exec import include load read reread run setattr bind unbind";

/// Words in the name of one that changes its argument.
const CHANGES: &str = "add append assign clear delete exclude extend insert pop push remove replace";

/// Words in the name of one that makes a group.
const MAKES: &str = "center centraliser centralizer centre closure copy core cover derived extension factor fp fpgroup free \
                     group image intersection kernel ncl normaliser normalizer presentation presented product quo \
                     quotient range rewrite semidirect simplified simplify source stabiliser stabilizer sub subgroup \
                     tietze tz";

/// A call that the interpreter carries out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Function {
    FreeGroup,
    Quotient,
    Generators,
    Generator,
    /// Makes the generators' names variables.
    Bind,
    Identity,
    Inverse,
    LeftQuotient,
    Commutator,
    LeftNormed,
    Concatenation,
    ParseRelators,
}

/// What a call does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    Known(Function),
    /// It only asks, so it may be given words, and its value may be kept.
    Asks,
    /// It makes no group, but words that it is given go no further.
    Collects,
    /// It may run any code.
    Runs,
    /// It may change what it is given.
    Changes,
    /// It may make another group.
    Makes,
    /// Nothing is known of it.
    Unknown,
}

/// The words of a name in camel case or with underscores, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in name.chars() {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphabetic() { c } else { ' ' });
        previous = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

impl Effect {
    pub(super) fn of(name: &str) -> Effect {
        Effect::Known(match name {
            "FreeGroup" | "free_group" | "xfree_group" | "vfree_group" => Function::FreeGroup,
            "FactorGroupFpGroupByRels" | "FpGroup" | "quo" | "quotient" => Function::Quotient,
            "GeneratorsOfGroup" | "FreeGeneratorsOfFpGroup" | "gens" | "generators" => Function::Generators,
            "gen" => Function::Generator,
            "AssignGeneratorVariables" | "inject_variables" => Function::Bind,
            "One" | "Id" | "Identity" | "one" | "identity" => Function::Identity,
            "Inverse" | "inv" | "inverse" => Function::Inverse,
            "LeftQuotient" => Function::LeftQuotient,
            "Comm" | "comm" | "commutator" => Function::Commutator,
            "LeftNormedComm" => Function::LeftNormed,
            "Concatenation" | "vcat" => Function::Concatenation,
            "ParseRelators" => Function::ParseRelators,
            _ => return Effect::of_another(name),
        })
    }

    fn of_another(name: &str) -> Effect {
        let words = words(name);
        let has = |list: &str| words.iter().any(|word| is_in(list, word));
        let is_of_a_family = words.len() > 1 && is_in(ASKING_STARTS, &words[0])
            || words.last().is_some_and(|last| is_in(ASKING_ENDS, last))
            || ["GroupHomomorphismBy", "NaturalHomomorphismBy"].iter().any(|start| name.starts_with(start));
        match () {
            _ if is_in(ASKS, name) => Effect::Asks,
            _ if is_in(COLLECTS, name) => Effect::Collects,
            _ if has(RUNS) => Effect::Runs,
            _ if has(CHANGES) => Effect::Changes,
            _ if is_of_a_family => Effect::Asks,
            _ if has(MAKES) => Effect::Makes,
            _ => Effect::Unknown,
        }
    }
}
