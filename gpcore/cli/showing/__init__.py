"""What several commands show: tables, progress and advice."""
