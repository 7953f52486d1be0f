"""Scores evo and other solvers on COCO's suites, CEC problems, fits and cluster energies."""
