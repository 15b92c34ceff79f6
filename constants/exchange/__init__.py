"""The constants as files, in text or CSV. docs/changing-constants.md describes both forms."""
