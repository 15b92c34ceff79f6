"""Telling rain and snow from other echo. `classification.py` lists the steps. See docs/method/echo.md."""
