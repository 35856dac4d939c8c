# Install with: uv run pre-commit install
# Each hook runs the version of its tool that uv.lock pins, as CI does.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: uv run ruff check --fix
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: uv run ruff format
        language: system
        types_or: [python, pyi]
      - id: cython-lint
        name: cython-lint
        entry: uv run cython-lint
        language: system
        types: [cython]
      - id: mypy
        name: mypy
        entry: uv run mypy
        language: system
        files: ^src/
        pass_filenames: false
      - id: import-linter
        name: import-linter
        entry: uv run lint-imports
        language: system
        files: ^src/
        pass_filenames: false
