"""Model families behind the protocol in ``family.py``, their preprocessing, and baselines."""
