"""This package fits a cloud to a measured cone. The paper has no fits, so all of this is our own.

A cloud takes seconds to compute, so least squares runs on a smooth `surrogate` through a few computed clouds.
`refinement` decides which clouds to compute, `search` finds the minima of χ², `solution` gives their errors, and
`diagnosis` words the warnings. These modules know no medium: the subpackage `cloud` hands them the model.
"""
