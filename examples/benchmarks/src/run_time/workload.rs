//! The data, and the operations that every contestant answers.

pub const TEAM_SIZE: usize = 10;
pub const RETIRED: u8 = 65;

#[derive(Clone, Debug)]
pub struct Person {
    pub id: u64,
    pub name: String,
    /// Has an equality index.
    pub email: String,
    pub age: u8,
    /// Has a sorted index.
    pub score: u32,
    /// A foreign key, with an index.
    pub team_id: u64,
}

/// A well-mixed number for each seed, the same in every run.
pub fn scatter(seed: u64) -> u64 {
    let mixed = (seed ^ seed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ mixed >> 31
}

pub fn people(count: usize) -> Vec<Person> {
    let person = |id: u64| Person {
        id,
        name: format!("Person {id}"),
        email: format!("person{id}@home"),
        age: (scatter(id) % 100) as u8,
        score: (scatter(!id) % 1_000_000) as u32,
        team_id: 1 + scatter(id << 32) % (count / TEAM_SIZE) as u64,
    };
    (1..=count as u64).map(person).collect()
}

/// Each method returns a number that all contestants must agree on, or `None` to sit it out.
pub trait Contestant {
    fn add_teams(&mut self, _count: usize) {}
    fn create(&mut self, people: &[Person]) -> Option<u64>;
    fn find(&mut self, ids: &[u64]) -> Option<u64>;
    fn count_by_closure(&mut self) -> Option<u64>;
    fn count_by_condition(&mut self) -> Option<u64> {
        self.count_by_closure()
    }
    fn look_up(&mut self, _emails: &[&str]) -> Option<u64> {
        None
    }
    fn members(&mut self, _team_ids: &[u64]) -> Option<u64> {
        None
    }
    /// The sum of the ten highest scores.
    fn best_ten(&mut self) -> Option<u64> {
        None
    }
    /// The sum of the ten highest ages, which have no index.
    fn oldest_ten(&mut self) -> Option<u64> {
        None
    }
    fn raise_scores(&mut self, _ids: &[u64]) -> Option<u64> {
        None
    }
    fn destroy(&mut self, _ids: &[u64]) -> Option<u64> {
        None
    }
}
