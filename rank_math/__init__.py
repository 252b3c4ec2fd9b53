"""The mathematics of Hu (2020) on arrays: one module per step, no names and no I/O."""
