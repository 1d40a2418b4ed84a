"""The exact search over sequences of occasions (proofs/search.md)."""
