//! The table itself. A new collective is one more row.

use super::Combiner::{And, Max, Min, Or, Product, Sum, Xor};
use super::Elements::{Any, Combinable, NotArrays, Numbers};
use super::MaskRule::{ActiveGive, ActiveReceive, Unmasked};
use super::Names::{Hidden, One, Scans};
use super::Output::{Nothing, Pvar, Scalar};
use super::OutputType::{Element, Float, Int};
use super::Partner::{Cube, Host};
use super::Row;
use super::params::*;

/// Defines [`Operation`] and its rows together, so that neither can lack an entry.
macro_rules! table {
    ($(
        $(#[$note:meta])*
        $operation:ident: $names:expr, $params:expr, $elements:expr, $output:expr, $mask:expr,
        $partner:expr, $($method:ident $(<$combiner:ident>)?)?;
    )*) => {
        /// The name of a row.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, reason = "the rows describe them")]
        pub enum Operation {
            $($(#[$note])* $operation,)*
        }

        impl Operation {
            /// Every one, in the table's order.
            pub const ALL: &[Self] = &[$(Self::$operation),*];

            /// All that the compiler knows about it.
            pub fn row(self) -> &'static Row {
                match self {
                    $(Self::$operation => &Row {
                        names: $names,
                        params: &$params,
                        elements: $elements,
                        output: $output,
                        mask: $mask,
                        partner: $partner,
                        method: optional!($(stringify!($method))?),
                        combiner: optional!($($($combiner)?)?),
                    },)*
                }
            }
        }
    };
}

macro_rules! optional {
    () => {
        None
    };
    ($value:expr) => {
        Some($value)
    };
}

table! {
//                 C names                      parameters                                 elements    result           mask           partner, method
    Nbr:           One("nbr"),                  [NEIGHBOUR, SOURCE],                       Any,        Pvar(Element),   ActiveReceive, Cube, nbr;
    News:          One("news"),                 [DIRECTION, SOURCE],                       Any,        Pvar(Element),   ActiveReceive, Cube, news;
    NewsEdge:      One("news"),                 [DIRECTION, SOURCE, EDGE],                 Any,        Pvar(Element),   ActiveReceive, Cube, news_or;
    Shift:         One("shift"),                [AXIS, DISTANCE, SOURCE],                  Any,        Pvar(Element),   ActiveReceive, Cube, shift;
    ShiftEdge:     One("shift"),                [AXIS, DISTANCE, SOURCE, EDGE],            Any,        Pvar(Element),   ActiveReceive, Cube, shift_or;
    ShiftClamped:  One("shift_clamped"),        [AXIS, DISTANCE, SOURCE],                  Any,        Pvar(Element),   ActiveReceive, Cube, shift_clamped;
    Broadcast:     One("broadcast"),            [SENDER, SOURCE],                          Any,        Scalar(Element), Unmasked,      Cube, broadcast;
    /// `broadcast(i, v, along(axis))`, whose result regions can read as they read a shift's.
    BroadcastAlong: Hidden,                     [SENDER, SOURCE, AXIS],                    Any,        Pvar(Element),   ActiveReceive, Cube, broadcast_along;

    ReduceSum:     One("reduce_sum"),           [OPERAND],                                 Combinable, Scalar(Element), ActiveGive,    Cube, reduce<Sum>;
    ReduceProduct: One("reduce_product"),       [OPERAND],                                 Combinable, Scalar(Element), ActiveGive,    Cube, reduce<Product>;
    ReduceMin:     One("reduce_min"),           [OPERAND],                                 Combinable, Scalar(Element), ActiveGive,    Cube, reduce<Min>;
    ReduceMax:     One("reduce_max"),           [OPERAND],                                 Combinable, Scalar(Element), ActiveGive,    Cube, reduce<Max>;
    ReduceAnd:     One("reduce_and"),           [OPERAND],                                 Combinable, Scalar(Element), ActiveGive,    Cube, reduce<And>;
    ReduceOr:      One("reduce_or"),            [OPERAND],                                 Combinable, Scalar(Element), ActiveGive,    Cube, reduce<Or>;
    ReduceXor:     One("reduce_xor"),           [OPERAND],                                 Combinable, Scalar(Element), ActiveGive,    Cube, reduce<Xor>;
    ReduceArgmin:  One("reduce_argmin"),        [OPERAND],                                 Numbers,    Scalar(Int),     ActiveGive,    Cube, argmin;
    ReduceArgmax:  One("reduce_argmax"),        [OPERAND],                                 Numbers,    Scalar(Int),     ActiveGive,    Cube, argmax;
    ReduceWith:    One("reduce_with"),          [FUNCTION, INITIAL, OPERAND],              Any,        Scalar(Element), ActiveGive,    Cube, reduce_with;

    ScanSum:       Scans("scan_sum"),           [OPERAND],                                 Combinable, Pvar(Element),   ActiveGive,    Cube, scan<Sum>;
    ScanProduct:   Scans("scan_product"),       [OPERAND],                                 Combinable, Pvar(Element),   ActiveGive,    Cube, scan<Product>;
    ScanMin:       Scans("scan_min"),           [OPERAND],                                 Combinable, Pvar(Element),   ActiveGive,    Cube, scan<Min>;
    ScanMax:       Scans("scan_max"),           [OPERAND],                                 Combinable, Pvar(Element),   ActiveGive,    Cube, scan<Max>;
    ScanAnd:       Scans("scan_and"),           [OPERAND],                                 Combinable, Pvar(Element),   ActiveGive,    Cube, scan<And>;
    ScanOr:        Scans("scan_or"),            [OPERAND],                                 Combinable, Pvar(Element),   ActiveGive,    Cube, scan<Or>;
    ScanXor:       Scans("scan_xor"),           [OPERAND],                                 Combinable, Pvar(Element),   ActiveGive,    Cube, scan<Xor>;
    ScanWith:      Scans("scan_with"),          [FUNCTION, INITIAL, OPERAND],              Any,        Pvar(Element),   ActiveGive,    Cube, scan_with;
    Rank:          One("rank"),                 [OPERAND],                                 Numbers,    Pvar(Int),       ActiveGive,    Cube, rank;

    /// Also `prs` of anything but an array.
    Get:           One("get"),                  [FROM, SOURCE],                            Any,        Pvar(Element),   ActiveReceive, Cube, get;
    /// `get(pid() ^ s, v)` with a scalar `s`, which the optimiser finds.
    GetXor:        Hidden,                      [OFFSET, SOURCE],                          Any,        Pvar(Element),   ActiveReceive, Cube, get_xor;
    Prs:           One("prs"),                  [CELL, SOURCE_CELLS],                      Any,        Pvar(Element),   ActiveReceive, Cube, get;
    Send:          One("send"),                 [TO, OPERAND, TARGET],                     Any,        Nothing,         ActiveGive,    Cube, send;
    Pact:          One("pact"),                 [CELL, OPERAND, COMBINER, TARGET_CELLS],   Combinable, Nothing,         ActiveGive,    Cube, pact;
    /// `pact` into a scalar.
    PactScalars:   Hidden,                      [CELL, OPERAND, COMBINER, SCALAR_CELLS],   Combinable, Nothing,         ActiveGive,    Cube, pact_scalars;

    Barrier:       One("barrier"),              [],                                        Any,        Nothing,         Unmasked,      Host, barrier;
    SyncDim:       One("sync_dim"),             [DIMENSION],                               Any,        Nothing,         Unmasked,      Cube, sync_dim;
    SetPhaseRate:  One("star_set_phase_rate"),  [RATE],                                    Any,        Nothing,         Unmasked,      Host, set_phase_rate;
    /// Does nothing. It marks the expansion of `news_send` or `nbr_wait`, which moves no data but
    /// whose scalar code every processor must run. The key has no effects.
    Marker:        Hidden,                      [KEY],                                     Any,        Nothing,         Unmasked,      Cube, ;

    Load:          One("load_from_host"),       [LOADED, CELL_COUNT],                      Any,        Nothing,         ActiveReceive, Host, load;
    Store:         One("store_to_host"),        [STORED, CELL_COUNT],                      Any,        Nothing,         ActiveGive,    Host, store;
    LoadInOrder:   One("load_sequential"),      [TARGET, COUNT, BLOCK_OF_ONE],             NotArrays,  Nothing,         ActiveReceive, Host, load_blocked;
    LoadBlocked:   One("load_blocked"),         [TARGET, COUNT, BLOCK],                    NotArrays,  Nothing,         ActiveReceive, Host, load_blocked;
    LoadScatter:   One("load_scatter"),         [TARGET, TABLE, COUNT],                    NotArrays,  Nothing,         ActiveReceive, Host, load_scatter;
    HostInt:       One("host_broadcast_int"),   [],                                        Any,        Scalar(Int),     Unmasked,      Host, host_value;
    HostFloat:     One("host_broadcast_float"), [],                                        Any,        Scalar(Float),   Unmasked,      Host, host_value;
    /// One conversion of `host_scanf`, which chooses the element type.
    HostValue:     Hidden,                      [],                                        Any,        Scalar(Element), Unmasked,      Host, host_value;
}
