"""From a Kira job to a reduction table.

The method is that of Maierhöfer, Usovitsch and Uwer, "Kira - A Feynman Integral Reduction
Program", arXiv:1705.05610. Equation and section numbers in this package refer to it.

    kira_files/    reading job files and writing results; keys.py lists every key
    families/      kinematics, propagators, zero sectors and symmetries
    equations/     identities, seeds and the choice of masters
    solvers/       selecting equations modulo a prime; the exact and the modular solver
    run            a whole job file
    reduction      one job of it
    database       what is kept between runs
    table, exports the rules of finished runs, and their files
"""
