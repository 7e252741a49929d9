//! Reports on a Cargo project: `cargo run --example crates --features json [path/to/Cargo.toml]`.

use lazy_record::{json, lazy_record};
use std::error::Error;
use std::process::{Command, ExitCode};

lazy_record! {
    struct Package {
        attrs {
            package_id: String,
            name: String,
            version: String,
            license: Option<String>,
            /// `None` for the project's own packages.
            source: Option<String>,
        }
        validates { name, version: [presence()] }
        has_many { dependencies: Dependency, targets: Target }
        scopes {
            own => where_by(Package::SOURCE.is_none()),
            external => where_by(Package::SOURCE.is_some()),
            with_target(kind: &'a str) => where_(|p| !p.targets().of_kind(kind).is_empty()),
        }
        lazy { fn label(&self) -> String { format!("{} {}", self.name, self.version) } }
        json { package_id: "id" }
    }

    struct Dependency {
        attrs { name: String, kind: Option<String>, optional: bool }
        scopes {
            normal => where_by(Dependency::KIND.is_none()),
            required => normal().where_(|d| !d.optional),
        }
        json {}
    }

    struct Target {
        attrs { name: String, kind: Vec<String> }
        scopes { of_kind(kind: &'a str) => where_(|t| t.kind.iter().any(|own| own == kind)) }
        json {}
    }
}

fn main() -> ExitCode {
    let manifest = std::env::args()
        .nth(1)
        .unwrap_or_else(|| concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml").to_owned());
    if let Err(error) = load(&manifest) {
        eprintln!("cannot read the project at {manifest}\n{error}");
        return ExitCode::FAILURE;
    }
    report();
    ExitCode::SUCCESS
}

fn load(manifest: &str) -> Result<(), Box<dyn Error>> {
    let arguments = ["metadata", "--format-version=1", "--manifest-path", manifest];
    let output = Command::new(env!("CARGO")).args(arguments).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).trim().into());
    }
    json::load_at::<Package>(output.stdout, "/packages")?;
    Ok(())
}

fn report() {
    for package in Package::own().order(Package::NAME) {
        println!("{}", package.label());
        list("  needs", package.dependencies().required().distinct(Dependency::NAME));
        list("  examples", package.targets().of_kind("example").pluck(Target::NAME));
    }

    let external = Package::external().order(Package::NAME);
    println!("\n{} external packages, for all platforms and for tests too", external.count());
    list("  proc macros", external.with_target("proc-macro").distinct(Package::NAME));
    list("  build scripts", external.with_target("custom-build").distinct(Package::NAME));
    let by_name = external.group_by(Package::NAME).into_iter();
    list(
        "  in several versions",
        by_name.filter(|(_, all)| all.count() > 1).map(|(name, _)| name).collect(),
    );

    println!("\nlicences");
    let mut licences = external.group_by(Package::LICENSE);
    licences.sort_by_key(|(_, packages)| std::cmp::Reverse(packages.count()));
    for (licence, packages) in licences {
        println!("{:5}  {}", packages.count(), licence.as_deref().unwrap_or("not stated"));
    }
}

fn list(title: &str, names: Vec<String>) {
    if !names.is_empty() {
        println!("{title}: {}", names.join(", "));
    }
}
