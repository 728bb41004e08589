//! Names in LaTeX's math mode, using nothing that needs a package.

/// Each character is followed by the name of its LaTeX command.
const SYMBOL_COMMANDS: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa \
    μ mu ν nu ξ xi π pi ρ rho σ sigma ς varsigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega \
    Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega ↑ uparrow … dots ⊥ bot";

/// `x1'` is `x_{1}'`, and a word is set in italics as a word. `None` if `name` needs no change.
pub fn name(name: &str) -> Option<String> {
    let bare = name.trim_end_matches('\'');
    let (stem, primes) = (bare.trim_end_matches(|last: char| last.is_ascii_digit()), &name[bare.len()..]);
    let is_letter = stem.chars().count() == 1;
    if (stem.is_empty() && !bare.is_empty())
        || (is_letter && bare.chars().all(|letter| letter.is_ascii_alphabetic()))
    {
        return None;
    }
    let escape = |text: &str| text.chars().map(character).collect::<String>();
    Some(match &bare[stem.len()..] {
        "" if is_letter => format!("{}{primes}", escape(stem)),
        digits if is_letter => format!("{}_{{{digits}}}{primes}", escape(stem)),
        _ => format!(r"\mathit{{{}}}{primes}", escape(bare)),
    })
}

fn character(character: char) -> String {
    let command = SYMBOL_COMMANDS.split(' ').skip_while(|word| !word.chars().eq([character])).nth(1);
    match (character, command) {
        _ if character.is_ascii_alphanumeric() => character.into(),
        (_, Some(command)) => format!(r"{{\{command}}}"),
        ('_', _) => r"\_".to_owned(),
        ('-' | '?' | '\'', _) => format!(r"\mbox{{{character}}}"),
        // These Latin-1 letters are the ones that the default fonts have.
        ('À'..='ÿ', _) if !"ÐÞðþ×÷".contains(character) => format!(r"\mbox{{\itshape {character}}}"),
        _ => format!(r"\mbox{{\scriptsize U+{:04X}}}", u32::from(character)),
    }
}
