"""Which of the network's sites to simulate."""

import difflib

from constants.errors import BadInput
from constants.network import NetworkSite, network

# The Kanto bureau's five X-band radars.
KANTO_SITE_IDS = ("kanto", "shinyokohama", "funabashi", "yattajima", "ujiie")


def select(text: str) -> list[NetworkSite]:
    """Sites from "all", "kanto", or ids with commas. In a list, even "kanto,", kanto is the one radar."""
    sites, text = network(), text.strip().lower()
    groups = {"all": tuple(sites), "kanto": KANTO_SITE_IDS}
    ids = groups.get(text) or [word.strip() for word in text.split(",") if word.strip()]
    if not ids:
        raise BadInput("no site is named; give ids with commas between them, kanto or all")
    for site_id in ids:
        if site_id not in sites:
            close = difflib.get_close_matches(site_id, sites)
            hint = f"did you mean {' or '.join(close)}?" if close else f"the sites are {', '.join(sites)}"
            raise BadInput(f"there is no site {site_id!r}; {hint}")
    return [sites[site_id] for site_id in dict.fromkeys(ids)]
