"""Partial fractions in one variable.

The equations cited here are those of Chargeishvili, Fekésházy, Somogyi and Van Thurenhout,
"LinApart: optimizing the univariate partial fraction decomposition", arXiv:2405.20130.
In the ring of all values
here, the variable comes first.
"""
