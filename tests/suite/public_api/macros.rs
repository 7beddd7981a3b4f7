//! Expands `macro_rules!` macros in item position, since some of them write public items.
//!
//! It knows macros of one rule whose repetitions do not nest. It panics on any other, so that no item is missed.

use std::collections::HashMap;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{Parse, ParseStream, Parser};

/// The fragments that each variable has matched, in order.
type Bindings = HashMap<String, Vec<TokenStream>>;

enum Piece {
    Token(TokenTree),
    Group(Group),
    Variable(String),
    Repeat { body: TokenStream, separator: Option<TokenTree> },
}

/// The items that the macro with these `rules` makes of `input`.
pub fn expand(rules: &TokenStream, input: TokenStream) -> syn::Result<Vec<syn::Item>> {
    let groups: Vec<_> = pieces(rules.clone()).into_iter().filter(|piece| matches!(piece, Piece::Group(_))).collect();
    let [Piece::Group(pattern), Piece::Group(body)] = &groups[..] else { panic!("a macro has several rules: {rules}") };
    let mut bindings = Bindings::new();
    (|input: ParseStream| bind(pattern.stream(), input, &mut bindings)).parse2(input)?;
    Ok(syn::parse2::<syn::File>(substitute(body.stream(), &bindings, 0).expect("each variable is bound"))?.items)
}

fn pieces(stream: TokenStream) -> Vec<Piece> {
    let mut tokens = stream.into_iter();
    let mut pieces = Vec::new();
    while let Some(token) = tokens.next() {
        pieces.push(match token {
            TokenTree::Punct(dollar) if dollar.as_char() == '$' => match tokens.next().expect("a token follows `$`") {
                TokenTree::Group(body) => {
                    let separator = tokens.next().filter(|token| !["*", "+", "?"].contains(&&*token.to_string()));
                    if separator.is_some() {
                        tokens.next();
                    }
                    Piece::Repeat { body: body.stream(), separator }
                }
                TokenTree::Ident(root) if root == "crate" => Piece::Token(root.into()),
                name => Piece::Variable(name.to_string()),
            },
            TokenTree::Group(group) => Piece::Group(group),
            token => Piece::Token(token),
        });
    }
    pieces
}

fn bind(pattern: TokenStream, input: ParseStream, bindings: &mut Bindings) -> syn::Result<()> {
    let mut pattern = pieces(pattern).into_iter();
    while let Some(piece) = pattern.next() {
        match piece {
            Piece::Token(token) if input.parse::<TokenTree>()?.to_string() == token.to_string() => {}
            Piece::Token(token) => return Err(input.error(format!("expected `{token}`"))),
            Piece::Group(group) => {
                let inner = input.parse::<Group>()?.stream();
                (|input: ParseStream| bind(group.stream(), input, bindings)).parse2(inner)?;
            }
            Piece::Variable(name) => {
                let Some(Piece::Token(kind)) = pattern.nth(1) else { panic!("`${name}` has no fragment specifier") };
                bindings.entry(name).or_default().push(fragment(&kind.to_string(), input)?);
            }
            Piece::Repeat { body, separator } => {
                while bind(body.clone(), &input.fork(), &mut Bindings::new()).is_ok() {
                    bind(body.clone(), input, bindings)?;
                    if separator.is_some() && !input.is_empty() {
                        input.parse::<TokenTree>()?;
                    }
                }
            }
        }
    }
    Ok(())
}

fn fragment(kind: &str, input: ParseStream) -> syn::Result<TokenStream> {
    fn tokens<T: Parse + ToTokens>(input: ParseStream) -> syn::Result<TokenStream> {
        input.parse().map(T::into_token_stream)
    }
    match kind {
        "expr" => tokens::<syn::Expr>(input),
        "ident" => tokens::<syn::Ident>(input),
        "literal" => tokens::<syn::Lit>(input),
        "meta" => tokens::<syn::Meta>(input),
        "tt" => tokens::<TokenTree>(input),
        "ty" => tokens::<syn::Type>(input),
        "vis" => tokens::<syn::Visibility>(input),
        _ => panic!("the fragment specifier `{kind}` is not known here"),
    }
}

/// `body` in this `round` of a repetition, or nothing once one of its variables has run out.
fn substitute(body: TokenStream, bindings: &Bindings, round: usize) -> Option<TokenStream> {
    let mut output = TokenStream::new();
    for piece in pieces(body) {
        match piece {
            Piece::Token(token) => token.to_tokens(&mut output),
            Piece::Group(group) => {
                Group::new(group.delimiter(), substitute(group.stream(), bindings, round)?).to_tokens(&mut output);
            }
            Piece::Variable(name) => bindings.get(&name)?.get(round)?.to_tokens(&mut output),
            Piece::Repeat { body, separator } => {
                for (round, copy) in (0..).map_while(|round| substitute(body.clone(), bindings, round)).enumerate() {
                    output.extend(separator.clone().filter(|_| round > 0));
                    output.extend(copy);
                }
            }
        }
    }
    Some(output)
}
