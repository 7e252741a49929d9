//! The models under test, and what their records hold, read without any JSON code.

use super::world::{Snapshot, sorted};
use lazy_record::json::{load, load_at, load_jsonapi, to_string_with};
use lazy_record::{Result, lazy_record};
use serde_json::{Value, json};

lazy_record! {
    struct Team {
        attrs { uid: String [key], display_name: String }
        has_many {
            members: User [inverse_of: team, dependent: nullify],
            pinned_posts: Post,
            member_posts: Post [through: members.posts],
        }
        json { uid: "id", pinned_posts [append] }
    }

    struct User {
        attrs { full_name: String, age: Option<u8>, level: u8 = 3, city: Option<String> }
        belongs_to { team: Team [optional], mentor: User [optional] }
        has_one { profile: Profile [inverse_of: user, dependent: destroy] }
        has_many {
            posts: Post [inverse_of: author],
            vehicles: Vehicle [polymorphic, inverse_of: owner, dependent: destroy],
            badges: Badge [inverse_of: holder, dependent: restrict],
            memberships: Membership [inverse_of: user, dependent: destroy],
            clubs: Club [through: memberships.club],
        }
        json { city: at("/address/city"), mentor [if_known] }
    }

    struct Post {
        attrs { title: String, view_count: Option<u8> }
        belongs_to { author: User [optional], place: Place [optional] }
        has_one { cover: Image [dependent: destroy] }
        has_many {
            labels: Label,
            watchers: User,
            replies: Reply [inverse_of: post, dependent: destroy],
            votes: Vote [inverse_of: post],
            images: Image [dependent: destroy],
            stops: Place,
            line_items: Line [inverse_of: post, dependent: destroy],
        }
        json {
            title: "headline",
            labels: at("/labels/edges/*/node"),
            watchers [if_known],
            replies [append],
        }
    }

    struct Label {
        attrs { word: String [key], colour: Option<String> }
        has_many { posts: Post [inverse_of: labels] }
        json { tag = "__typename", name = "Tag" | "tags" }
    }

    enum Vehicle {
        attrs { plate: String }
        belongs_to { owner: User [optional] }
        json { tag = "kind" }
        descendants {
            struct Car { attrs { door_count: u8 = 3 } json { name = "auto" | "autos" } }
            struct Bike {}
        }
    }

    struct Club { attrs { motto: String } json { name = "t5" } }
    struct Membership { belongs_to { user: User, club: Club } json {} }
    struct Profile { attrs { bio: String } belongs_to { user: User } json {} }
    struct Badge { attrs { title: String } belongs_to { holder: User } json {} }
    struct Reply { attrs { body: String } belongs_to { post: Post } json {} }
    struct Vote { attrs { weight: u8 = 3 } belongs_to { post: Post } json {} }

    struct Image { attrs { text: String } json {} }
    struct Place { attrs { text: String } json {} }
    struct Line { attrs { text: String } belongs_to { post: Post } json {} }
}

/// The function that is to read a document.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Load,
    LoadAt(&'static str),
    LoadJsonApi,
}

/// Loads `text`, and gives the names of the records that the call returned.
pub fn load_table(table: &str, call: Call, text: &str) -> Result<Vec<String>> {
    macro_rules! load_as {
        ($model:ty) => {
            match call {
                Call::Load => load::<$model>(text),
                Call::LoadAt(pointer) => load_at::<$model>(text, pointer),
                Call::LoadJsonApi => load_jsonapi::<$model>(text),
            }?
        };
    }
    let by_id = |id: u64| format!("{table} {id}");
    Ok(match table {
        "Team" => load_as!(Team).iter().map(|team| team_name(&team)).collect(),
        "Label" => load_as!(Label).iter().map(|label| label_name(&label)).collect(),
        "Vehicle" => load_as!(Vehicle).map(|vehicle| by_id(vehicle.id())).collect(),
        "User" => load_as!(User).ids().into_iter().map(by_id).collect(),
        "Post" => load_as!(Post).ids().into_iter().map(by_id).collect(),
        "Profile" => load_as!(Profile).ids().into_iter().map(by_id).collect(),
        "Badge" => load_as!(Badge).ids().into_iter().map(by_id).collect(),
        "Reply" => load_as!(Reply).ids().into_iter().map(by_id).collect(),
        _ => panic!("no document has a {table} at its top level"),
    })
}

fn team_name(team: &Team) -> String {
    format!("Team {}", team.uid)
}

fn label_name(label: &Label) -> String {
    format!("Label {}", label.word)
}

fn name(table: &str, id: Option<u64>) -> Value {
    json!(id.map(|id| format!("{table} {id}")))
}

fn names(table: &str, ids: Vec<u64>) -> Vec<Value> {
    ids.into_iter().map(|id| name(table, Some(id))).collect()
}

fn texts(texts: Vec<String>) -> Vec<Value> {
    texts.into_iter().map(Value::from).collect()
}

