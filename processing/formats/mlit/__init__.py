"""MLIT's polar and composite files, through `polar` and `composite`. See docs/formats/mlit-formats.md."""
