"""The emergency page: plain files that any web server can hand out when the station cannot answer."""
