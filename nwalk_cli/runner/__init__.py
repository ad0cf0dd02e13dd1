"""Child processes, limits on time and memory, whole-file writes and the survey."""
