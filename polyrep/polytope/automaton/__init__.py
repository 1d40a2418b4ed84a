"""The facets of every horizon, as the words of a finite automaton (proofs/automaton.md)."""
