//! `validate` and `save` give the same verdict on generated builders, in the same words.
//!
//! The models have no hooks that change the verdict of `save`, which is the exception in the guide.

use crate::registry_kind::RegistryKind;
use fastrand::Rng;
use lazy_record::{Error, Model, Result, lazy_record};
use std::collections::BTreeSet;

macro_rules! club_models {
    ($($table:tt)*) => {
        lazy_record! {
            struct Club {
                attrs { name: String }
                validates { name: [presence()] }
                belongs_to { parent: Club [optional] }
                has_one { flag: Flag [inverse_of: club], captain: Member }
                has_many {
                    branches: Club [inverse_of: parent, dependent: restrict],
                    members: Member [inverse_of: club],
                    guests: Member,
                    tickets: Ticket [inverse_of: club, dependent: destroy],
                    visitors: Member [through: tickets.member],
                    remarks: Remark [inverse_of: subject, dependent: nullify],
                }
                $($table)*
            }

            struct Member {
                attrs { name: String, number: Option<u8> [key], is_senior: bool }
                validates {
                    name: [presence(), uniqueness().scope(Member::CLUB_ID).ignore_case()],
                    club_id: [presence()] if |m| m.is_senior,
                }
                belongs_to { club: Club [optional] }
                has_one { captain_of: Club [inverse_of: captain] }
                has_many { hosts: Club [inverse_of: guests], tickets: Ticket [inverse_of: member] }
                hooks { before_validation(m) { m.name = m.name.trim().to_owned(); } }
                $($table)*
            }

            struct Flag { belongs_to { club: Club } $($table)* }

            struct Ticket {
                validates { member_id: [uniqueness().scope(Ticket::CLUB_ID), other_than(3)] }
                belongs_to { club: Club, member: Member }
                $($table)*
            }

            enum Subject { Club, Member }

            struct Remark {
                attrs { text: String }
                validates { text: [presence(), uniqueness().scope(Remark::SUBJECT_ID)] }
                belongs_to { subject: Subject [polymorphic] }
                $($table)*
            }
        }
    };
}

#[cfg(feature = "sqlite")]
club_models!(table {});
#[cfg(not(feature = "sqlite"))]
club_models!();

/// Every record that has been seen, with those that are gone since.
#[derive(Default)]
struct Known {
    clubs: Vec<Club>,
    members: Vec<Member>,
    flags: Vec<Flag>,
    tickets: Vec<Ticket>,
    remarks: Vec<Remark>,
}

fn learn<M: Model + PartialEq>(known: &mut Vec<M>, records: impl IntoIterator<Item = M>) {
    for record in records {
        if !known.contains(&record) {
            known.push(record);
        }
    }
}

impl Known {
    fn refresh(&mut self) {
        learn(&mut self.clubs, Club::all());
        learn(&mut self.members, Member::all());
        learn(&mut self.flags, Flag::all());
        learn(&mut self.tickets, Ticket::all());
        learn(&mut self.remarks, Remark::all());
    }
}

struct Generator<'k> {
    rng: &'k mut Rng,
    known: &'k Known,
    /// How many more records may be nested.
    budget: u8,
}

