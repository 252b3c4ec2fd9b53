"""Numbers that are compiled into the kernels, and that the plain path needs without Numba."""

# Draws in a batch of the tuned path.
LANES = 32
# Gamma(a) is Gamma(a + 1) times U^(1/a), which underflows for a tiny a. So that factor is held
# above a U² exp(LOG_FLOOR): still negligible beside a itself, and still random.
LOG_FLOOR = -16.0
