//! Which names every Verilog tool accepts. Verilator turns names into C++, so its keywords count.

use std::collections::HashSet;
use std::sync::LazyLock;

use anyhow::Result;

use crate::support::error::refusal;

/// With the longest suffix, a line that holds the name still fits in 100 columns.
const MAX_DESIGN_NAME: usize = 48;

/// IEEE 1364-2005.
const VERILOG: &str = "always and assign automatic begin buf bufif0 bufif1 case casex casez cell \
    cmos config deassign default defparam design disable edge else end endcase endconfig \
    endfunction endgenerate endmodule endprimitive endspecify endtable endtask event for force \
    forever fork function generate genvar highz0 highz1 if ifnone incdir include initial inout \
    input instance integer join large liblist library localparam macromodule medium module nand \
    negedge nmos nor noshowcancelled not notif0 notif1 or output parameter pmos posedge primitive \
    pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg \
    release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify \
    specparam strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1 \
    triand trior trireg unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor";

/// IEEE 1800-2017, with the classes of its `std` package.
const SYSTEM_VERILOG: &str = "accept_on alias always_comb always_ff always_latch assert assume \
    before bind bins binsof bit break byte chandle checker class clocking const constraint context \
    continue cover covergroup coverpoint cross dist do endchecker endclass endclocking endgroup \
    endinterface endpackage endprogram endproperty endsequence enum eventually expect export \
    extends extern final first_match foreach forkjoin global iff ignore_bins illegal_bins \
    implements implies import inside int interconnect interface intersect join_any join_none let \
    local logic longint mailbox matches modport nettype new nexttime null package packed priority \
    process program property protected pure rand randc randcase randsequence ref reject_on \
    restrict return s_always s_eventually s_nexttime s_until s_until_with semaphore sequence \
    shortint shortreal soft solve static std string strong struct super sync_accept_on \
    sync_reject_on tagged this throughout timeprecision timeunit type typedef union unique unique0 \
    until until_with untyped var virtual void wait_order weak wildcard with within";

/// C++20, less what the lists above have.
const CPP: &str = "alignas alignof and_eq asm auto bitand bitor bool catch char char8_t char16_t \
    char32_t co_await co_return co_yield compl concept const_cast consteval constexpr constinit \
    decltype delete double dynamic_cast explicit false float friend goto inline long mutable \
    namespace noexcept not_eq nullptr operator or_eq private public register reinterpret_cast \
    requires short sizeof static_assert static_cast switch template thread_local throw true try \
    typeid typename using volatile wchar_t xor_eq";

/// Keywords of Icarus alone. No module may be called so, but as a prefix each is harmless.
const ICARUS: [&str; 2] = ["wone", "wreal"];

static KEYWORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    [VERILOG, SYSTEM_VERILOG, CPP].iter().flat_map(|list| list.split_whitespace()).collect()
});

fn is_well_formed(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|next| next.is_ascii_alphanumeric() || next == '_')
}

pub fn is_usable(name: &str) -> bool {
    is_well_formed(name) && !KEYWORDS.contains(name)
}

/// Refuses a name that cannot be the prefix of a design's modules and files.
pub fn check_design_name(name: &str) -> Result<()> {
    let (cause, remedy) = if !is_well_formed(name) {
        (
            "is not a Verilog identifier",
            "use ASCII letters, digits and `_`, with no digit first".into(),
        )
    } else if KEYWORDS.contains(name) {
        (
            "is a Verilog, SystemVerilog or C++ keyword",
            format!("choose another, such as `{name}_ecc`"),
        )
    } else if name.len() > MAX_DESIGN_NAME {
        ("is too long", format!("use at most {MAX_DESIGN_NAME} characters"))
    } else if ["verilator", "synopsys"].iter().any(|word| name.to_lowercase().starts_with(word)) {
        ("would start comments that tools read as pragmas", format!("try `ecc_{name}`"))
    } else {
        return Ok(());
    };
    Err(refusal(format!("the name {name:?} {cause}"), remedy))
}

pub fn check_module_name(name: &str) -> Result<()> {
    if !ICARUS.contains(&name) {
        return Ok(());
    }
    let cause = format!("Icarus cannot compile a module called {name:?}");
    Err(refusal(cause, format!("choose another --name, such as `{name}_xor`")))
}
