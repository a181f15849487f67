"""What each version of each stored file holds, as plain types that know nothing of the model.

A released version is never edited. To store more, add the next version with an `upgrade` from the
one before, and list it in `storage/versions.py`.
"""
