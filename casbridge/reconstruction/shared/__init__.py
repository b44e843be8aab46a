"""Many functions from the same probes, in compiled code. `driver.reconstruct_all` is the way in.

The last variable is called d, and the others x. Importing a module here imports Numba.
"""
