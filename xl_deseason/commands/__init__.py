"""One module a subcommand, each with `add_parser`. None imports a numerical library until it runs."""
