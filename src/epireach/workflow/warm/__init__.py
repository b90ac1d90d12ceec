"""Local jobs are forked from one process that has made their imports, which take longer than most jobs do."""
