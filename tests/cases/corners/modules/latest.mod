module latest.
