//! What SQL of the user's may not do, since it would get around our transactions and settings.

use rusqlite::hooks::{AuthAction, AuthContext, Authorization};

/// The pragmas whose argument asks a question, where that of any other sets something.
const QUESTIONS: [&str; 10] = [
    "table_info",
    "table_xinfo",
    "table_list",
    "index_list",
    "index_info",
    "index_xinfo",
    "foreign_key_list",
    "foreign_key_check",
    "integrity_check",
    "quick_check",
];

/// For a statement of the user's.
pub fn authorize(context: &AuthContext<'_>) -> Authorization {
    match context.action {
        AuthAction::Pragma { pragma_name, pragma_value }
            if pragma_value.is_none() || QUESTIONS.iter().any(|name| name.eq_ignore_ascii_case(pragma_name)) =>
        {
            Authorization::Allow
        }
        AuthAction::Pragma { .. }
        | AuthAction::Transaction { .. }
        | AuthAction::Savepoint { .. }
        | AuthAction::Attach { .. }
        | AuthAction::Detach { .. }
        // An `ATTACH` whose file is an expression.
        | AuthAction::Unknown { .. } => Authorization::Deny,
        _ => Authorization::Allow,
    }
}
