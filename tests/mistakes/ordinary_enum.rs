// The first error says: out of `lazy_record!`
lazy_record::lazy_record! {
    #[derive(Clone, Debug)]
    enum Status { Draft, Paid(u32) }
}

fn main() {}
