"""One public function per command: the choice of method, and its immutable result."""
