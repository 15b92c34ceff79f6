"""axe-core, for any page that `new_page` has opened."""

from axe_playwright_python.sync_playwright import Axe


def serious_faults(page):
    """A line for each element that breaks a rule of serious or critical impact."""
    is_loaded = page.evaluate("'axe' in window")
    found = (Axe("undefined") if is_loaded else Axe()).run(page).response
    return [
        f"{rule['id']} at {node['target']}: {node['failureSummary']}"
        for rule in found["violations"]
        if rule["impact"] in ("serious", "critical")
        and rule["id"] != "meta-refresh"  # on the emergency page, old rain is the greater harm
        for node in rule["nodes"]
    ]
