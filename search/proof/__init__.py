"""Proofs of a family's claims for every size."""
