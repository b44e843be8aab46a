"""Reconstruction of one partial fraction at a time, from p-adic probes."""
