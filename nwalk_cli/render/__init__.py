"""Results as text and pictures, in every output format."""
