"""This package runs independent tasks in local processes or on a cluster, among them those of a sweep."""
