//! Two releases of a program on one database, whose models differ by added and removed fields.

use tsl_runtime::prelude::*;

use crate::processes::{be, run_beside};
use crate::scratch::on_each_engine;
use crate::values::Tide;
use crate::version;

version!(Model "Pilot" struct Old { #[model(id)] id: i64, pager: String });
version!(Model "Pilot" struct New { #[model(id)] id: i64, #[model(unique)] badge: Option<i64> });

#[test]
fn an_old_release_leaves_a_new_field_unique() {
    be(|| {
        db::save_all([8, 9].map(|id| Old {
            id,
            pager: "41".into(),
        }))
    });
    on_each_engine(|scratch| {
        db::save(&New {
            id: 1,
            badge: Some(5),
        });
        run_beside(scratch);
        assert!(
            db::save_unique(&New {
                id: 2,
                badge: Some(5)
            })
            .is_err()
        );
        scratch.reopen();
        assert!(
            db::save_unique(&New {
                id: 2,
                badge: Some(5)
            })
            .is_err()
        );
        assert_eq!(query!(New, "").count(), 3);
    });
}

#[test]
fn a_required_unique_field_does_not_stop_the_old_release() {
    version!(Model "Pilot" struct Required { #[model(id)] id: i64, #[model(unique)] call: String });
    be(|| {
        db::save_all([8, 9].map(|id| Old {
            id,
            pager: "41".into(),
        }))
    });
    on_each_engine(|scratch| {
        let pilot = |id, call: &str| Required {
            id,
            call: call.into(),
        };
        db::save(&pilot(1, "echo"));
        run_beside(scratch);
        assert!(db::save_unique(&pilot(2, "echo")).is_err());
        db::save(&pilot(8, "kilo"));
        scratch.reopen();
        assert!(db::save_unique(&pilot(2, "")).is_err());
    });
}

#[test]
fn an_empty_table_keeps_the_columns_of_the_old_release() {
    version!(Model "Pilot" struct Required { #[model(id)] id: i64, tide: Tide });
    be(|| assert_eq!(query!(Required, "").count(), 0));
    on_each_engine(|scratch| {
        assert_eq!(query!(Old, "").count(), 0);
        run_beside(scratch);
        db::save(&Old {
            id: 1,
            pager: "41".into(),
        });
        assert_eq!(query!(Old, "WHERE pager = '41'").count(), 1);
    });
}

#[test]
fn a_removed_field_that_never_had_data_may_return_with_another_type() {
    version!(Model "Pilot" struct Numbered { #[model(id)] id: i64, pager: i64 });
    on_each_engine(|scratch| {
        assert_eq!(query!(Old, "").count(), 0);
        scratch.reopen();
        db::save(&New { id: 1, badge: None });
        scratch.reopen();
        assert_eq!(query!(Numbered, "").all(), [Numbered { id: 1, pager: 0 }]);
    });
}

#[test]
fn an_old_release_loses_no_new_field_of_a_nested_model() {
    version!(Stored "Cap" struct OldCap { size: i64 });
    version!(Stored "Cap" struct NewCap { size: i64, stripes: i64 });
    version!(Model "Hook" struct OldHook { #[model(id)] id: i64, cap: OldCap });
    version!(Model "Hook" struct NewHook { #[model(id)] id: i64, cap: NewCap });
    be(|| assert_eq!(query!(OldHook, "").count(), 1));
    on_each_engine(|scratch| {
        let hooks = [1, 2].map(|id| NewHook {
            id,
            cap: NewCap {
                size: 58,
                stripes: id,
            },
        });
        db::save(&hooks[0]);
        run_beside(scratch);
        db::save(&hooks[1]);
        assert_eq!(query!(NewHook, "").all(), hooks);
        scratch.reopen();
        assert_eq!(query!(NewHook, "").all(), hooks);
    });
}
