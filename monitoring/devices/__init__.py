"""The devices of the station: what they are, what they last said, and their pages."""
