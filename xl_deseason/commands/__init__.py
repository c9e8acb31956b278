"""One module a subcommand, with SUMMARY, EXAMPLES, `add_arguments` and `run`. Only `run` imports numpy."""
