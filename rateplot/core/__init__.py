"""What every layer shares: errors, validated parts, expressions and the reading of files."""
