"""A simulated network of 170 stations over Uttarakhand, and the region's real towns.

It has the extent, spacing and sensors of the network in Kumar et al. 2024: 84 P-Alerts in Garhwal
(G001...) and 86 of the quieter P-Alert Plus in Kumaon (K001...). The positions are made up.
"""

from pathlib import Path

STATIONS = Path(__file__).parent / "simulated-stations.csv"
REGION = Path(__file__).parent / "region.toml"
