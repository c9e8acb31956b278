"""What every layer uses: errors, notices, messages, series, addresses, paths and the options."""
