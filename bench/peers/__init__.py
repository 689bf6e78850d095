"""Time Cantle beside HiGHS, PIQP, Clarabel, PDLP and PIPS-IPM++ on whole problems.

Every solve has a fresh process, the same cores and a tolerance of 1e-8 (PIPS-IPM++ has only its own).
Reading is not timed; setup and presolve are. Crossover is off. A point counts if it is feasible and has
the objective of index.tsv. Each peer runs in several settings, and each problem's fastest is the rival.
A peer is stopped once it is slower than the best so far, or at a cap. A figure that rests on a stopped
peer is a bound, and is marked. Results are saved after every solve: the same command resumes a run, and one
with higher limits runs again only the peers that were stopped too soon for them.
"""
