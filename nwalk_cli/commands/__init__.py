"""One module per subcommand: parse, call once, render."""
