use super::workload::{self, Contestant, RETIRED};
use lazy_record::lazy_record;

lazy_record! {
    struct Team {
        has_many { people: Person [inverse_of: team] }
    }

    struct Person {
        attrs { name: String, email: String, age: u8, score: u32 }
        belongs_to { team: Team }
        indexes { email, score [sorted] }
    }
}

pub struct Ours;

impl Contestant for Ours {
    fn add_teams(&mut self, count: usize) {
        for _ in 0..count {
            Team::new(|_| {}).expect("a team has no rules");
        }
    }

    fn create(&mut self, people: &[workload::Person]) -> Option<u64> {
        for person in people {
            Person::new(|p| {
                p.name(&person.name).email(&person.email);
                p.age(person.age).score(person.score).team_id(person.team_id);
            })
            .ok()?;
        }
        Some(Person::count() as u64)
    }

    fn find(&mut self, ids: &[u64]) -> Option<u64> {
        ids.iter().map(|&id| Some(u64::from(Person::find(id)?.age))).sum()
    }

    fn count_by_closure(&mut self) -> Option<u64> {
        Some(Person::where_(|p| p.age >= RETIRED).count() as u64)
    }

    fn count_by_condition(&mut self) -> Option<u64> {
        Some(Person::where_by(Person::AGE.ge(RETIRED)).count() as u64)
    }

    fn look_up(&mut self, emails: &[&str]) -> Option<u64> {
        emails
            .iter()
            .map(|&email| Some(u64::from(Person::find_by(Person::EMAIL.eq(email))?.age)))
            .sum()
    }

    fn members(&mut self, team_ids: &[u64]) -> Option<u64> {
        let ages = |team: Team| team.people().iter().map(|p| u64::from(p.age)).sum::<u64>();
        team_ids.iter().map(|&id| Team::find(id).map(ages)).sum()
    }

    fn best_ten(&mut self) -> Option<u64> {
        Some(
            Person::all()
                .order(Person::SCORE.desc())
                .limit(10)
                .iter()
                .map(|p| u64::from(p.score))
                .sum(),
        )
    }

    fn oldest_ten(&mut self) -> Option<u64> {
        Some(
            Person::all()
                .order(Person::AGE.desc())
                .limit(10)
                .iter()
                .map(|p| u64::from(p.age))
                .sum(),
        )
    }

    fn raise_scores(&mut self, ids: &[u64]) -> Option<u64> {
        for &id in ids {
            Person::find(id)?.update(|p| p.score += 1000).ok()?;
        }
        self.best_ten()
    }

    fn destroy(&mut self, ids: &[u64]) -> Option<u64> {
        for &id in ids {
            Person::find(id)?.destroy().ok()?;
        }
        self.best_ten()
    }
}
