//! Minimises an automaton file through the library: `minimise IN OUT MEBIBYTES`.

use thintri::{Engine, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [input, output, mebibytes] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("usage: minimise IN OUT MEBIBYTES".into());
    };
    let engine = Engine::new(&Options::new(mebibytes.parse::<u64>()? << 20))?;
    let minimal = engine.minimise(&engine.read(input)?)?;
    minimal.write(output)?;
    println!("{} states; {} bytes spilled", minimal.states(), engine.spilled_bytes());
    Ok(())
}
