//! The answers of `LIKE`. Its steps are counted in `src/query/like.rs`.

use crate::refusal;
use lazy_record::{Result, lazy_record};

lazy_record! {
    struct Product { attrs { code: Option<String> } }
}

#[test]
fn a_long_stretch_is_refused_only_with_a_gap_inside() -> Result<()> {
    Product::new(|p| _ = p.code("a".repeat(3000)))?;
    let stretch = "a".repeat(2000);
    for (pattern, count) in
        [(format!("%{stretch}b"), 0), (format!("%{stretch}b%"), 0), (format!("%_{stretch}_%"), 1)]
    {
        assert_eq!(Product::where_by(Product::CODE.like(&pattern)).count(), count);
        assert_eq!(Product::all().where_args("code LIKE ?", &[pattern.into()])?.count(), count);
    }
    let gapped = Product::all().where_args("code LIKE ?", &[format!("%{stretch}_b%").into()]);
    assert!(refusal(gapped).contains("at most 1024 characters"));
    Ok(())
}

#[test]
fn like_agrees_with_its_definition() -> Result<()> {
    fn by_definition(pattern: &[char], text: &[char]) -> bool {
        match (pattern, text) {
            (['%', rest @ ..], _) => {
                (0..=text.len()).any(|skip| by_definition(rest, &text[skip..]))
            }
            ([wanted, rest @ ..], [found, after @ ..]) => {
                (*wanted == '_' || wanted.eq_ignore_ascii_case(found)) && by_definition(rest, after)
            }
            _ => pattern.is_empty() && text.is_empty(),
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut word = |letters: &[char], most| -> Vec<char> {
        (0..random.usize(..most)).map(|_| letters[random.usize(..letters.len())]).collect()
    };
    let texts: Vec<_> =
        (0..60).map(|n| word(&['a', 'A', 'b', 'é'], if n < 55 { 9 } else { 170 })).collect();
    for text in &texts {
        Product::build(|p| _ = p.code(String::from_iter(text))).save_unchecked()?;
    }
    let long = |text: &Vec<char>| [&['%'], &text[text.len() / 2..], &['_', 'a', '%']].concat();
    let long: Vec<_> =
        texts.iter().map(|text| long(&text[..text.len().saturating_sub(2)].to_vec())).collect();
    for pattern in (0..300).map(|_| word(&['a', 'B', 'é', '%', '_', 'a'], 7)).chain(long) {
        let expected = (1..).zip(&texts).filter(|(_, text)| by_definition(&pattern, text));
        let ours = Product::where_by(Product::CODE.like(String::from_iter(&pattern))).ids();
        assert_eq!(ours, expected.map(|(id, _)| id).collect::<Vec<_>>(), "{pattern:?}");
    }
    Ok(())
}
