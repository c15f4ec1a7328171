"""Media and their sweeps in files, by their declared readings. Tables and datasets treat one as a sweep of one."""
