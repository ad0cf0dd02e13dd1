"""The laws of statistics of a random excursion: at one length, and in the limit."""
