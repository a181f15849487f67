"""Between counts and named units: who takes which place, and what changes for whom."""
