"""The places that the roads serve badly, as a table and as warnings."""

import numpy as np
import pandas as pd

from emscore.model.arrays import Floats
from emscore.model.errors import counted, some_of
from emscore.model.region import Region
from emscore.model.roads import Roads
from emscore.travel.roads.access import OFF_ROAD_KPH
from emscore.travel.roads.routing import FAR_M

FAR, CUT_OFF = "Far from any road", "Cut off"
_BEYOND_THE_ROADS_M, _MUCH_OF_THE_DEMAND = 2000.0, 0.05
_EXPLANATIONS = {
    FAR: (
        f"More than {FAR_M:g} m from any road",
        "Motorways, bridges and tunnels do not count. Check their positions, and that the road "
        "file covers them.",
    ),
    CUT_OFF: (
        "On roads that do not lead to and from the rest",
        "Look for an island, a missing link or a wrong one-way street.",
    ),
}
ASSUMPTION = (
    "Driving times follow the quickest route on the roads, with no delay for traffic or turns. "
    f"From a place to its nearest road, the speed is {OFF_ROAD_KPH:g} km/h in a straight line."
)


def doubtful_places(region: Region, roads: Roads, demand: Floats) -> pd.DataFrame:
    """kind, name, node, problem, gap_m, and a zone's share of `demand`; sites first."""
    districts = [*(f" ({district.name})" for district in region.districts), ""]
    zones = zip(region.zones.ids, region.zones.district, demand, strict=True)
    table = pd.DataFrame(
        [
            *(("Base", base.name, base.node, np.nan) for base in region.bases),
            *(("Hospital", each.name, each.node, np.nan) for each in region.hospitals),
            *(
                ("Zone", name + districts[district], node, share)
                for node, (name, district, share) in enumerate(zones)
            ),
        ],
        columns=["kind", "name", "node", "demand"],
    )
    node = table["node"].to_numpy()
    table = table.assign(problem=np.where(roads.far[node], FAR, CUT_OFF), gap_m=roads.gap_m[node])
    return table[(roads.far | roads.cut_off)[node]].sort_values(
        ["kind", "demand", "gap_m"], ascending=[True, False, False], ignore_index=True
    )


def road_warnings(region: Region, demand: Floats) -> list[str]:
    if region.roads is None:
        return []
    warnings = list(region.roads.streets.warnings)
    places = doubtful_places(region, region.roads, demand)
    beyond = places[(places["problem"] == FAR) & (places["gap_m"] > _BEYOND_THE_ROADS_M)]
    if (share := beyond["demand"].sum()) >= _MUCH_OF_THE_DEMAND:
        warnings.append(
            f"The road file covers only part of the region: {share:.0%} of the demand is more than "
            f"{_BEYOND_THE_ROADS_M / 1000:g} km from its roads. Driving times there are guesses, "
            "as a rule too long, and so draw bases towards them. Give roads for the whole region."
        )
    for problem, rows in places.groupby("problem"):
        fault, fix = _EXPLANATIONS[str(problem)]
        named = [_summary(str(kind), group) for kind, group in rows.groupby("kind")]
        warnings.append(
            f"{fault}: {'; '.join(named)}. Their driving times are rough: the gap, of up to "
            f"{rows['gap_m'].max() / 1000:.1f} km, is crossed in a straight line at "
            f"{OFF_ROAD_KPH:g} km/h. {fix}"
        )
    return warnings


def _summary(kind: str, rows: pd.DataFrame) -> str:
    if kind != "Zone":
        return f"{counted(len(rows), kind.lower())} ({some_of(rows['name'])})"
    share = rows["demand"].sum()
    amount = "under 0.1%" if share < 0.001 else f"{share:.1%}"
    return f"{counted(len(rows), 'zone')}, with {amount} of the demand"
