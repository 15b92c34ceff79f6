"""The constants as files, in text or CSV. docs/admin/changing-constants.md describes both forms."""
