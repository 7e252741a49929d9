//! multi_index_map, and std's own collections.

use super::workload::{Contestant, Person, RETIRED};
use multi_index_map::MultiIndexMap;
use std::collections::HashMap;

#[derive(MultiIndexMap)]
pub struct Indexed {
    #[multi_index(hashed_unique)]
    id: u64,
    #[expect(dead_code, reason = "stored, as the others store it")]
    name: String,
    #[multi_index(hashed_non_unique)]
    email: String,
    age: u8,
    #[multi_index(ordered_non_unique)]
    score: u32,
    #[multi_index(hashed_non_unique)]
    team_id: u64,
}

impl Contestant for MultiIndexIndexedMap {
    fn create(&mut self, people: &[Person]) -> Option<u64> {
        for Person { id, name, email, age, score, team_id } in people.iter().cloned() {
            self.insert(Indexed { id, name, email, age, score, team_id });
        }
        Some(self.len() as u64)
    }

    fn find(&mut self, ids: &[u64]) -> Option<u64> {
        ids.iter().map(|id| Some(u64::from(self.get_by_id(id)?.age))).sum()
    }

    fn count_by_closure(&mut self) -> Option<u64> {
        Some(self.iter().filter(|(_, p)| p.age >= RETIRED).count() as u64)
    }

    fn look_up(&mut self, emails: &[&str]) -> Option<u64> {
        emails.iter().map(|&email| Some(u64::from(self.get_by_email(email).first()?.age))).sum()
    }

    fn members(&mut self, team_ids: &[u64]) -> Option<u64> {
        Some(team_ids.iter().flat_map(|id| self.get_by_team_id(id)).map(|p| u64::from(p.age)).sum())
    }

    fn best_ten(&mut self) -> Option<u64> {
        Some(self.iter_by_score().rev().take(10).map(|p| u64::from(p.score)).sum())
    }

    fn raise_scores(&mut self, ids: &[u64]) -> Option<u64> {
        for id in ids {
            self.modify_by_id(id, |p| p.score += 1000)?;
        }
        self.best_ten()
    }

    fn destroy(&mut self, ids: &[u64]) -> Option<u64> {
        for id in ids {
            self.remove_by_id(id)?;
        }
        self.best_ten()
    }
}

/// A `HashMap` for ids and a `Vec` for scans, with no other index.
#[derive(Default)]
pub struct Std {
    by_id: HashMap<u64, Person>,
    in_order: Vec<Person>,
}

impl Contestant for Std {
    fn create(&mut self, people: &[Person]) -> Option<u64> {
        self.in_order = people.to_vec();
        self.by_id = people.iter().map(|person| (person.id, person.clone())).collect();
        None
    }

    fn find(&mut self, ids: &[u64]) -> Option<u64> {
        ids.iter().map(|id| Some(u64::from(self.by_id.get(id)?.age))).sum()
    }

    fn count_by_closure(&mut self) -> Option<u64> {
        Some(self.in_order.iter().filter(|p| p.age >= RETIRED).count() as u64)
    }
}
