"""Rare-event trees as Galileo text, each with its mission time and its probability by quadrature."""


def _text(gates, laws):
    return 'toplevel "T";\n' + "".join(
        f"{line};\n" for line in (*gates, *(f"E{n} {law}" for n, law in enumerate(laws)))
    )


def _wide(count):
    gates = [f"G{j} pand E{3 * j} E{3 * j + 1} E{3 * j + 2}" for j in range(count)]
    laws = [f"lambda={1 / (1e4 * (1 + j % 5) * (i + 1))}" for j in range(count) for i in range(3)]
    return _text(["T or " + " ".join(f"G{j}" for j in range(count)), *gates], laws)


CASES = {
    "pand_shared": (
        _text(["T pand A B", "A and E0 E1 E2", "B and E1 E2 E3"], [f"lambda={1e-3 / n}" for n in (1, 2, 3, 4)]),
        1,
        3.121946113985e-14,
    ),
    "weibull_pand": (
        _text(["T pand E0 E1 E2"], ["rate=1e6 shape=0.8", "rate=5e3 shape=1.5", "rate=200 shape=2.5"]),
        10,
        1.697621419504e-12,
    ),
    "weibull_coldspare": (
        _text(["T csp E0 E1"], ["rate=2000 shape=2", "rate=5000 shape=1.5 dorm=0"]),
        10,
        5.110881546350e-10,
    ),
    "mixed_order": (
        _text(
            ["T or E0 A P", "A and E1 E2", "P pand E3 E4 E5 E6 E7"],
            [f"lambda={rate}" for rate in (1e-10, 1e-5, 1e-5, *[0.02] * 5)],
        ),
        1,
        2.253672318966e-10,
    ),
    "wide5": (_wide(5), 1, 3.293280594596e-14),
    "wide20": (_wide(20), 1, 1.317312237838e-13),
    "wide50": (_wide(50), 1, 3.293280594596e-13),
}
