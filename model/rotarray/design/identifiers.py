"""Which names can prefix every C symbol and name a Verilog module."""

import re

from rotarray.errors import InputError

LONGEST_NAME = 40

# Generated headers are included from C++ and generated modules are read as SystemVerilog.
_C_AND_CPP = """
alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t
char8_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
constinit continue decltype default delete do double dynamic_cast else enum explicit export extern
false float for friend goto if inline int long main mutable namespace new noexcept not not_eq
nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
return short signed sizeof static static_assert static_cast struct switch template this
thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
virtual void volatile wchar_t while xor xor_eq
"""
_VERILOG = """
accept_on alias always always_comb always_ff always_latch assert assign assume automatic before
begin bind bins binsof bit buf bufif0 bufif1 byte casex casez cell chandle checker clocking cmos
config constraint context cover covergroup coverpoint cross deassign defparam design disable dist
edge end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup
endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify
endtable endtask event eventually expect extends final first_match force foreach forever fork
forkjoin function generate genvar global highz0 highz1 iff ifnone ignore_bins illegal_bins
implements implies import incdir include initial inout input inside instance integer interconnect
interface intersect join join_any join_none large let liblist library local localparam logic
longint macromodule mailbox matches medium modport module nand negedge nettype nexttime nmos nor
noshowcancelled notif0 notif1 null output package packed parameter pmos posedge primitive priority
process program property pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure
rand randc randcase randsequence rcmos real realtime ref reg reject_on release repeat rnmos rpmos
rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared semaphore
sequence shortint shortreal showcancelled small soft solve specify specparam std string strong
strong0 strong1 super supply0 supply1 sync_accept_on sync_reject_on table tagged task throughout
time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type unique
unique0 unsigned until until_with untyped use uwire var vectored wait wait_order wand weak weak0
weak1 wildcard wire with within wone wor wreal xnor
"""
# The board examples' headers, and the simulation harness's modules.
_OURS = ("golden", "semihosting", "stream_harness", "stream_harness_clocked")
# `NAME.h` would hide a standard header, or `NAME_t` would redefine a standard type.
_C_LIBRARY = re.compile(
    r"u?int(_least|_fast)?(\d+|ptr|max)|size|ssize|ptrdiff|wchar|wint|off|pid|mode|key|id|dev|div"
    r"|clock|fpos|std(arg|bool|def|int|io|lib)|complex|ctype|errno|features|limits|math|signal"
    r"|strings|unistd|endian|alloca|sched|pthread|locale|memory|inttypes"
)
# These too clash in C only, and only in some builds, so a design that has one still loads.
_SYSTEM = re.compile(
    r"(u_)?(int\d+|quad)|(blk|fsblk|fsfil)cnt(64)?|(ino|off|fpos|rlim|glob)(64)?|blksize|[cd]addr"
    r"|cc|clockid|cnd|cpu_set|error|fenv|fexcept|femode|fsid|[gu]id|iconv|idtype|imaxdiv"
    r"|ll?div|loff|max_align|mbstate|[mu]context|mqd|mtx|nfds|nlink|nullptr|pthread_\w+|regex"
    r"|regmatch|regoff|rsize|sa_family|sem|sig(_atomic|event|handler|info|set|val)?|socklen|speed"
    r"|stack|s?useconds|tcflag|thrd|timer|tss|wctrans|wctype|wordexp|in_(addr|port)|sbintime"
    r"|dirent|fcntl|malloc|poll|setjmp|std(align|atomic|noreturn)|termios|tgmath|threads|uchar"
    r"|arduino|arm_(acle|mve|neon)|immintrin|esp_err|gpio_num"
)


def check_c_name(name: str) -> None:
    """Refuse a name whose `NAME_t` or `NAME.h` the system's own headers have."""
    if _SYSTEM.fullmatch(name) or name == "Arduino":
        raise InputError(
            f"the name {name!r} clashes with the C library, which has {name}_t or {name}.h. "
            f"Try '{name}_array', or generate only the Verilog, with --only rtl."
        )


def check_identifier(name: str) -> str:
    """Return `name` if generated C and Verilog can carry it."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name) or len(name) > LONGEST_NAME:
        raise InputError(
            f"the name {name!r} is not an identifier. Start with a letter, and use at most "
            f"{LONGEST_NAME} ASCII letters, digits and single underscores between them."
        )
    if name in _C_AND_CPP.split() or _C_LIBRARY.fullmatch(name.lower()):
        raise InputError(f"the name {name!r} is reserved in C or C++. Try '{name}_array'.")
    if name in _OURS:
        raise InputError(f"the name {name!r} is taken by rotarray's own code. Try '{name}_array'.")
    if name in _VERILOG.split():
        raise InputError(f"the name {name!r} is a Verilog keyword. Try '{name}_array'.")
    return name
