"""How large each kind of diagram may grow. A node takes about 30 bytes."""

PYTHON_NODES = 8_000
PYTHON_NODES_PER_STEP = 2
VALUE_NODES = 2**25 - 2**16
CUT_SET_NODES = 2**24
# What is only nice to have gets less.
GATE_VALUE_NODES = 2**22
PATH_SET_NODES = 2**21
FUSSELL_VESELY_NODES = 2**23
BOUNDS_NODES = 2**21
# Work that makes few new nodes is limited by its steps.
FUSSELL_VESELY_STEPS = 2**26
SIFTING_STEPS = 2**26
