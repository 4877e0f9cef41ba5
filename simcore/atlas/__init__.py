"""The papers' claims, held against results: those that ship with the package, or fresh ones."""
