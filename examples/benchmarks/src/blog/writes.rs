//! What a write in memory costs in a concurrent registry, beside an ordinary one.

use super::models::{self, ARTICLES, Article, Comment};
use super::{ROUNDS, in_turn};
use crate::report::{Outcome, figure, heading, row, timed};
use lazy_record::{Registry, Result};

const WRITES: u64 = 10_000;

/// Gives the seconds that `WRITES` writes took, each a commit of its own.
type Job = fn() -> Result<f64>;

fn create() -> Result<f64> {
    let (time, outcome) =
        timed(|| (0..WRITES).try_for_each(|seed| models::write_comment(seed).map(drop)));
    outcome.map(|()| time)
}

fn update() -> Result<f64> {
    let postpone = |seed| {
        Article::fetch(models::pick(seed, ARTICLES))?.update(|article| article.published_at += 1)
    };
    let (time, outcome) = timed(|| (0..WRITES).try_for_each(postpone));
    outcome.map(|()| time)
}

fn destroy() -> Result<f64> {
    let comments = Comment::all().limit(WRITES as usize).to_vec();
    let (time, outcome) = timed(|| comments.into_iter().try_for_each(|comment| comment.destroy()));
    outcome.map(|()| time)
}

pub fn report() -> Outcome<()> {
    let registries = [Registry::concurrent(), Registry::new()];
    for registry in &registries {
        registry.enter(models::fill)?;
    }
    heading(
        "The blog in memory: microseconds for a write (concurrent ÷ ordinary)",
        &["", "concurrent", "ordinary"],
    );
    let jobs: [(&str, Job); 3] = [
        ("create a comment", create),
        ("update an article", update),
        ("destroy a comment", destroy),
    ];
    for (label, job) in jobs {
        let times = in_turn(ROUNDS, registries.each_ref(), |registry| Ok(registry.enter(job)?))?;
        let [concurrent, ordinary] = times.map(|time| time * 1e6 / WRITES as f64);
        let beside = format!("{} ({:.2})", figure(ordinary), concurrent / ordinary);
        row(&[label.to_owned(), figure(concurrent), beside]);
    }
    let totals = || (Comment::count(), Article::all().sum(Article::PUBLISHED_AT));
    if registries[0].enter(totals) != registries[1].enter(totals) {
        return Err("the two registries differ after the same writes".into());
    }
    Ok(())
}
