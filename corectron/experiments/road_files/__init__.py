"""A reader's own road network and trips, from tables in any form that `replay` reads.

No road format is parsed for its own sake. Whatever a file holds beyond the few columns that are
read is named in the network's `notes`, and so is whatever looks wrong.
"""

from corectron.experiments.road_files.network import IDS, LENGTHS, Network, read_edges
from corectron.experiments.road_files.trips import ROUTES, SEPARATORS, Walk, read_trips

__all__ = ["IDS", "LENGTHS", "ROUTES", "SEPARATORS", "Network", "Walk", "read_edges", "read_trips"]
