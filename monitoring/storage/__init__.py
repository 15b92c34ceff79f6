"""The staff's pages of the stores, the archive and replays."""
