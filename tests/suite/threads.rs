use lazy_record::{Registry, Result, lazy_record, transaction};
use std::sync::Barrier;
use std::thread;

lazy_record! {
    struct Account {
        attrs { name: Option<String>, balance: i64 }
        validates { name: [uniqueness()], balance: [greater_than_or_equal_to(0)] }
        has_many { payees: Account }
    }
}

fn on_eight_threads<T: Send>(work: impl Fn(u64) -> T + Sync) -> Vec<T> {
    let (registry, start) = (Registry::current(), Barrier::new(8));
    let run = |seed| {
        start.wait();
        registry.enter(|| work(seed))
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..8).map(|seed| scope.spawn(move || run(seed))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn transfers_keep_the_total() {
    for _ in 0..5 {
        Account::new(|a| a.balance = 100).unwrap();
    }
    let refused = on_eight_threads(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut transfer = || {
            let amount = random.i64(1..80);
            Account::fetch(random.u64(1..=5))?.update(|a| a.balance += amount)?;
            thread::yield_now();
            Account::fetch(random.u64(1..=5))?.update(|a| a.balance -= amount)
        };
        let mut refused = 0;
        for _ in 0..300 {
            refused += usize::from(transaction(&mut transfer).is_err());
            assert_eq!(Account::all().sum(Account::BALANCE), 500);
        }
        refused
    });
    assert!((1..2400).contains(&refused.iter().sum::<usize>()));
}

#[test]
fn a_race_for_a_unique_value_has_one_winner() {
    for round in 0..30 {
        let wins = on_eight_threads(|_| Account::new(|a| _ = a.name(round.to_string())).is_ok());
        assert_eq!(wins.iter().filter(|&&won| won).count(), 1);
    }
    let found = on_eight_threads(|_| {
        Account::where_by(Account::NAME.eq("x")).first_or_create(|_| {}).unwrap().id()
    });
    assert_eq!(found, [31; 8]);
}

#[test]
fn what_users_hold_can_cross_threads() {
    fn shareable<T: Send + Sync>(value: T) -> T {
        value
    }
    let account = Account::new(|_| {}).unwrap();
    let held = shareable((
        account.payees(),
        account.edit(),
        Account::all(),
        Account::ID.eq(1),
        Account::fetch(9),
    ));
    assert_eq!(thread::spawn(move || held.2.where_by(held.3).count()).join().unwrap(), 1);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn each_task_keeps_its_registry_across_awaits() -> Result<()> {
    let task = |count| async move {
        Account::new(|_| {})?;
        lazy_record::reset();
        let mut held = Account::new(|_| {})?;
        for _ in 0..count {
            tokio::task::yield_now().await;
            held.payees().push(&Account::new(|_| {})?)?;
            held.update(|a| a.balance += 1)?;
        }
        assert_eq!(Account::count(), count + 1);
        Result::Ok(held)
    };
    let tasks: Vec<_> =
        (0..32).map(|count| tokio::spawn(Registry::new().enter_async(task(count)))).collect();
    for (count, task) in tasks.into_iter().enumerate() {
        let held: Result<Account> = task.await.unwrap();
        assert_eq!(held?.payees().count(), count);
    }
    assert_eq!(Account::count(), 0);
    Ok(())
}
