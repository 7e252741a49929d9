//! Many threads write and read at random. Each read must equal some commit, and never an older one
//! than its thread has seen.
//!
//! A seed fixes each thread's choices, but not the order in which the threads run.

use crate::threads::{finish, in_a_read, on_concurrent, start};
use crate::{Book, Genre, Shelf};
use fastrand::Rng;
use lazy_record::{Error, Result, transaction};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

const SHELVES: u64 = 3;
const GENRES: u32 = 3;
const TITLES: u32 = 200;
const MOST_PAGES: u32 = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
struct PlainBook {
    title: u32,
    pages: u32,
    genre: Genre,
    shelf: u64,
}

/// What the registry should hold.
#[derive(Clone, Default)]
struct Plain {
    books: BTreeMap<u64, PlainBook>,
    /// Pairs of a shelf and a book, in the order in which they were made.
    picks: Vec<(u64, u64)>,
}

impl Plain {
    fn ids(&self, is_wanted: impl Fn(&PlainBook) -> bool) -> Vec<u64> {
        self.books.iter().filter(|(_, book)| is_wanted(book)).map(|(id, _)| *id).collect()
    }
}

/// One query, and so one read.
#[derive(Clone, Copy, Debug)]
enum Question {
    Rows,
    OfGenre(Genre),
    WithTitle(u32),
    OnShelf(u64),
    Picks(u64),
    /// If it is asked often, the library adds an index.
    ShortestOfGenre(Genre),
    /// A scan of cached numbers, since a negation uses no index.
    NotOfLength(u32),
    SumOfPages,
}

impl Question {
    fn choose(random: &mut Rng) -> Self {
        match random.u8(..8) {
            0 => Self::Rows,
            1 => Self::OfGenre(Genre(random.u32(..GENRES))),
            2 => Self::WithTitle(random.u32(..TITLES)),
            3 => Self::OnShelf(random.u64(1..=SHELVES)),
            4 => Self::Picks(random.u64(1..=SHELVES)),
            5 => Self::ShortestOfGenre(Genre(random.u32(..GENRES))),
            6 => Self::NotOfLength(random.u32(..MOST_PAGES)),
            _ => Self::SumOfPages,
        }
    }

    fn ask(self) -> Vec<u64> {
        match self {
            Self::Rows => Book::all().iter().flat_map(|b| [b.id(), b.pages.into()]).collect(),
            Self::OfGenre(genre) => Book::where_by(Book::GENRE.eq(genre)).ids(),
            Self::WithTitle(title) => Book::where_by(Book::TITLE.eq(title.to_string())).ids(),
            Self::OnShelf(shelf) => Shelf::fetch(shelf).unwrap().books().ids(),
            Self::Picks(shelf) => Shelf::fetch(shelf).unwrap().picks().ids(),
            Self::ShortestOfGenre(genre) => {
                Book::where_by(Book::GENRE.eq(genre)).order(Book::PAGES).limit(3).ids()
            }
            Self::NotOfLength(pages) => Book::where_by(!Book::PAGES.eq(pages)).ids(),
            Self::SumOfPages => vec![Book::all().sum(Book::PAGES).try_into().unwrap()],
        }
    }

    fn answer_in(self, plain: &Plain) -> Vec<u64> {
        match self {
            Self::Rows => plain.books.iter().flat_map(|(id, b)| [*id, b.pages.into()]).collect(),
            Self::OfGenre(genre) => plain.ids(|book| book.genre == genre),
            Self::WithTitle(title) => plain.ids(|book| book.title == title),
            Self::OnShelf(shelf) => plain.ids(|book| book.shelf == shelf),
            Self::Picks(shelf) => {
                plain.picks.iter().filter(|(owner, _)| *owner == shelf).map(|(_, id)| *id).collect()
            }
            Self::ShortestOfGenre(genre) => {
                let mut ids = plain.ids(|book| book.genre == genre);
                ids.sort_by_key(|id| plain.books[id].pages);
                ids.truncate(3);
                ids
            }
            Self::NotOfLength(pages) => plain.ids(|book| book.pages != pages),
            Self::SumOfPages => vec![plain.books.values().map(|book| u64::from(book.pages)).sum()],
        }
    }
}

