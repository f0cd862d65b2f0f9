"""Expressions to C source text. Nothing here reads or writes files but the templates."""