/// Every record, in the form of `World::snapshot`.
pub fn snapshot() -> Snapshot {
    let mut rows = Snapshot::new();
    for team in Team::all().iter() {
        let row = json!({
            "display_name": team.display_name,
            "pinned_posts": names("Post", team.pinned_posts().ids()),
        });
        rows.insert(team_name(&team), row);
    }
    for user in User::all().iter() {
        let clubs = user.memberships().pluck(Membership::CLUB_ID);
        let row = json!({
            "full_name": user.full_name,
            "age": user.age,
            "level": user.level,
            "city": user.city,
            "team": user.team().as_ref().map(team_name),
            "mentor": name("User", user.mentor_id),
            "clubs": sorted(clubs.into_iter().map(|id| name("Club", id)).collect()),
        });
        rows.insert(format!("User {}", user.id()), row);
    }
    for post in Post::all().iter() {
        let labels = post.labels().iter().map(|label| json!(label_name(&label))).collect();
        let row = json!({
            "title": post.title,
            "view_count": post.view_count,
            "author": name("User", post.author_id),
            "labels": sorted(labels),
            "watchers": names("User", post.watchers().ids()),
            "place": Vec::from_iter(post.place().map(|place| place.text.clone())),
            "cover": Vec::from_iter(post.cover().map(|image| image.text.clone())),
            "images": post.images().pluck(Image::TEXT),
            "stops": post.stops().pluck(Place::TEXT),
            "line_items": sorted(texts(post.line_items().pluck(Line::TEXT))),
        });
        rows.insert(format!("Post {}", post.id()), row);
    }
    for label in Label::all().iter() {
        rows.insert(label_name(&label), json!({"colour": label.colour}));
    }
    for car in Car::all().iter() {
        let owner = name("User", car.owner_id);
        let row = json!({"plate": car.plate, "door_count": car.door_count, "owner": owner});
        rows.insert(format!("Vehicle {}", car.id()), row);
    }
    for bike in Bike::all().iter() {
        let row = json!({"plate": bike.plate, "owner": name("User", bike.owner_id)});
        rows.insert(format!("Vehicle {}", bike.id()), row);
    }
    for club in Club::all().iter() {
        rows.insert(format!("Club {}", club.id()), json!({"motto": club.motto}));
    }
    for profile in Profile::all().iter() {
        let row = json!({"bio": profile.bio, "user": name("User", profile.user_id)});
        rows.insert(format!("Profile {}", profile.id()), row);
    }
    for badge in Badge::all().iter() {
        let row = json!({"title": badge.title, "holder": name("User", badge.holder_id)});
        rows.insert(format!("Badge {}", badge.id()), row);
    }
    for reply in Reply::all().iter() {
        let row = json!({"body": reply.body, "post": name("Post", reply.post_id)});
        rows.insert(format!("Reply {}", reply.id()), row);
    }
    for vote in Vote::all().iter() {
        let row = json!({"weight": vote.weight, "post": name("Post", vote.post_id)});
        rows.insert(format!("Vote {}", vote.id()), row);
    }
    rows.insert("Image".into(), sorted(texts(Image::all().pluck(Image::TEXT))));
    rows.insert("Place".into(), sorted(texts(Place::all().pluck(Place::TEXT))));
    rows.insert("Line".into(), sorted(texts(Line::all().pluck(Line::TEXT))));
    rows
}

/// What `snapshot` leaves out, since the reference cannot foretell it: the automatic ids, and the
/// order of a list that is filled from both sides.
pub fn automatic_parts() -> Vec<String> {
    let mut parts = Vec::new();
    parts.extend(Team::all().iter().map(|team| team.inspect()));
    parts.extend(Label::all().iter().map(|label| label.inspect()));
    parts.extend(Membership::all().iter().map(|membership| membership.inspect()));
    parts.extend(Image::all().iter().map(|image| image.inspect()));
    parts.extend(Place::all().iter().map(|place| place.inspect()));
    parts.extend(Line::all().iter().map(|line| line.inspect()));
    for post in Post::all().iter() {
        parts.push(format!("Post {} has the labels {:?}", post.id(), post.labels().ids()));
    }
    parts.sort();
    parts
}

/// Our own output for every record, in an order in which it can be loaded.
pub struct Export {
    places: String,
    clubs: String,
    labels: String,
    bare_teams: String,
    users: String,
    posts: String,
    vehicles: String,
    teams: String,
}

impl Export {
    pub fn new() -> Result<Self> {
        let of_users = ["profile", "vehicles", "badges", "memberships", "clubs", "team", "mentor"];
        let of_posts = [
            "author",
            "place",
            "cover",
            "labels.posts",
            "watchers",
            "replies",
            "votes.post",
            "images",
            "stops",
            "line_items",
        ];
        Ok(Self {
            places: to_string_with(&Place::all(), &[])?,
            clubs: to_string_with(&Club::all(), &[])?,
            labels: to_string_with(&Label::all(), &[])?,
            bare_teams: to_string_with(&Team::all(), &[])?,
            users: to_string_with(&User::all(), &of_users)?,
            posts: to_string_with(&Post::all(), &of_posts)?,
            vehicles: serde_json::to_string(&Vec::from_iter(Vehicle::iter())).unwrap(),
            teams: to_string_with(&Team::all(), &["members", "pinned_posts", "member_posts"])?,
        })
    }

    pub fn load(&self) -> Result<()> {
        load::<Place>(&self.places)?;
        load::<Club>(&self.clubs)?;
        load::<Label>(&self.labels)?;
        load::<Team>(&self.bare_teams)?;
        load::<User>(&self.users)?;
        load::<Post>(&self.posts)?;
        let _vehicles = load::<Vehicle>(&self.vehicles)?;
        load::<Team>(&self.teams)?;
        Ok(())
    }
}
