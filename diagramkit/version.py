"""The version of the package stands here alone."""

VERSION = "2.0.0"
