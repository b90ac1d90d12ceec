"""The integer engine in continuous time: exact events where few are infected, and leaps where many are."""
