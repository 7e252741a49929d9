//! `message`, `on_create` and `on_update`.

use super::{Context, Rule};
use crate::schema::Occasion;
use std::borrow::Cow;
use std::marker::PhantomData;

/// The rule `R` for values of type `V`, with a message or an occasion of its own.
#[derive(Clone, Debug)]
#[must_use]
pub struct Configured<R, V> {
    pub(super) rule: R,
    message: Option<Cow<'static, str>>,
    on_create: bool,
    on_update: bool,
    value: PhantomData<fn(V)>,
}

impl<R, V> Configured<R, V> {
    pub(super) fn new(rule: R) -> Self {
        Self { rule, message: None, on_create: false, on_update: false, value: PhantomData }
    }

    /// See [`Rule::message`].
    pub fn message(self, message: impl Into<Cow<'static, str>>) -> Self {
        Self { message: Some(message.into()), ..self }
    }

    /// See [`Rule::on_create`].
    pub fn on_create(self) -> Self {
        Self { on_create: true, ..self }
    }

    /// See [`Rule::on_update`].
    pub fn on_update(self) -> Self {
        Self { on_update: true, ..self }
    }

    fn applies_on(&self, occasion: Occasion) -> bool {
        let is_restricted = self.on_create || self.on_update;
        match occasion {
            Occasion::Create => self.on_create || !is_restricted,
            Occasion::Update => self.on_update || !is_restricted,
        }
    }

    fn run(&self, context: &mut Context, check: &dyn Fn(&mut Context)) {
        if !self.applies_on(context.occasion) {
            return;
        }
        let before = context.violations.len();
        check(context);
        if let Some(message) = &self.message {
            for violation in &mut context.violations[before..] {
                violation.message = message.clone();
            }
        }
    }
}

impl<R: Rule<V>, V> Rule<V> for Configured<R, V> {
    fn check(&self, value: &V, context: &mut Context) {
        self.run(context, &|context| self.rule.check(value, context));
    }

    fn check_none(&self, context: &mut Context) {
        self.run(context, &|context| self.rule.check_none(context));
    }
}
