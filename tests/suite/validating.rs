//! `validate` gives the verdict of `save`, and leaves no trace.

use crate::refusal;
use lazy_record::testing::sequence;
use lazy_record::{Error, Result, lazy_record, observe};

lazy_record! {
    struct Team {
        has_one { coach: Coach [inverse_of: team] }
        has_many {
            players: Player [inverse_of: team],
            fans: Player,
            deals: Deal [inverse_of: team],
            sponsors: Sponsor [through: deals.sponsor],
            lockers: Locker [inverse_of: team, dependent: destroy],
        }
    }

    struct Player {
        attrs { name: String }
        validates { name: [presence(), uniqueness().scope(Player::TEAM_ID)] }
        belongs_to { team: Team [optional] }
        hooks {
            validate(p, errors) {
                if p.name == "star" && p.saved_record().is_some() && Player::TEAM.of(p).is_none() {
                    errors.add("team", "is needed");
                }
            }
            before_update(_) { sequence("hooks"); }
            after_save(_) { sequence("hooks"); }
            after_rollback(_) { sequence("hooks"); }
        }
    }

    struct Coach { belongs_to { team: Team } }

    struct Sponsor {}

    struct Deal {
        attrs { token: u64 [key] }
        validates { sponsor_id: [other_than(2)] }
        belongs_to { team: Team, sponsor: Sponsor }
        hooks { before_create(d) { d.token = sequence("token"); } }
    }

    struct Locker {
        belongs_to { team: Team }
        has_many { boots: Boot [inverse_of: locker] }
        hooks { before_destroy(l) { l.boots().destroy_all()?; } }
    }

    struct Boot { belongs_to { locker: Locker } }
}

/// The message with which both refuse.
#[track_caller]
fn shared_refusal(builder: TeamBuilder) -> String {
    let message = refusal(builder.validate());
    assert_eq!(refusal(builder.save()), message);
    message
}

fn edit(team: &Team, change: impl FnOnce(&mut TeamBuilder)) -> TeamBuilder {
    let mut builder = team.edit();
    change(&mut builder);
    builder
}

#[test]
fn an_invalid_saved_record_fails_where_linking_updates_it() -> Result<()> {
    let nameless = Player::build(|_| {}).save_unchecked()?;
    let message = "Validation failed: players[0].name must be given";
    assert_eq!(shared_refusal(Team::build(|t| _ = t.players.push(&nameless))), message);
    assert_eq!(shared_refusal(Team::build(|t| _ = t.players([&nameless]))), message);

    let deeper = Coach::build(|c| c.team.build(|t| _ = t.players.push(&nameless)));
    assert_eq!(refusal(deeper.validate()), "Validation failed: team.players[0].name must be given");

    let listing = Team::build(|t| _ = t.fans.push(&nameless));
    listing.validate()?;
    assert_eq!(listing.save()?.fans().count(), 1);
    Ok(())
}

#[test]
fn a_saved_record_is_judged_under_its_new_owner() -> Result<()> {
    let team = Team::new(|t| _ = t.players.build(|p| _ = p.name("Jo")))?;
    let namesake = Player::new(|p| _ = p.name("Jo"))?;
    assert!(shared_refusal(edit(&team, |t| _ = t.players.push(&namesake))).contains("taken"));

    let star = Player::new(|p| _ = p.name("star"))?;
    assert!(star.edit().validate().is_err());
    Team::build(|t| _ = t.players.push(&star)).validate()
}

#[test]
fn what_cannot_be_linked_or_let_go_fails() -> Result<()> {
    let team = Team::new(|t| t.coach.build(|_| {}))?;
    assert!(matches!(edit(&team, |t| _ = t.coach(None)).validate(), Err(Error::Orphaned { .. })));

    let gone = Player::new(|p| _ = p.name("Jo"))?;
    gone.destroy()?;
    let listing = edit(&team, |t| _ = t.fans.push(&gone));
    assert!(matches!(listing.validate(), Err(Error::Destroyed { .. })));

    let sponsors = [Sponsor::new(|_| {})?, Sponsor::new(|_| {})?];
    let message = shared_refusal(edit(&team, |t| _ = t.sponsors(&sponsors)));
    assert!(message.contains("sponsors[1].sponsor_id must be other than 2"), "{message}");
    Ok(())
}

#[test]
fn a_stale_edit_and_a_taken_id_fail() -> Result<()> {
    let mut team = Team::new(|_| {})?;
    let stale = team.edit();
    team.update(|_| {})?;
    assert!(matches!(stale.validate(), Err(Error::Stale { .. })));
    assert!(matches!(Team::build(|t| _ = t.id(1)).validate(), Err(Error::DuplicateId { .. })));
    Ok(())
}

#[test]
fn validating_runs_no_other_hook_and_leaves_no_trace() -> Result<()> {
    let player = Player::new(|p| _ = p.name("Jo"))?;
    let _guard = observe::<Player>(|_, _| _ = sequence("hooks"));
    let before = sequence("hooks");
    let builder = Team::build(|t| _ = t.players.push(&player).build(|p| _ = p.name("Al")));
    builder.validate()?;

    assert_eq!(sequence("hooks"), before + 1);
    assert_eq!([Team::count(), Player::count()], [0, 1]);
    player.edit().save()?;
    let team = builder.save()?;
    assert_eq!(team.id(), 1);
    assert_eq!(team.players().ids(), [1, 2]);
    Ok(())
}

#[test]
fn what_a_skipped_hook_may_put_right_does_not_fail() -> Result<()> {
    let sponsors = [Sponsor::new(|_| {})?, Sponsor::new(|s| _ = s.id(3))?];
    let builder = Team::build(|t| {
        t.sponsors(&sponsors);
        t.lockers.build(|l| _ = l.boots.build(|_| {}));
    });
    builder.validate()?;
    let team = builder.save()?;

    let emptying = edit(&team, |t| _ = t.lockers(Locker::all().none()));
    emptying.validate()?;
    emptying.save()?;
    assert_eq!([Deal::count(), Locker::count(), Boot::count()], [2, 0, 0]);
    Ok(())
}

#[test]
fn inside_a_query_only_the_builders_are_checked() -> Result<()> {
    let nameless = Player::build(|_| {}).save_unchecked()?;
    let linking = Player::where_(|p| Team::build(|t| _ = t.players.push(p)).validate().is_ok());
    assert_eq!(linking.ids(), [nameless.id()]);
    let nesting =
        Player::where_(|_| Team::build(|t| _ = t.players.build(|_| {})).validate().is_ok());
    assert!(nesting.is_empty());
    Ok(())
}
