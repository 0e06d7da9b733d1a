"""The command line: options in, a library call, a report out. One module a command."""
