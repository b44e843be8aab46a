"""Integral families: kinematics, sectors, symmetries and the order of integrals."""