impl<'k> Generator<'k> {
    fn text(&mut self) -> &'static str {
        self.rng.choice(["", "a", "A", " a", "b", "c", "d", "e", "f", "g"]).unwrap()
    }

    fn one<M>(&mut self, records: &'k [M]) -> Option<&'k M> {
        self.rng.choice(records)
    }

    fn some<M>(&mut self, records: &'k [M]) -> Vec<&'k M> {
        (0..self.rng.u8(..3)).filter_map(|_| self.one(records)).collect()
    }

    fn may_nest(&mut self) -> bool {
        let has_budget = self.budget > 0;
        self.budget = self.budget.saturating_sub(1);
        has_budget
    }

    fn club(&mut self, club: &mut ClubBuilder) {
        let known = self.known;
        club.name(self.text());
        for _ in 0..self.rng.u8(..4) {
            match self.rng.u8(..20) {
                0 => _ = club.id(self.rng.u64(1..20)),
                1 => _ = club.parent(self.one(&known.clubs)),
                2 => _ = club.flag(self.one(&known.flags)),
                3 => _ = club.captain(self.one(&known.members)),
                4 => _ = club.branches(self.some(&known.clubs)),
                5 => _ = club.members(self.some(&known.members)),
                6 => _ = club.guests(self.some(&known.members)),
                7 => _ = club.tickets(self.some(&known.tickets)),
                8 => _ = club.visitors(self.some(&known.members)),
                9 => _ = club.remarks(self.some(&known.remarks)),
                10 => {
                    for member in self.some(&known.members) {
                        club.members.push(member);
                    }
                }
                _ if !self.may_nest() => {}
                11 => club.parent.build(|c| self.club(c)),
                12 => club.flag.build(|_| {}),
                13 => club.captain.build(|m| self.member(m)),
                14 => _ = club.branches.build(|c| self.club(c)),
                15 => _ = club.guests.build(|m| self.member(m)),
                16 => _ = club.tickets.build(|t| self.ticket(t)),
                17 => _ = club.visitors.build(|m| self.member(m)),
                18 => _ = club.remarks.build(|r| _ = r.text(self.text())),
                _ => _ = club.members.build(|m| self.member(m)),
            }
        }
    }

    fn member(&mut self, member: &mut MemberBuilder) {
        let known = self.known;
        member.name(self.text());
        for _ in 0..self.rng.u8(..4) {
            match self.rng.u8(..11) {
                0 => member.number = Some(self.rng.u8(..4)),
                1 => member.is_senior = true,
                2 => _ = member.club(self.one(&known.clubs)),
                3 => _ = member.club_id(self.rng.u64(1..8)),
                4 => member.club_id = Some(self.rng.u64(1..8)),
                5 => _ = member.captain_of(self.one(&known.clubs)),
                6 => _ = member.hosts(self.some(&known.clubs)),
                7 => _ = member.tickets(self.some(&known.tickets)),
                _ if !self.may_nest() => {}
                8 => _ = member.hosts.build(|c| self.club(c)),
                9 => _ = member.tickets.build(|t| self.ticket(t)),
                _ => member.club.build(|c| self.club(c)),
            }
        }
    }

    fn ticket(&mut self, ticket: &mut TicketBuilder) {
        let known = self.known;
        ticket.club(self.one(&known.clubs)).member(self.one(&known.members));
        if self.rng.u8(..3) == 0 && self.may_nest() {
            ticket.member.build(|m| self.member(m));
        }
    }
}

fn snapshot() -> String {
    // By id, since that is the order in which a file is read.
    let mut lines = vec![
        Club::all().order(Club::ID).inspect(),
        Member::all().inspect(),
        Flag::all().inspect(),
        Ticket::all().inspect(),
        Remark::all().inspect(),
    ];
    for club in Club::all().order(Club::ID) {
        lines.push(format!("{:?} {:?}", club.guests().ids(), club.captain()));
    }
    lines.join("\n")
}

/// Edits a record or builds a new one, and returns what `validate` and then `save` said.
macro_rules! verdicts {
    ($generator:ident.$fill:ident, $Model:ident, $records:ident) => {{
        let known = $generator.known;
        let edited = $generator.one(&known.$records).filter(|_| $generator.rng.bool());
        // Mostly the current version, but now and then a stale one.
        let current = edited.and_then(|record| $Model::find(record.id()));
        let edited = if $generator.rng.u8(..10) == 0 { edited.cloned() } else { current };
        let mut builder = edited.map_or_else(|| $Model::build(|_| {}), |record| record.edit());
        $generator.$fill(&mut builder);

        let before = snapshot();
        let validated = builder.validate();
        assert_eq!(snapshot(), before, "`validate` left a trace");
        (validated, builder.save().map(drop))
    }};
}

/// The name of the variant, or "Ok".
fn kind_of(verdict: &Result<()>) -> String {
    let Err(error) = verdict else { return "Ok".to_owned() };
    format!("{error:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

/// Returns the kinds of verdict that it met.
fn run(seed: u64) -> BTreeSet<String> {
    let mut rng = Rng::with_seed(seed);
    let mut known = Known::default();
    let mut kinds = BTreeSet::new();
    // Saved, and invalid.
    Member::build(|_| {}).save_unchecked().unwrap();
    Club::build(|_| {}).save_unchecked().unwrap();
    Remark::build(|_| {}).save_unchecked().unwrap();
    for step in 0..40 {
        known.refresh();
        let mut generator = Generator { rng: &mut rng, known: &known, budget: 4 };
        let (validated, saved) = match generator.rng.u8(..5) {
            0 => verdicts!(generator.ticket, Ticket, tickets),
            1 | 2 => verdicts!(generator.member, Member, members),
            _ => verdicts!(generator.club, Club, clubs),
        };
        kinds.insert(kind_of(&saved));
        assert_eq!(
            validated.as_ref().map_err(Error::to_string),
            saved.as_ref().map_err(Error::to_string),
            "seed {seed}, step {step}"
        );
    }
    kinds
}

#[test]
fn validate_and_save_agree() {
    let mut kinds = BTreeSet::new();
    for (seed, registry_kind) in RegistryKind::share_out(0..100) {
        kinds.append(&mut registry_kind.empty().enter(|| run(seed)));
    }
    let expected =
        ["Ok", "Invalid", "Destroyed", "DuplicateId", "Link", "Orphaned", "Restricted", "Stale"];
    for kind in expected {
        assert!(kinds.contains(kind), "no builder led to {kind}, only to {kinds:?}");
    }
}

#[cfg(feature = "sqlite")]
#[test]
fn validate_and_save_agree_in_a_file() -> Result<()> {
    for (seed, kind) in RegistryKind::share_out(100..110) {
        let file = crate::scratch::Scratch::new();
        let in_memory = kind.options().open::<Club>(&file)?.registry().enter(|| {
            run(seed);
            snapshot()
        });
        let reopened = kind.options().open::<Club>(&file)?.registry().enter(snapshot);
        assert_eq!(reopened, in_memory);
    }
    Ok(())
}
