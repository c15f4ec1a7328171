"""This package integrates diagrams one by one."""
