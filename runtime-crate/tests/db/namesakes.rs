//! Two scripts of one host whose models have one name.

use tsl_runtime::prelude::*;

use crate::scratch::on_each_engine;
use crate::{assert_mentions, fault_of};

#[derive(Debug, PartialEq, Model)]
#[model(hosted, rename = "Ticket")]
struct FerryTicket {
    #[model(id)]
    code: String,
    deck: i64,
}

#[derive(Model)]
#[model(hosted, rename = "Ticket")]
struct RepairTicket {
    #[model(id)]
    code: String,
    fault: String,
}

#[test]
fn the_second_script_to_start_is_refused() {
    crate::version!(Model "Ticket" struct Alike { #[model(id)] code: String, deck: i64 });
    db::reserve::<FerryTicket>();
    db::reserve::<Alike>();
    assert_mentions(
        &fault_of(db::reserve::<RepairTicket>),
        &["two different models are named Ticket"],
    );
}

#[test]
fn a_script_does_not_adapt_the_table_of_one_that_has_not_run() {
    on_each_engine(|scratch| {
        db::save(&FerryTicket {
            code: "F1".into(),
            deck: 2,
        });
        let layout = scratch.sql("SELECT layout FROM tsl_models");
        scratch.reopen();
        let repair = RepairTicket {
            code: "R1".into(),
            fault: "leak".into(),
        };
        assert_mentions(
            &fault_of(|| db::save(&repair)),
            &["two different models are named Ticket"],
        );
        assert_eq!(scratch.sql("SELECT layout FROM tsl_models"), layout);
        assert_eq!(
            query!(FerryTicket, "").all(),
            [FerryTicket {
                code: "F1".into(),
                deck: 2
            }]
        );
    });
}
