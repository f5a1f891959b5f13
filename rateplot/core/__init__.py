"""Errors, validated records, expressions, and what parts offer and need."""
