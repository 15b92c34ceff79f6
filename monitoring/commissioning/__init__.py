"""A site's checklist, from survey to acceptance. `steps/` has one module for each line of it."""
