"""setup.tex: the paragraph on machine and protocol that a paper needs, from a run's own records."""
