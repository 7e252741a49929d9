//! Large declarations, at the default recursion limit.

/// Doubles the docs once for each `+`.
macro_rules! documented {
    ([$($docs:tt)*] + $($more:tt)*) => { documented! { [$($docs)* $($docs)*] $($more)* } };
    ([$($docs:tt)*]) => {
        records::lazy_record! {
            $($docs)*
            #[cfg(all())]
            pub struct Documented {
                attrs { $($docs)* a: u8 }
                readonly { $($docs)* b: u8 }
                has_many { $($docs)* others: Documented }
                scopes { $($docs)* few => limit(1) }
            }
        }
    };
}

documented! { [#[doc = "One of 256 lines."]] + + + + + + + + }

macro_rules! wide {
    ($($name:ident)*) => {
        records::lazy_record! {
            pub struct Wide {
                attrs { $($name: u8),* }
                validates { $($name: [less_than(9)]),* }
            }
        }
    };
}

wide! {
    a0 a1 a2 a3 a4 a5 a6 a7 a8 a9 a10 a11 a12 a13 a14 a15 a16 a17 a18 a19 a20 a21 a22 a23
    a24 a25 a26 a27 a28 a29 a30 a31 a32 a33 a34 a35 a36 a37 a38 a39 a40 a41 a42 a43 a44 a45
    a46 a47 a48 a49 a50 a51 a52 a53 a54 a55 a56 a57 a58 a59 a60 a61 a62 a63 a64 a65 a66 a67
    a68 a69 a70 a71 a72 a73 a74 a75 a76 a77 a78 a79 a80 a81 a82 a83 a84 a85 a86 a87 a88 a89
    a90 a91 a92 a93 a94 a95 a96 a97 a98 a99 a100 a101 a102 a103 a104 a105 a106 a107 a108
    a109 a110 a111 a112 a113 a114 a115 a116 a117 a118 a119 a120 a121 a122 a123 a124 a125
    a126 a127 a128 a129 a130 a131 a132 a133 a134 a135 a136 a137 a138 a139 a140 a141 a142
    a143 a144 a145 a146 a147 a148 a149 a150 a151 a152 a153 a154 a155 a156 a157 a158 a159
    a160 a161 a162 a163 a164 a165 a166 a167 a168 a169 a170 a171 a172 a173 a174 a175 a176
    a177 a178 a179 a180 a181 a182 a183 a184 a185 a186 a187 a188 a189 a190 a191 a192 a193
    a194 a195 a196 a197 a198 a199
}

macro_rules! many {
    ($($Model:ident)*) => { records::lazy_record! { $(pub struct $Model { attrs { a: u8 } })* } };
}

many! {
    M0 M1 M2 M3 M4 M5 M6 M7 M8 M9 M10 M11 M12 M13 M14 M15 M16 M17 M18 M19 M20 M21 M22 M23
    M24 M25 M26 M27 M28 M29 M30 M31 M32 M33 M34 M35 M36 M37 M38 M39 M40 M41 M42 M43 M44 M45
    M46 M47 M48 M49
}

#[test]
fn the_last_of_each_works() -> records::Result<()> {
    assert_eq!(Wide::new(|w| w.a199 = 8)?.attributes()[200], ("a199", 8.into()));
    assert_eq!(M49::new(|_| {})?.id(), 1);
    Ok(())
}
