"""Any case with a transfer ULA, by branching and ruling cells out."""
