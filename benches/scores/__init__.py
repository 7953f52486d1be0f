"""Scores `auto` beside its peers on COCO's BBOB, CEC 2006, and fits and energies."""
