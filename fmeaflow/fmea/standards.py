"""The numeric targets of IEC 61508, ISO 26262 and AC 25.1309, as secondary sources give them."""

# Each must be undercut: PFH, PMHF, or the probability per flight hour.
RATE_LIMITS = {
    "SIL 1": 1e-5,
    "SIL 2": 1e-6,
    "SIL 3": 1e-7,
    "SIL 4": 1e-8,
    "ASIL B": 1e-7,
    "ASIL C": 1e-7,
    "ASIL D": 1e-8,
    "Major": 1e-5,
    "Hazardous": 1e-7,
    "Catastrophic": 1e-9,
}
PFD_LIMITS = {"SIL 1": 1e-1, "SIL 2": 1e-2, "SIL 3": 1e-3, "SIL 4": 1e-4}
LEAST_SPFM = {"ASIL B": 0.90, "ASIL C": 0.97, "ASIL D": 0.99}
LEAST_LFM = {"ASIL B": 0.60, "ASIL C": 0.80, "ASIL D": 0.90}
NO_SINGLE_FAILURE = ("Catastrophic",)
