//! Names that clash with keywords, with our own, or with each other.

records::lazy_record! {
    pub struct Record {
        attrs {
            r#type: u8, first: u8, last: u8, count: u8, new: u8, all: u8, errors: u8, value: u8,
            _x: u8, record: u8, field: u8, finish: u8, inspect: u8, source: u8, slot: u8,
        }
        readonly { find: u8, registry: u8 }
        validates { r#type, errors, value: [less_than(9)] }
        belongs_to { r#loop: Error [optional] }
        has_one { r#match: Model }
        has_many { r#ref: HTTPLog [through: r#loop.r#in] }
        scopes { r#while(r#type: u8) => where_(|r| r.r#type == r#type) }
        indexes { r#type }
    }

    pub struct Error { has_many { r#in: HTTPLog, r#for: Record [inverse_of: r#loop] } }
    pub struct Model { attrs { model: u8 } }
    pub struct HTTPLog { attrs { r#loop: bool } scopes { r#type => where_(|l| l.r#loop) } }
    pub struct Relation {}
    pub struct S {}
}

#[test]
fn no_output_has_a_raw_prefix() -> records::Result<()> {
    let log = HTTPLog::new(|l| l.r#loop = true)?;
    let error = Error::new(|e| _ = e.r#in(HTTPLog::r#type()))?;
    let record = error.r#for().create(|r| _ = r.r#type(1).count(2))?;
    assert_eq!(log.inspect(), "#<HTTPLog id: 1, loop: true>");
    assert!(record.inspect().ends_with("loop_id: 1>"));
    assert_eq!((record.count, *record.find(), *record.registry()), (2, 0, 0));
    assert_eq!((record.r#ref().ids(), record.create_match(|_| {})?.model), (vec![1], 0));
    assert_eq!(Record::r#while(1).where_str("type = 1")?.explain(), "index on Record.type");
    let refused = Record::new(|r| r.r#type = 9).unwrap_err();
    assert_eq!(refused.to_string(), "Validation failed: type must be less than 9");
    Ok(())
}