/// Makes one change to both.
fn write(random: &mut Rng, plain: &mut Plain) -> Result<()> {
    let new = PlainBook {
        title: random.u32(..TITLES),
        pages: random.u32(..MOST_PAGES),
        genre: Genre(random.u32(..GENRES)),
        shelf: random.u64(1..=SHELVES),
    };
    let fill = |b: &mut crate::BookBuilder| {
        b.title(new.title.to_string()).pages(new.pages).genre(new.genre).shelf_id(Some(new.shelf));
    };
    let holder = plain.ids(|book| book.title == new.title).pop();
    match (random.u8(..8), random.choice(plain.books.keys().copied())) {
        (0, Some(id)) => {
            Book::fetch(id)?.destroy()?;
            plain.books.remove(&id);
            plain.picks.retain(|(_, picked)| *picked != id);
        }
        (1 | 2, Some(id)) => {
            let picks = Shelf::fetch(new.shelf)?.picks();
            if plain.picks.contains(&(new.shelf, id)) {
                picks.remove(&Book::fetch(id)?)?;
                plain.picks.retain(|pick| *pick != (new.shelf, id));
            } else {
                picks.push(&Book::fetch(id)?)?;
                plain.picks.push((new.shelf, id));
            }
        }
        (3 | 4, Some(id)) => {
            let is_saved = Book::fetch(id)?.update(fill).is_ok();
            assert_eq!(is_saved, holder.is_none_or(|holder| holder == id));
            if is_saved {
                plain.books.insert(id, new);
            }
        }
        _ => {
            let created = Book::new(fill);
            assert_eq!(created.is_ok(), holder.is_none());
            if let Ok(created) = created {
                plain.books.insert(created.id(), new);
            }
        }
    }
    Ok(())
}

#[derive(Default)]
struct History {
    /// A writer adds its state as the last step of its transaction, before anyone can read it.
    commits: Mutex<Vec<Arc<Plain>>>,
    /// The newest commit whose write has returned. No read that starts later may be older.
    returned: AtomicUsize,
    is_over: AtomicBool,
}

impl History {
    fn transact(&self, random: &mut Rng) {
        let outcome = transaction(|| {
            let mut plain = Plain::clone(self.commits.lock().unwrap().last().unwrap());
            for _ in 0..random.u8(1..5) {
                write(random, &mut plain).unwrap();
                let question = Question::choose(random);
                assert_eq!(question.ask(), question.answer_in(&plain), "{question:?}");
            }
            if random.u8(..4) == 0 {
                return Err(Error::abort("at random"));
            }
            let mut commits = self.commits.lock().unwrap();
            commits.push(Arc::new(plain));
            Ok(commits.len() - 1)
        });
        match outcome {
            Ok(commit) => _ = self.returned.fetch_max(commit, SeqCst),
            Err(error) => assert!(error.to_string().contains("at random"), "{error}"),
        }
    }

    /// Returns the oldest commit that the read can have seen.
    fn check_a_read(&self, random: &mut Rng, seen: usize) -> usize {
        let oldest = seen.max(self.returned.load(SeqCst));
        let count = if random.u8(..4) == 0 { 6 } else { 1 };
        let questions: Vec<Question> = (0..count).map(|_| Question::choose(random)).collect();
        let ask_all = || questions.iter().map(|question| question.ask()).collect::<Vec<_>>();
        let answers = if count == 1 { ask_all() } else { in_a_read(ask_all) };

        let candidates = self.commits.lock().unwrap()[oldest..].to_vec();
        let fits = |plain: &Arc<Plain>| {
            questions.iter().map(|question| question.answer_in(plain)).eq(answers.iter().cloned())
        };
        match candidates.iter().position(fits) {
            Some(place) => oldest + place,
            None => panic!("no commit since {oldest} answers {questions:?} with {answers:?}"),
        }
    }
}

fn run(seed: u64) -> Result<()> {
    let mut random = Rng::with_seed(seed);
    let mut plain = Plain::default();
    for _ in 0..SHELVES {
        Shelf::new(|_| {})?;
    }
    // More than one page of rows.
    while plain.books.len() < 70 {
        write(&mut random, &mut plain)?;
    }
    let history = Arc::new(History::default());
    history.commits.lock().unwrap().push(Arc::new(plain));

    let mut readers = Vec::new();
    for _ in 0..5 {
        let history = history.clone();
        let mut random = random.fork();
        readers.push(start(move || {
            let mut seen = history.check_a_read(&mut random, 0);
            while !history.is_over.load(SeqCst) {
                seen = history.check_a_read(&mut random, seen);
                std::thread::yield_now();
            }
        }));
    }
    let mut writers = Vec::new();
    for _ in 0..3 {
        let history = history.clone();
        let mut random = random.fork();
        writers.push(start(move || {
            let mut seen = 0;
            for _ in 0..60 {
                history.transact(&mut random);
                seen = history.check_a_read(&mut random, seen);
            }
        }));
    }

    let outcomes: Vec<_> = writers.into_iter().map(|writer| writer.join()).collect();
    history.is_over.store(true, SeqCst);
    readers.into_iter().for_each(finish);
    assert!(outcomes.iter().all(|outcome| outcome.is_ok()), "a writer has failed");
    assert!(history.returned.load(SeqCst) > 100);
    Ok(())
}

#[test]
fn each_read_equals_a_commit_and_never_an_older_one() {
    for seed in 0..4 {
        println!("seed {seed}");
        on_concurrent(move || run(seed));
    }
}
