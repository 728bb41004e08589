//! Names in LaTeX's math mode, using nothing that needs a package.

use unicode_normalization::UnicodeNormalization;

/// Each character is followed by the name of its LaTeX command.
const SYMBOL_COMMANDS: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa \
    μ mu ν nu ξ xi π pi ρ rho σ sigma ς varsigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega \
    Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega ↑ uparrow … dots ⊥ bot \\ backslash";

/// `x1'` is `x_{1}'`, and a word is set in italics as a word. `None` if `name` needs no change.
pub fn name(name: &str) -> Option<String> {
    let bare = name.trim_end_matches('\'');
    let base = bare.trim_end_matches(|last| script(last).is_some());
    let primes = &name[bare.len()..];
    let stem = base.trim_end_matches(|last: char| last.is_ascii_digit());
    let is_letter = stem.chars().count() == 1;
    if (stem.is_empty() && !base.is_empty() && base == bare)
        || (is_letter && bare.chars().all(|letter| letter.is_ascii_alphabetic()))
    {
        return None;
    }
    let escape = |text: &str| text.chars().map(character).collect::<String>();
    let (word, digits) = if is_letter {
        (escape(stem), &base[stem.len()..])
    } else {
        (format!(r"\mathit{{{}}}", escape(base)), "")
    };
    // LaTeX takes one subscript and one superscript, and a prime has to come just before the superscript.
    let gathered = |position, start: &str| {
        let scripts = bare[base.len()..].chars().filter_map(script).filter(|script| script.0 == position);
        match scripts.fold(start.to_owned(), |text, (_, letter)| text + &character(letter)) {
            text if text.is_empty() => text,
            text => format!("{position}{{{text}}}"),
        }
    };
    Some(format!("{word}{}{primes}{}", gathered('_', digits), gathered('^', "")))
}

/// If Unicode has `character` as a subscript or a superscript: LaTeX's sign for that, and the plain character.
fn script(character: char) -> Option<(char, char)> {
    let position = match character {
        '₀'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ' => '_',
        '¹' | '²' | '³' | '⁰'..='ⁿ' | 'ʰ'..='ʸ' | 'ᴬ'..='ᵡ' | 'ᶜ' | 'ᶠ' | 'ᶻ' | 'ˡ'..='ˣ' => {
            '^'
        }
        _ => return None,
    };
    Some((position, character.nfkc().next().filter(|&plain| plain != character)?))
}

fn character(character: char) -> String {
    let command = SYMBOL_COMMANDS.split(' ').skip_while(|word| !word.chars().eq([character])).nth(1);
    match (character, command) {
        _ if let Some((position, plain)) = script(character) => {
            format!("{{}}{position}{{{}}}", self::character(plain))
        }
        _ if character.is_ascii_alphanumeric() => character.into(),
        (_, Some(command)) => format!(r"{{\{command}}}"),
        ('_' | '#' | '$' | '%' | '&' | '{' | '}' | ' ', _) => format!(r"\{character}"),
        ('-' | '?' | '\'' | '`', _) => format!(r"\mbox{{{character}}}"),
        ('^' | '~', _) => format!(r"\mbox{{\{character}{{}}}}"),
        ('"', _) => r#"\mbox{\ttfamily\char34}"#.to_owned(),
        // In braces, a sign is not spaced as an operator.
        _ if character.is_ascii_punctuation() => format!("{{{character}}}"),
        // These Latin-1 letters are the ones that the default fonts have.
        ('À'..='ÿ', _) if !"ÐÞðþ×÷".contains(character) => format!(r"\mbox{{\itshape {character}}}"),
        _ => format!(r"\mbox{{\scriptsize U+{:04X}}}", u32::from(character)),
    }
}
