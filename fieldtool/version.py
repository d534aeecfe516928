"""The release, which identifies the rules behind a result. A test holds it equal to pyproject.toml's."""

VERSION = "0.2.0"
