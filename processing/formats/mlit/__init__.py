"""MLIT's polar and composite files. `polar` and `composite` are the ways in; see docs/mlit-formats.md."""
