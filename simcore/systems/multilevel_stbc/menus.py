"""The label and the help of each choice in the scenario's fields."""

from simcore.scenario.fields import Shown

AXES = Shown(
    labels={"esn0_db": "SNR per receive antenna", "ebn0_db": "Eb/N0 per antenna"},
    helps={
        "esn0_db": "Es/N0 is the mean SNR at each receive antenna.",
        "ebn0_db": "Eb/N0 is the energy per payload bit at one receive antenna, over the noise "
        "density. The CRC counts as overhead.",
    },
)
MATRICES = Shown(
    labels={
        "alamouti": "Alamouti",
        "a": "A: the Golden code",
        "b": "B: two mixed Alamouti codes",
        "c": "C: spatial multiplexing",
        "d": "D: two symbols, mixed on both antennas",
        "e": "E: two symbols mixed on each of 2 antennas",
        "f": "F: two symbols mixed on each of 3 antennas",
    },
    helps={
        "alamouti": "Alamouti's code sends one QAM symbol a slot from two antennas, with full "
        "diversity.",
        "a": "The Golden code sends four QAM symbols from two antennas in two slots.",
        "b": "Matrix B mixes two Alamouti codes by α and β, and so sends four QAM symbols from "
        "two antennas in two slots.",
        "c": "Matrix C sends a separate QAM symbol from each of 1 to 6 antennas, in one slot.",
        "d": "Matrix D sends two QAM symbols in one slot. Each of two antennas sends its own "
        "mixture of both.",
        "e": "Matrix E sends four QAM symbols in one slot. Each of two antennas mixes its own "
        "pair by α and β.",
        "f": "Matrix F sends six QAM symbols in one slot. Each of three antennas mixes its own "
        "pair by α and β.",
    },
)
RULES = Shown(
    labels={
        "fn": "FN: Frobenius norm",
        "mfn": "MFN: Frobenius norm with near ties joined",
        "det": "Determinant",
        "ubpop": "UBPOP: a bound on pairwise outage",
        "natural": "Natural",
        "gray": "Gray",
        "explicit": "Explicit: my own labels",
    },
    helps={
        "fn": "FN partitions the codebook into sets by the Frobenius distance between its "
        "matrices.",
        "mfn": "MFN partitions by the Frobenius distance too, but treats nearly equal distances "
        "as equal.",
        "det": "This rule partitions the codebook by det(Δ Δᴴ), where Δ is the difference of two "
        "matrices.",
        "ubpop": "UBPOP partitions the codebook by an upper bound on the pairwise outage "
        "probability at the design SNR.",
        "natural": "Each label is the natural index of its matrix, which counts through the QAM "
        "points of each symbol in order.",
        "gray": "Each QAM symbol has Gray labels, so neighbouring points differ in one bit.",
        "explicit": "You give the matrix that each label sends.",
    },
    blank="gray for turbo, det for a and b, else fn",
)
RATE_RULES = Shown(
    labels={
        "best-bit-channels": "Best bit channels",
        "outage": "Outage",
        "equal-fer": "Equal FER",
        "equal-bound": "Equal union bounds",
    },
    helps={
        "best-bit-channels": "The most reliable positions carry the data, whichever level they "
        "are in.",
        "outage": "Each level gets bits in proportion to its outage capacity, at one outage "
        "probability for all levels.",
        "equal-fer": "Each bit in turn goes to the level that then fails in the fewest design "
        "frames.",
        "equal-bound": "Each bit in turn goes to the level that then has the lowest union bound "
        "on its error rate.",
    },
    blank="outage for pw and rm, else best-bit-channels",
)
SPANS = Shown(
    labels={"frame": "Frame: through all levels", "level": "Level: decided before the next"},
    helps={
        "frame": "The decoder keeps all its paths through all levels, which is the stronger "
        "choice.",
        "level": "The decoder keeps only its best path after each level, as the paper does.",
    },
)
SCHEMES = Shown(
    labels={"polar": "Multilevel polar", "turbo": "Turbo: bit-interleaved LTE"},
    helps={
        "polar": "Each bit of the label is a level with its own polar code, and the levels are "
        "decoded in turn.",
        "turbo": "One LTE turbo code is interleaved over all bits of the labels. It needs a k "
        "from LTE's table, 40 to 6144.",
    },
)
DEMAPPERS = Shown(
    labels={"exact": "Exact", "max-log": "Max-log"},
    helps={
        "exact": "The exact rule sums the likelihoods of all matrices that agree with a bit.",
        "max-log": "Max-log keeps only the largest likelihood of each sum.",
    },
)
OBJECTIVES = Shown(
    labels={"outage": "Least outage", "fer": "Least FER, jointly with the code"},
    helps={
        "outage": "The search looks for the least outage probability.",
        "fer": "The search designs a code for each candidate, and looks for the least frame error "
        "rate.",
    },
    blank="no search",
)
COEFFICIENTS = Shown(
    helps={
        "rd": "The set rd meets the rank and determinant criteria. It is for matrix B.",
        "mi": "The set mi was designed for the most mutual information. It is for matrix B.",
        "op": "The set op was designed for the least outage probability. It is for matrix B.",
        "jd": "The set jd was designed jointly with the polar code. It is for matrices B and F.",
        "op-half": "The set op-half was designed for the least outage at code rate 1/2. It is "
        "for matrices D and E.",
        "op-half-tv": "The set op-half-tv was designed for the least outage at code rate 1/2 with "
        "time variation. It is for matrices D and E.",
        "op-high": "The set op-high was designed for the least outage at code rate 0.9. It is "
        "for matrices D and E.",
        "op-high-tv": "The set op-high-tv was designed for the least outage at code rate 0.9 with "
        "time variation. It is for matrices D and E.",
        "jd-tv": "The set jd-tv was designed jointly with the polar code, with time variation. It "
        "is for matrices D and F.",
    },
    blank="the matrix's first",
)
