"""What `auto` adds for days, weeks and hours: closed times, the week, the year, and the pull of recent days."""
