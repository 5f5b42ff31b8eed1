"""Single measurements that the manual cites, each with a command of its own."""
