repos:
  - repo: local
    hooks:
      - id: lint
        name: make lint (ruff and mypy)
        entry: make --silent lint
        language: system
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
