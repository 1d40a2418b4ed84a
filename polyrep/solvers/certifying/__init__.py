"""Proofs of optimality in VIPR's format (Cheung, Gleixner and Steffy, 2017).

Such a proof is a branch-and-bound tree in which every bound is an exact sum of rows, so a small
checker can judge it. `proof` has the public function. It lets `tree` grow a tree of `nodes`, with
help from `linking_rows`, and `writing` turns that into the file's text.
"""
