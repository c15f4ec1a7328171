"""This package has the three numerical methods for single orders of scattering, and sweeps of them.

"The paper" is V. Shatokhin and T. Wellens, "Rigorous derivation of the triple scattering signal from single-atom
responses", arXiv:1208.2172. It treats three two-level atoms. Higher orders and other atoms are our generalisation.
"""
