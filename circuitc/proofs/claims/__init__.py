"""One module for each claim. Each states it as questions for `decision`."""
