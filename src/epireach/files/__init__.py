"""Everything that reads, writes or downloads."""
