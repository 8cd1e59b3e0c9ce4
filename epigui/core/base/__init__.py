"""What everything else builds on: messages, languages, files, units and progress."""
