"""The verbs of the language. Each op is a pydantic model of its settings and a pure `run`."""
